"""What the analogue signals show beyond their thresholds: the stopping distance, and whether they agree."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from plcsafety.trace import Bracket, Channel, Floats
from plcsafety_rigs.judge.observations import Observations, Window
from plcsafety_rigs.judge.outputs import Answer
from plcsafety_rigs.judge.periods import Period
from plcsafety_rigs.procedures.monitored_stop.thresholds import Motion

_AGREEMENT = 2.0  # the factor by which position and speed may differ
_STRETCH = 0.5  # seconds of motion over which they are compared


def _runs_in(channel: Channel, start: float, end: float) -> slice:
    first = max(int(np.searchsorted(channel.since, start, "right")) - 1, 0)
    return slice(first, int(np.searchsorted(channel.since, end, "right")))


def values_in(channel: Channel, start: float, end: float) -> tuple[Floats, Floats]:
    runs = _runs_in(channel, start, end)
    return channel.since[runs], channel.values[runs]


def _travel(speed: Channel, start: float, end: float) -> Bracket:
    """Between samples the speed is taken at the lower and at the higher of the two."""
    times, values = values_in(speed, start, end)
    if end <= start or not len(times):
        return Bracket(0.0, 0.0)
    speeds, lasting = np.abs(np.append(values, values[-1])), np.diff(np.clip(np.append(times, end), start, end))
    return Bracket(*(float(np.sum(pick(speeds[:-1], speeds[1:]) * lasting)) for pick in (np.minimum, np.maximum)))


def note_stopping_distances(motion: Motion, answers: Iterable[tuple[Period, Answer]], ledger: Observations) -> None:
    for period, answer in answers:
        if math.isfinite(period.began.low) and math.isfinite(answer.off.high):
            ledger.figure(
                answer.ban.check, "stopping_distance", _travel(motion.speed, period.began.low, answer.off.high).high
            )


def _compared(motion: Motion) -> Iterator[Window]:
    """A long recording keeps the position only beside a person."""
    thinned = motion.position is not None and motion.position.deadband > 0
    for run in motion.moving.on & motion.visits if thinned else motion.moving.on:
        start, end = run.start.high, min(run.end.low, motion.trace.end)
        for cut in np.arange(end, start, -_STRETCH).tolist():
            yield max(cut - _STRETCH, start), cut


def judge_position(motion: Motion, ledger: Observations) -> bool:
    """A position that is dead, or in another unit, shows no drift. Return whether a drift would have shown."""
    position, check, tolerance = motion.position, "standstill-held", motion.tolerance
    if position is None:
        if math.isfinite(tolerance):
            ledger.unsure(check, None, "standstill_tolerance is given, and no position. Add that role")
        return math.isinf(tolerance)
    for visit in motion.visits if position.deadband else ():
        for start, end in motion.rests(visit):
            if motion.drift(start, end, tolerance - position.deadband) and not motion.drift(start, end, tolerance):
                ledger.unsure(check, start, f"after {start:.3f} s it drifted to the edge of standstill_tolerance")
    failures = [failure.at or 0.0 for entry in ledger.entries.values() for failure in entry.failures]
    slack = max(position.resolution, motion.speed.resolution, motion.response / 4) + motion.response / 4
    for start, end in _compared(motion):
        steps = np.linalg.norm(np.diff(motion.points[:, _runs_in(position, start, end)]), axis=0)
        # The longest step may be an axis that wraps around.
        seen = Bracket(float(steps.sum() - steps.max(initial=0.0)), float(steps.sum()))
        least, most = (
            _travel(motion.speed, start + slack, end - slack).low,
            _travel(motion.speed, start - slack, end + slack).high,
        )
        noise = tolerance / 2 + 2 * position.deadband
        if least / _AGREEMENT - noise <= seen.high and seen.low <= _AGREEMENT * most + noise * (1 + len(steps) / 4):
            continue
        if not motion.moving.gaps.within(start - slack, end + slack) and not any(
            abs(at - start) < 1 for at in failures
        ):
            travelled = _travel(motion.speed, start, end).low
            reason = (
                f"from {start:.3f} s to {end:.3f} s speed adds up to {travelled:.4g} mm, and position changed by "
                f"{seen.high:.4g} mm, so a drift could go unseen. "
                "Check that position is live, in mm, and of the same motion"
            )
            ledger.unsure(check, end, reason)
            if ledger.entries[check].doubts:
                return False
    return True
