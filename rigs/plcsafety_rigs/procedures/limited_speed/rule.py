"""When an axis with a safely-limited speed may have power.

From settle_time after the limited speed is selected, a speed above max_speed must remove drive power. The power must
then stay off until a reset.

With the reaction ss1 or ss2 the same holds for the motion: the axis must stand within stop_time, and stay still until a
reset. What then happens to the power is in criteria.py.
"""

from dataclasses import replace

from plcsafety_rigs.procedures.common import sources
from plcsafety_rigs.procedures.common.restart import RestartInterlock
from plcsafety_rigs.procedures.common.short_demand import is_delayed
from plcsafety_rigs.procedures.limited_speed import criteria
from plcsafety_rigs.procedures.limited_speed.spec import brakes, stop_time_of
from plcsafety_rigs.rules.conditions import NEVER, after, signal
from plcsafety_rigs.rules.requirements import Criterion, OutputRequirement, Prohibition
from plcsafety_rigs.rules.rule import Rule
from plcsafety_rigs.rules.settings import Settings
from plcsafety_rigs.rules.situations import ShortDemandSituation, Situation, StopSituation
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
    removes_power = rule_of_power_removal(settings)
    return _with_braking(removes_power, settings) if brakes(settings.test) else removes_power


def _with_braking(removes_power: Rule, settings: Settings) -> Rule:
    has_reset = settings.has("reset")
    power = removes_power.main_output
    motion = OutputRequirement(
        "moving",
        stop_time_of(settings),
        power.prohibitions,
        [each for each in power.situations if not isinstance(each, ShortDemandSituation)],
        going_off="the standstill",
        coming_on="it moved",
        latches=not has_reset,  # a reset during the braking may end it
    )
    outputs = [motion]
    if settings.test.reaction == "ss1" and has_reset:
        not_too_fast = [each for each in power.prohibitions if not each.demand]
        outputs.append(replace(power, prohibitions=not_too_fast, situations=(), starts_only=True))

    situations = [*removes_power.situations, criteria.WHOLE_STOP]
    if has_reset and is_delayed(settings.response_time):
        situations.append(criteria.SHORT_OVERSPEED)
    # An axis that stands when the trace begins is only waiting for its program, and need not have been tripped.
    not_assumed = dict.fromkeys(("waiting", "held"), NEVER)
    return replace(
        removes_power,
        machines=[replace(machine, assumed_only_if=not_assumed) for machine in removes_power.machines],
        outputs=outputs,
        criteria=[*removes_power.criteria, *criteria.ALL],
        situations=situations,
    )


def rule_of_power_removal(settings: Settings) -> Rule:
    """The rule for `reaction: sto`. Its inputs and states are those of every reaction, so the rig plans with it."""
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
