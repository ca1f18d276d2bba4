"""When a machine with a two-hand control of type III may run.

It may run only while both buttons are pressed, and only if both were released before and were then pressed within
synchronous_time of each other.
"""

from plcsafety_rigs.procedures.common import sources
from plcsafety_rigs.procedures.common.distance import distance_criteria
from plcsafety_rigs.procedures.common.evaluation import running_situation
from plcsafety_rigs.procedures.common.short_demand import short_demand_situation
from plcsafety_rigs.procedures.two_hand.spec import BUTTONS
from plcsafety_rigs.rules.conditions import States, after, signal
from plcsafety_rigs.rules.requirements import Criterion, OutputRequirement, Prohibition
from plcsafety_rigs.rules.rule import Rule
from plcsafety_rigs.rules.settings import Settings
from plcsafety_rigs.rules.situations import Situation, StaysOffSituation, StopSituation
from plcsafety_rigs.rules.source import Source
from plcsafety_rigs.rules.state_machines import ANY, StateMachine, Transition

HANDS = States(
    "hands",
    {
        "together": "Both buttons were pressed in time, and are held.",
        "released": "Both buttons are released.",
        "one pressed": "One button is pressed, and synchronous_time is running.",
        "late": "synchronous_time ran out before the second button was pressed.",
        "one released": "One button was released during a run, and the other has stayed pressed.",
    },
)
FIRST_BUTTON = States(
    "first button",
    {
        "none": "Both buttons are released.",
        "button_1": "Button 1 was pressed first.",
        "button_2": "Button 2 was pressed first.",
    },
)

BUTTON_1 = signal("button_1")
BUTTON_2 = signal("button_2")
BOTH_PRESSED = (BUTTON_1 & BUTTON_2).named("both are pressed", "a button is released")
BOTH_RELEASED = (~BUTTON_1 & ~BUTTON_2).named("both are released")

RUNNING = running_situation(HANDS.is_in("together"))
START_REFUSED = Criterion(
    checks=("works",),
    verdict="inconclusive",
    text="After a normal run, both buttons were pressed within 80 % of synchronous_time and held for 1 s, and the "
    "machine did not start. This applies only without `reset`.",
    source=sources.MUST_WORK,
)


def rule(settings: Settings) -> Rule:
    synchronous_time = settings.limit("synchronous_time")
    output = OutputRequirement(
        "output_on", settings.response_time, _prohibitions(synchronous_time), _situations(settings.response_time)
    )
    return Rule(
        spec=settings.spec,
        inputs=[role for role in (*BUTTONS, "reset") if role in BUTTONS or settings.has(role)],
        machines=[_hands(synchronous_time), _first_button()],
        outputs=[output],
        criteria=[START_REFUSED, *distance_criteria(settings.test)],
        situations=[RUNNING],
    )


def _hands(synchronous_time: float) -> StateMachine:
    too_late = after("synchronous_time", synchronous_time, HANDS.is_in("one pressed"))
    table = [
        Transition(ANY, BOTH_RELEASED, "released"),
        Transition("released", BUTTON_1 | BUTTON_2, "one pressed"),
        Transition("one pressed", too_late, "late"),
        Transition("one pressed", BOTH_PRESSED, "together"),
        Transition("together", ~BOTH_PRESSED, "one released"),
    ]
    return StateMachine(HANDS, table, explore_for_each=[BUTTON_1, BUTTON_2])


def _first_button() -> StateMachine:
    """It prohibits nothing. The situations use it, so that each order of the buttons must be seen."""
    table = [
        Transition(ANY, BOTH_RELEASED, "none"),
        Transition("none", BUTTON_1, "button_1"),
        Transition("none", BUTTON_2, "button_2"),
    ]
    return StateMachine(FIRST_BUTTON, table, is_explored=False)


def _prohibitions(synchronous_time: float) -> list[Prohibition]:
    return [
        Prohibition(
            when=~BOTH_PRESSED & HANDS.is_in("one released", "released"),
            check="stop",
            text="a button was released",
            source=Source.recalled("ISO 13851:2019, 5.4, cessation of the output signal"),
            demand=True,
        ),
        Prohibition(
            when=~BOTH_PRESSED,
            check="single-button",
            text="only one button was pressed",
            source=Source.recalled("ISO 13851:2019, 5.2, use of both hands"),
            demand=True,
        ),
        Prohibition(
            when=HANDS.is_in("late"),
            check="synchronous",
            text="the second button had come too late",
            source=Source.recalled("ISO 13851:2019, 5.8, synchronous actuation"),
            time_to_provoke=synchronous_time,
        ),
        Prohibition(
            when=HANDS.is_in("one released"),
            check="reinitiation",
            text="only one button had been released and pressed again",
            source=Source.recalled("ISO 13851:2019, 5.7, re-initiation of the output signal"),
        ),
    ]


def _situations(response_time: float) -> list[Situation]:
    situations: list[Situation] = [
        StaysOffSituation(
            check="reinitiation",
            id="pressed-again",
            text="one button released and pressed again",
            when=HANDS.is_in("one released") & BOTH_PRESSED,
            seconds=response_time,
        ),
        short_demand_situation(response_time),
    ]
    for button, other in (BUTTONS, BUTTONS[::-1]):
        situations += [
            StopSituation(check="stop", id=other, text=f"{other} alone released while running", when=signal(button)),
            StaysOffSituation(
                check="single-button",
                id=button,
                text=f"{button} pressed alone",
                when=HANDS.is_in("one pressed", "late") & ~signal(other),
                seconds=response_time,
                after_stop=False,
            ),
            StaysOffSituation(
                check="synchronous",
                id=other,
                text=f"{other} pressed too late",
                when=HANDS.is_in("late") & BOTH_PRESSED & FIRST_BUTTON.is_in(button),
                seconds=response_time,
                after_stop=False,
            ),
        ]
    return situations
