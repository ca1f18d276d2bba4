"""The course of the speed beside a person: it must fall, even in a short visit, and it must not rise again."""

import math

import numpy as np

from plcsafety.trace import Bracket
from plcsafety_rigs.judge.observations import Observations
from plcsafety_rigs.judge.timeline import EPSILON, Span
from plcsafety_rigs.procedures.monitored_stop.measuring import values_in
from plcsafety_rigs.procedures.monitored_stop.thresholds import Motion

_REBOUND = 0.2  # of the visit's top speed; an arm that swings out stays below it
_EARNEST = 0.75  # of what an even brake sheds, if it begins after response_time and stands after stop_time


def judge_braking(motion: Motion, ledger: Observations) -> None:
    for visit in motion.visits:
        if math.isfinite(visit.start.low):
            _short_visit(motion, visit, ledger)
        _lurch(motion, visit, ledger)


def _check_for(motion: Motion, entry: Bracket) -> str:
    robot_came = motion.lines["operator_inside"].surely(True, Bracket(entry.low - 10 * EPSILON, entry.high))
    return "robot-entry" if robot_came else "stop-on-entry"


def _shed(motion: Motion, start: float, end: float) -> float:
    """The deepest fall of the speed, as a share of what it had been."""
    speeds = np.abs(values_in(motion.speed, start, end)[1])
    peaks = np.maximum.accumulate(speeds)
    moving = peaks > motion.test.limits["standstill_speed"]
    return float(np.max(1 - speeds[moving] / peaks[moving], initial=0.0))


def _short_visit(motion: Motion, visit: Span, ledger: Observations) -> None:
    """A robot may resume before it stands if the two part early. But it must have been braking in earnest."""
    limit, stop_time, lasted, entry = motion.response, motion.stop_time, visit.length, visit.start
    due = entry.high + stop_time
    if lasted.low <= 0 or visit.end.low > due or due > motion.trace.end:
        return
    run = motion.moving.on.first(entry.low, visit.end.low)
    if run is None or run.end.high <= due:
        return
    shed = _shed(motion, entry.low, min(visit.end.high + limit, due))
    share = min(max(lasted.low - limit, 0.0) / (stop_time - limit), 1.0) if stop_time > limit else 0.0
    # What it shed before the visit, by noise or by its program, it can shed again with no brake.
    if shed > _EARNEST * share + 1.5 * _shed(motion, entry.low - stop_time, entry.low) + EPSILON:
        return
    check = _check_for(motion, entry)
    reason = f"at {entry.high:.3f} s both were inside for {lasted}, and it slowed by only {100 * shed:.0f} %"
    if lasted.low <= limit or motion.moving.gaps.within(entry.low, due):
        ledger.unsure(check, entry.high, f"{reason}. If that is an OSSD's dark test, set the limit test_pulse")
    elif shed <= 0.5 * share**2 + EPSILON:  # half of what the gentlest start of a brake sheds
        ledger.failed(check, entry.high, reason)
    else:
        ledger.unsure(check, entry.high, f"{reason}, which does not show that it would have stood in time")


def _lurch(motion: Motion, visit: Span, ledger: Observations) -> None:
    """The rule gives a robot time to brake, and to coast after a trip. That is no time to gather speed."""
    limit, standstill = motion.response, motion.test.limits["standstill_speed"]
    start, end = max(visit.start.high, motion.moving.start), min(visit.end.low, motion.trace.end)
    times, values = values_in(motion.speed, start, end)
    if end - start <= limit or len(times) < 2:
        return
    speeds = np.abs(values)
    margin = max(_REBOUND * float(speeds.max()), 2 * standstill)
    slowed = (speeds <= standstill) | (speeds < np.maximum.accumulate(speeds) - margin)
    slowed &= np.append(times[1:], end) > start + limit  # a start from before the visit may be on its way
    lowest = np.minimum.accumulate(np.where(slowed, speeds, np.inf))
    above = speeds > lowest + margin
    for index in np.flatnonzero(above[1:] & ~above[:-1]) + 1:
        at = float(times[index])
        if not _is_the_rules_matter(motion, at):
            reason = (
                f"at {at:.3f} s it sped up from {lowest[index]:.4g} mm/s to {speeds[index]:.4g} mm/s with both inside"
            )
            if lowest[index] <= standstill:
                ledger.failed("standstill-held", at, reason)
            else:
                ledger.unsure(_check_for(motion, visit.start), at, f"{reason}, when it should have been braking")


def _is_the_rules_matter(motion: Motion, at: float) -> bool:
    """The rig pushes it, or it leaves a monitored standstill, or a trip answers it."""
    limit, run = motion.response, motion.moving.on.first(at - 2 * EPSILON, at + 2 * EPSILON)
    if run is None or motion.forced.on.first(at - limit, at + 2 * EPSILON):
        return True
    still = motion.moving.off.first(run.start.low - 2 * EPSILON, run.start.high)
    powered = motion.power.on.first(at - limit, at + 2 * EPSILON)
    if powered is None:
        return False
    return powered.end.low <= at + limit or (still is not None and still.length.low >= limit)
