"""When a machine with a three-position enabling device may run.

It may run only while the switch is in the middle position, and only if the switch came there from released.
"""

from plcsafety_rigs.procedures.common.evaluation import running_situation
from plcsafety_rigs.procedures.common.short_demand import short_demand_situation
from plcsafety_rigs.rules.conditions import States, signal
from plcsafety_rigs.rules.requirements import OutputRequirement, Prohibition
from plcsafety_rigs.rules.rule import Rule
from plcsafety_rigs.rules.settings import Settings
from plcsafety_rigs.rules.situations import Situation, StaysOffSituation, StopSituation
from plcsafety_rigs.rules.source import Source
from plcsafety_rigs.rules.state_machines import ANY, StateMachine, Transition

_ENABLING_DEVICE = Source.recalled("IEC 60204-1:2016, 10.9, enabling control device")

SWITCH = States(
    "switch",
    {
        "enabled": "It is in the middle, and came there from released.",
        "released": "It is in position 1.",
        "pressed through": "It is in position 3.",
        "returned": "It is in the middle, and came there from pressed through.",
    },
)
ENABLE_CLOSED = signal("enable_closed")
PRESSED_THROUGH = (~signal("panic_closed")).named("it is pressed through")
RUNNING = running_situation(SWITCH.is_in("enabled"))

TRANSITIONS = [
    Transition(ANY, PRESSED_THROUGH, "pressed through"),
    Transition(ANY, ~ENABLE_CLOSED, "released"),
    Transition("released", ENABLE_CLOSED, "enabled"),
    Transition("pressed through", ENABLE_CLOSED, "returned"),
]

PROHIBITIONS = [
    Prohibition(
        when=PRESSED_THROUGH,
        check="pressed-through",
        text="the switch was pressed through",
        source=_ENABLING_DEVICE,
        demand=True,
    ),
    Prohibition(
        when=~ENABLE_CLOSED,
        check="stop",
        text="the switch was released",
        source=_ENABLING_DEVICE,
        demand=True,
        low_priority=True,  # on the way to position 3, this contact can open just before the other
    ),
    Prohibition(
        when=SWITCH.is_in("returned"),
        check="return",
        text="the switch had come back to the middle from pressed through",
        source=_ENABLING_DEVICE,
    ),
]


def return_situation(response_time: float) -> StaysOffSituation:
    """A switch that keeps its contact open never gets to this state. `stays_open.py` counts its way back."""
    return StaysOffSituation(
        check="return",
        id="returned",
        text="the switch eased back to the middle from pressed through",
        when=SWITCH.is_in("returned"),
        seconds=response_time,
    )


def rule(settings: Settings) -> Rule:
    situations: list[Situation] = [
        StopSituation(check="stop", id="released", text="the switch released while running", when=~PRESSED_THROUGH),
        StopSituation(check="pressed-through", id="pressed", text="the switch pressed through while running"),
        return_situation(settings.response_time),
        short_demand_situation(settings.response_time),
    ]
    inputs = ["enable_closed", "panic_closed"]
    if settings.has("reset"):
        inputs.append("reset")
    return Rule(
        spec=settings.spec,
        inputs=inputs,
        machines=[StateMachine(SWITCH, TRANSITIONS, explore_for_each=[ENABLE_CLOSED])],
        outputs=[OutputRequirement("output_on", settings.response_time, PROHIBITIONS, situations)],
        situations=[RUNNING],
    )
