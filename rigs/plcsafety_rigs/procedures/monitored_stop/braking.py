"""The course of the speed while both are inside: it must fall, even in a short visit, and must not rise again."""

import math

import numpy as np

from plcsafety.trace import Bracket
from plcsafety_rigs.judge.observations import Observations
from plcsafety_rigs.judge.timeline import EPSILON, Span
from plcsafety_rigs.procedures.monitored_stop import criteria
from plcsafety_rigs.procedures.monitored_stop.motion import Motion, values_in

_OVERSHOOT = 0.2  # of the visit's top speed; an arm that swings out after a stop stays below it
_ENOUGH_BRAKING = 0.75  # of the speed that even braking removes, from response_time to a standstill at stop_time


def judge_braking(motion: Motion, observations: Observations) -> None:
    for visit in motion.visits:
        if math.isfinite(visit.start.low):
            _judge_short_visit(motion, visit, observations)
        _judge_speeding_up(motion, visit, observations)


def _entry_check(motion: Motion, entry: Bracket) -> str:
    operator_was_there = motion.lines["operator_inside"].surely(True, Bracket(entry.low - 10 * EPSILON, entry.high))
    return "robot-entry" if operator_was_there else "stop-on-entry"


def _deepest_fall(motion: Motion, start: float, end: float) -> float:
    """By how much the speed fell in the window, as a share of its peak before."""
    _, values = values_in(motion.speed, start, end)
    speeds = np.abs(values)
    peaks = np.maximum.accumulate(speeds)
    was_moving = peaks > motion.standstill_speed
    return float(np.max(1 - speeds[was_moving] / peaks[was_moving], initial=0.0))


def _judge_short_visit(motion: Motion, visit: Span, observations: Observations) -> None:
    """If the two part early, the robot may resume without having stood still. But it must have been braking."""
    response = motion.response_time
    stop_time = motion.stop_time
    entry = visit.start
    lasted = visit.length
    deadline = entry.high + stop_time
    if lasted.low <= 0 or visit.end.low > deadline or deadline > motion.trace.end:
        return
    run = motion.moving.on.first(entry.low, visit.end.low)
    if run is None or run.end.high <= deadline:
        return

    fall = _deepest_fall(motion, entry.low, min(visit.end.high + response, deadline))
    braking_share = 0.0  # how much of the time for braking the visit lasted
    if stop_time > response:
        braking_share = min(max(lasted.low - response, 0.0) / (stop_time - response), 1.0)
    # If noise or the program made the speed fall before the visit, it can do so again without any braking.
    usual_fall = _deepest_fall(motion, entry.low - stop_time, entry.low)
    if fall > _ENOUGH_BRAKING * braking_share + 1.5 * usual_fall + EPSILON:
        return

    reason = f"at {entry.high:.3f} s both were inside for {lasted}, and it slowed by only {100 * fall:.0f} %"
    criterion = criteria.BRAKED_TOO_LITTLE
    if lasted.low <= response or motion.moving.gaps.within(entry.low, deadline):
        reason += ". If that is an OSSD's dark test, set the limit test_pulse"
    elif fall <= 0.5 * braking_share**2 + EPSILON:  # half of what a brake removes whose force rises from zero
        criterion = criteria.DID_NOT_BRAKE
    else:
        reason += ", which does not show that it would have stood in time"
    observations.report(criterion, entry.high, reason, check=_entry_check(motion, entry))


def _judge_speeding_up(motion: Motion, visit: Span, observations: Observations) -> None:
    """The rule gives the robot time to brake, and time to coast after a trip. It may not use that time to speed up."""
    start = max(visit.start.high, motion.moving.start)
    end = min(visit.end.low, motion.trace.end)
    times, values = values_in(motion.speed, start, end)
    if end - start <= motion.response_time or len(times) < 2:
        return

    speeds = np.abs(values)
    margin = max(_OVERSHOOT * float(speeds.max()), 2 * motion.standstill_speed)
    has_slowed = (speeds <= motion.standstill_speed) | (speeds < np.maximum.accumulate(speeds) - margin)
    # A start from just before the visit can still take effect within response_time.
    has_slowed &= np.append(times[1:], end) > start + motion.response_time
    lowest_so_far = np.minimum.accumulate(np.where(has_slowed, speeds, np.inf))
    is_faster_again = speeds > lowest_so_far + margin

    for index in np.flatnonzero(is_faster_again[1:] & ~is_faster_again[:-1]) + 1:
        at = float(times[index])
        if _is_judged_by_the_rule(motion, at):
            continue
        lowest = lowest_so_far[index]
        reason = f"at {at:.3f} s it sped up from {lowest:.4g} mm/s to {speeds[index]:.4g} mm/s with both inside"
        if lowest <= motion.standstill_speed:
            observations.report(criteria.STARTED_AGAIN, at, reason)
        else:
            reason += ", when it should have been braking"
            observations.report(criteria.SPED_UP_WHILE_BRAKING, at, reason, check=_entry_check(motion, visit.start))


def _is_judged_by_the_rule(motion: Motion, at: float) -> bool:
    """Whether the rig forces this motion, or a trip follows it, or it leaves a monitored standstill."""
    response = motion.response_time
    run = motion.moving.on.first(at - 2 * EPSILON, at + 2 * EPSILON)
    if run is None or motion.forced.on.first(at - response, at + 2 * EPSILON):
        return True
    powered = motion.power.on.first(at - response, at + 2 * EPSILON)
    if powered is None:
        return False
    standstill = motion.moving.off.first(run.start.low - 2 * EPSILON, run.start.high)
    was_monitored = standstill is not None and standstill.length.low >= response
    return powered.end.low <= at + response or was_monitored
