"""When one effect of a matrix may be on.

It must go off when any cause with a cross for it is tripped, and must then wait for a reset. It must not go off for a
cause that has no cross. All of its causes are combined into one signal, so the work grows with the number of cells and
not with their combinations.
"""

from plcsafety_rigs.procedures.common import sources
from plcsafety_rigs.procedures.common.restart import RestartInterlock
from plcsafety_rigs.procedures.common.short_demand import is_delayed
from plcsafety_rigs.procedures.matrix.spec import EFFECTS, SPEC, UNAFFECTED
from plcsafety_rigs.rules.conditions import signal
from plcsafety_rigs.rules.requirements import Criterion, OutputRequirement, Prohibition
from plcsafety_rigs.rules.rule import Rule
from plcsafety_rigs.rules.settings import Settings
from plcsafety_rigs.rules.source import Source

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


def rule(settings: Settings, own_limit: float | None = None) -> Rule:
    """`own_limit` is the effect's response time, if it has its own."""
    limit = own_limit or settings.response_time
    interlock = RestartInterlock.of(settings)
    healthy = signal("causes_healthy").named("its causes are healthy", "a cause is tripped")
    tripped = Prohibition(
        when=~healthy, check=EFFECTS, text="its cause was tripped", source=sources.STOP_FUNCTION, demand=True
    )
    effect = OutputRequirement(
        "effect",
        limit,
        [tripped, *interlock.prohibitions()],
        interlock.situations(settings.response_time, limit),
        going_off="switching off",
        coming_on="it came on",
        # A valid reset may cancel a delayed stop that has not come yet.
        latches=limit <= settings.response_time and not is_delayed(limit),
    )
    return Rule(
        spec=SPEC,
        inputs=["causes_healthy", *interlock.inputs],
        machines=[interlock.machine(healthy)],
        outputs=[effect],
        criteria=CRITERIA,
    )
