"""The requirements of a drive that brakes, which need the course of its speed. braking.py evaluates them."""

from plcsafety_rigs.procedures.common import sources
from plcsafety_rigs.procedures.common.short_demand import SHORT_DEMAND
from plcsafety_rigs.procedures.common.stop_category import STOP_CATEGORIES
from plcsafety_rigs.rules.requirements import Criterion
from plcsafety_rigs.rules.situations import Situation
from plcsafety_rigs.rules.source import Source

_SAFE_STOP = Source.recalled("IEC 61800-5-2, safe stop 1 (SS1) and safe stop 2 (SS2)")

DID_NOT_STAND = Criterion(
    checks=("overspeed",),
    verdict="fail",
    text="An overspeed lasted for response_time, or the drive ended it against the rig's disturbance. The axis did not "
    "stand within stop_time.",
    source=_SAFE_STOP,
)
BRAKED_LATE = Criterion(
    checks=("overspeed",),
    verdict="fail",
    text="After response_time, the speed did not fall for another response_time, or a fifth of stop_time if longer.",
    source=_SAFE_STOP,
)
MOVED_AGAIN = Criterion(
    checks=("restart-interlock", "reset-edge"),
    verdict="fail",
    text="The axis stood, and was moving again at the end of stop_time without a new reset.",
    source=sources.MANUAL_RESET,
)
POWER_KEPT = Criterion(
    checks=("stop-category",),
    verdict="fail",
    text="Under `ss1`, the power was still on response_time after the end of stop_time.",
    source=STOP_CATEGORIES,
)
POWER_NEAR_LIMIT = Criterion(
    checks=("stop-category",),
    verdict="inconclusive",
    text="Under `ss1`, the bracket of the removal of power spans that limit.",
    source=sources.NOT_SHOWN,
)
POWER_REMOVED_EARLY = Criterion(
    checks=("stop-category",),
    verdict="fail",
    text="Under `ss1`, the power was removed more than response_time before the standstill.",
    source=STOP_CATEGORIES,
)
POWER_REMOVED = Criterion(
    checks=("stop-category",),
    verdict="fail",
    text="Under `ss2`, the power was removed during the stop.",
    source=STOP_CATEGORIES,
)
MOVES_WITHOUT_KNOWN_RESET = Criterion(
    checks=("restart-interlock",),
    verdict="inconclusive",
    text="The axis moved again after an overspeed, and `reset` is not recorded.",
    source=sources.MANUAL_RESET,
)
ALL = (
    DID_NOT_STAND,
    BRAKED_LATE,
    MOVED_AGAIN,
    POWER_KEPT,
    POWER_NEAR_LIMIT,
    POWER_REMOVED_EARLY,
    POWER_REMOVED,
    MOVES_WITHOUT_KNOWN_RESET,
)

WHOLE_STOP = Situation(
    check="stop-category", id="stop", text="a stop after an overspeed, and no reset during stop_time"
)
# Braking itself ends every overspeed before the standstill. So only a short one shows that the stop is latched at once.
SHORT_OVERSPEED = Situation(
    check=SHORT_DEMAND.id, id="ends-early", text="a demand that ends before the delayed stop has come"
)
