"""The stopping distance, and whether the recorded position could show a drift."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from plcsafety.trace import Bracket, Channel
from plcsafety_rigs.judge.observations import Observations
from plcsafety_rigs.judge.outputs import Response
from plcsafety_rigs.judge.periods import Period
from plcsafety_rigs.judge.timeline import Spans, Window
from plcsafety_rigs.procedures.monitored_stop import criteria
from plcsafety_rigs.procedures.monitored_stop.motion import Motion, runs_in, values_in

_CHECK = "standstill-held"
_MOST_DISAGREEMENT = 2.0  # the factor by which the travel by position and by speed may differ
_COMPARED_FOR = 0.5  # seconds of motion at a time


def _travel(speed: Channel, start: float, end: float) -> Bracket:
    """The least and the most mm travelled, taking the lower and the higher speed of each two samples."""
    times, values = values_in(speed, start, end)
    if end <= start or not len(times):
        return Bracket(0.0, 0.0)
    speeds = np.abs(np.append(values, values[-1]))
    durations = np.diff(np.clip(np.append(times, end), start, end))
    least = np.sum(np.minimum(speeds[:-1], speeds[1:]) * durations)
    most = np.sum(np.maximum(speeds[:-1], speeds[1:]) * durations)
    return Bracket(float(least), float(most))


def note_stopping_distances(motion: Motion, stops: Mapping[Period, Response], observations: Observations) -> None:
    for period, response in stops.items():
        if math.isfinite(period.cause.low) and math.isfinite(response.off.high):
            travel = _travel(motion.speed, period.cause.low, response.off.high)
            observations.add_figure(response.prohibition.check, "stopping_distance", travel.high)


def judge_position(motion: Motion, observations: Observations) -> bool:
    """Return whether a drift would have shown. A position that is frozen, or in another unit, shows none."""
    if motion.position is None:
        if math.isinf(motion.tolerance):
            return True
        observations.report(criteria.NO_POSITION, None, "standstill_tolerance is given, and no position. Add that role")
        return False
    if motion.position.deadband:
        _note_drifts_near_tolerance(motion, motion.position.deadband, observations)
    if not motion.has_speed:
        return _changes_with_motion(motion, motion.position, observations)
    return _agrees_with_speed(motion, motion.position, observations)


def note_position_gaps(motion: Motion, observations: Observations) -> None:
    if motion.position is not None:
        for gap in motion.position.gaps:
            if motion.visits.first(*gap):
                observations.report_gap(_CHECK, gap[0], gap)


def _note_drifts_near_tolerance(motion: Motion, deadband: float, observations: Observations) -> None:
    for visit in motion.visits:
        for start, end in motion.standstills(visit):
            if motion.drift(start, end, motion.tolerance - deadband) and not motion.drift(start, end, motion.tolerance):
                reason = f"after {start:.3f} s it drifted to the edge of standstill_tolerance"
                observations.report(criteria.DRIFT_NEAR_TOLERANCE, start, reason)


def _runs_with_position(motion: Motion, position: Channel) -> Spans:
    """A long recording, which has a deadband, keeps the position only while both are inside."""
    return motion.moving.on & motion.visits if position.deadband > 0 else motion.moving.on


def _changes_with_motion(motion: Motion, position: Channel, observations: Observations) -> bool:
    """Without a speed, only a frozen position can be told from a live one."""
    for run in _runs_with_position(motion, position):
        start = run.start.high
        end = min(run.end.low, motion.trace.end)
        if end - start < _COMPARED_FOR or motion.moving.gaps.within(start, end):
            continue
        if motion.drift(start - motion.response_time, end, 0.0) is None:
            reason = f"from {start:.3f} s to {end:.3f} s it moved, and position did not change. Check that it is live"
            observations.report(criteria.POSITION_FROZEN, end, reason)
    return not observations.by_check[_CHECK].doubts


def _windows_to_compare(motion: Motion, position: Channel) -> Iterator[Window]:
    for run in _runs_with_position(motion, position):
        start = run.start.high
        for end in np.arange(min(run.end.low, motion.trace.end), start, -_COMPARED_FOR).tolist():
            yield max(end - _COMPARED_FOR, start), end


def _agrees_with_speed(motion: Motion, position: Channel, observations: Observations) -> bool:
    failures = [failure.at or 0.0 for observed in observations.by_check.values() for failure in observed.failures]
    # The two signals are not sampled at the same instants, and one may lag the other.
    lag = max(position.resolution, motion.speed.resolution, motion.response_time / 4) + motion.response_time / 4
    noise = motion.tolerance / 2 + 2 * position.deadband

    for start, end in _windows_to_compare(motion, position):
        steps = np.linalg.norm(np.diff(motion.points[:, runs_in(position, start, end)]), axis=0)
        # The longest step may be a rotary axis that wraps around.
        by_position = Bracket(float(steps.sum() - steps.max(initial=0.0)), float(steps.sum()))
        least_by_speed = _travel(motion.speed, start + lag, end - lag).low
        most_by_speed = _travel(motion.speed, start - lag, end + lag).high
        is_too_little = by_position.high < least_by_speed / _MOST_DISAGREEMENT - noise
        is_too_much = by_position.low > _MOST_DISAGREEMENT * most_by_speed + noise * (1 + len(steps) / 4)
        if not (is_too_little or is_too_much):
            continue
        # A gap or a failure nearby has its own report, and explains the difference.
        if motion.moving.gaps.within(start - lag, end + lag) or any(abs(at - start) < 1 for at in failures):
            continue

        by_speed = _travel(motion.speed, start, end).low
        reason = (
            f"from {start:.3f} s to {end:.3f} s speed adds up to {by_speed:.4g} mm, and position changed by "
            f"{by_position.high:.4g} mm, so a drift could go unseen. "
            "Check that position is live, in mm, and of the same motion"
        )
        observations.report(criteria.POSITION_DISAGREES, end, reason)
        if observations.by_check[_CHECK].doubts:  # it is not kept if that part of the test was repeated
            return False
    return True
