"""When an axis with a safely-limited speed may have power.

From settle_time after the limited speed is selected, a speed above max_speed must remove drive power. The power must
then stay off until a reset.
"""

from plcsafety_rigs.procedures.common import sources
from plcsafety_rigs.procedures.common.restart import RestartInterlock
from plcsafety_rigs.rules.conditions import after, signal
from plcsafety_rigs.rules.requirements import Criterion, OutputRequirement, Prohibition
from plcsafety_rigs.rules.rule import Rule
from plcsafety_rigs.rules.settings import Settings
from plcsafety_rigs.rules.situations import Situation, StopSituation
from plcsafety_rigs.rules.source import Source

OVERSPEED = StopSituation(check="overspeed", id="too-fast", text="a speed above max_speed, once selected and settled")
MOVING = Situation(check="works", id="moving", text="the axis moving within its limited speed")
TRIPS_TOO_EARLY = Criterion(
    checks=("works",),
    verdict="inconclusive",
    text="Power was removed from the moving axis below 80 % of max_speed.",
    source=sources.MUST_WORK,
)

# Without the role `reset` the rule cannot tell a restart from a reset, so these two replace the restart interlock.
STAYS_OFF = Situation(
    check="restart-interlock", id="stays-off", text="the power staying off for a while after an overspeed"
)
POWER_RETURNS = Criterion(
    checks=("restart-interlock",),
    verdict="inconclusive",
    text="Power came back after an overspeed, and `reset` is not recorded.",
    source=sources.MANUAL_RESET,
)


def rule(settings: Settings) -> Rule:
    has_reset = settings.has("reset")
    interlock = RestartInterlock(is_manual=has_reset)
    settled = after("settle_time", settings.limit("settle_time"), signal("selected"))
    too_fast = (settled & ~signal("within_limit")).named("it is settled and too fast", "it is not too fast")
    overspeed = Prohibition(
        when=too_fast,
        check="overspeed",
        start_fails=("restart-interlock",),
        text="it was too fast",
        source=Source.recalled("IEC 61800-5-2, safely-limited speed (SLS)"),
        demand=True,
        may_be_missed_if_short=True,
    )
    situations: list[Situation] = [OVERSPEED]
    if has_reset:
        situations += interlock.situations(settings.response_time)
    power = OutputRequirement(
        "drive_power",
        settings.response_time,
        [overspeed, *interlock.prohibitions()],
        situations,
        going_off="the removal of power",
        coming_on="its power came on",
    )
    return Rule(
        spec=settings.spec,
        inputs=["selected", "within_limit", *interlock.inputs],
        machines=[interlock.machine(~too_fast)],
        outputs=[power],
        criteria=[TRIPS_TOO_EARLY] if has_reset else [TRIPS_TOO_EARLY, POWER_RETURNS],
        situations=[MOVING] if has_reset else [MOVING, STAYS_OFF],
    )
