"""What must have been seen before a limited speed's checks can pass."""

from plcsafety.project.tests import Test
from plcsafety_rigs.procedures.common.restart import restart_situations
from plcsafety_rigs.rules.conditions import ALWAYS
from plcsafety_rigs.rules.rule import StaysOffSituation, StopSituation

OVERSPEED = "a speed above max_speed, once selected and settled"


def situations(test: Test) -> list[StopSituation | StaysOffSituation]:
    """Whether the power stays off with no reset recorded is left to the procedure."""
    return [
        StopSituation("overspeed", OVERSPEED, ALWAYS),
        *(restart_situations(test) if test.restart == "manual" else ()),
    ]
