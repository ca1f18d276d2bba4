"""When one effect of a matrix may be on.

It must go off when any cause with a cross for it is tripped, and must then wait for its own reset. It must not go off
for a cause that has no cross. All of its causes are combined into one signal, so the work grows with the number of
cells and not with their combinations.
"""

from plcsafety_rigs.procedures.common import sources
from plcsafety_rigs.procedures.common.restart import RESTART, RestartInterlock
from plcsafety_rigs.procedures.common.short_demand import is_delayed
from plcsafety_rigs.procedures.matrix.spec import EFFECTS, RESET_ZONE, SPEC, UNAFFECTED, limits_of_effects, other_resets
from plcsafety_rigs.rules.conditions import States, signal
from plcsafety_rigs.rules.requirements import Criterion, OutputRequirement, Prohibition
from plcsafety_rigs.rules.rule import Rule
from plcsafety_rigs.rules.settings import Settings
from plcsafety_rigs.rules.situations import Situation
from plcsafety_rigs.rules.source import Source
from plcsafety_rigs.rules.state_machines import ANY, StateMachine, Transition

_THE_MATRIX = Source.own("the test's matrix")

OFF_WITHOUT_CROSS = Criterion(
    checks=(UNAFFECTED,),
    verdict="fail",
    text="An effect went off while one cause alone was tripped, and the matrix has no cross there.",
    source=_THE_MATRIX,
)
CAUSE_UNCLEAR = Criterion(
    checks=(UNAFFECTED,),
    verdict="inconclusive",
    text="An effect went off while several causes were tripped, and none of them has a cross for it.",
    source=_THE_MATRIX,
)
CRITERIA = (OFF_WITHOUT_CROSS, CAUSE_UNCLEAR)


OTHER_RESET = States(
    "other reset",
    {
        "none": "No other reset has been pressed while the effect waits for its own.",
        "given": "The effect waits for its own reset, and another has been pressed.",
    },
)
_WRONG_RESET = Prohibition(
    when=OTHER_RESET.is_in("given"),
    check=RESET_ZONE,
    also_fails=("restart-interlock",),
    text="only the reset of another zone had been given",
    source=Source.recalled("ISO 11161:2007, span of control of a reset"),
)


def other_reset_situation(role: str) -> Situation:
    return Situation(check=RESET_ZONE, id=role, text=f"a press of {role} while it waits for its own reset")


def rule(settings: Settings, effect: str) -> Rule:
    limit = limits_of_effects(settings.test)[effect]
    others = other_resets(settings.test, effect)
    interlock = RestartInterlock.of(settings)
    healthy = signal("causes_healthy").named("its causes are healthy", "a cause is tripped")
    tripped = Prohibition(
        when=~healthy, check=EFFECTS, text="its cause was tripped", source=sources.STOP_FUNCTION, demand=True
    )

    inputs = ["causes_healthy", *interlock.inputs]
    machines = [interlock.machine(healthy)]
    prohibitions = [tripped]
    if others:
        inputs.append("other_reset")
        machines.append(_other_reset())
        prohibitions.append(_WRONG_RESET)
    output = OutputRequirement(
        "effect",
        limit,
        [*prohibitions, *interlock.prohibitions()],
        interlock.situations(settings.response_time, limit),
        going_off="switching off",
        coming_on="it came on",
        # A valid reset may cancel a delayed stop that has not come yet.
        latches=limit <= settings.response_time and not is_delayed(limit),
    )
    return Rule(
        spec=SPEC,
        inputs=inputs,
        machines=machines,
        outputs=[output],
        criteria=CRITERIA,
        situations=[other_reset_situation(role) for role in others],
    )


def _other_reset() -> StateMachine:
    table = [
        Transition(ANY, ~RESTART.is_in("waiting"), "none"),
        Transition("none", signal("other_reset"), "given"),
    ]
    return StateMachine(OTHER_RESET, table, assumed_only_if={"given": signal("other_reset")})
