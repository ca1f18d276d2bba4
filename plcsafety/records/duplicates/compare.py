"""Whether two traces show the same stretch of a machine's life, whatever files they came from."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from plcsafety.trace import Channel, Floats, Trace

CLOSE = 2.5e-6  # seconds; an export rounds to the microsecond
FEWEST_CHANGES = 4  # fewer can agree by chance
_COARSEST = 0.05  # seconds; more slack would make different runs alike
_GRIDS = np.array([0.01, 0.001, 0.0001])  # seconds
_AT_A_GLANCE = 8  # changes


class Changes(NamedTuple):
    times: Floats
    values: Floats  # one more: the first is from before any change


Lines = Mapping[str, Changes]


def changes(channel: Channel, *, earliest: bool) -> Changes:
    at = np.flatnonzero(channel.values[1:] != channel.values[:-1])
    return Changes(channel.until[at] if earliest else channel.since[at + 1], channel.values[np.append(0, at + 1)])


def is_a_twin(trace: Trace, other: Trace) -> bool:
    """The same from start to end. Traces with too few changes to tell a copy can still be that."""
    if trace.channels.keys() != other.channels.keys() or not trace.channels:
        return False
    shift = other.start - trace.start
    ours, theirs = ({r: changes(c, earliest=False) for r, c in each.channels.items()} for each in (trace, other))
    is_as_long = abs(other.end - trace.end - shift) <= CLOSE
    return is_as_long and _agreeing(ours, theirs, shift, (other.start, other.end), CLOSE) > 0


def is_a_copy(trace: Trace, original: Trace) -> bool:
    """After one shift in time they agree wherever both run, and that holds at least half of `trace`'s changes.

    So to cut rows off, to add a few, to thin them or to round their times makes no new recording.
    """
    roles = sorted(trace.channels.keys() & original.channels.keys())
    if not roles:
        return False
    wires = [role for role in roles if not trace.channels[role].analog]
    slack = float(lost_precision(precision(trace, wires), np.array([precision(original, wires)]))[0])
    # An update_time moves either the earliest or the latest time of a role's changes.
    for earliest, compared, within in ((False, roles, 0.0), (True, roles, 0.0), *[(False, wires, slack)] * (slack > 0)):
        ours, theirs = ({r: changes(t.channels[r], earliest=earliest) for r in compared} for t in (trace, original))
        needed = max(FEWEST_CHANGES, sum(len(line.times) for line in ours.values()) / 2)
        for shift in _shifts(ours, theirs):
            window = max(trace.start + shift, original.start), min(trace.end + shift, original.end)
            if _agreeing(ours, theirs, shift, window, within + CLOSE) >= needed:
                return True
    return False


def precision(trace: Trace, wires: Sequence[str]) -> list[float]:
    """Its resolution, and for each grid the share of its changes that lie off it."""
    times = np.concatenate([[], *(trace.channels[role].since[1:] for role in wires)])
    if not len(times):
        return [trace.resolution, *[np.nan] * len(_GRIDS)]
    since_first = times - times[0]
    is_off = np.abs(since_first - _GRIDS[:, None] * np.round(since_first / _GRIDS[:, None])) > CLOSE
    return [trace.resolution, *is_off.mean(axis=1)]


def lost_precision(ours: Sequence[float], originals: Floats) -> Floats:
    """How far our times can be off from each original's, if we have fewer samples or fewer digits."""
    resolution, theirs = ours[0], originals[:, 0]
    is_thinned = (theirs > 0) & (1.5 * theirs <= resolution) & (resolution <= _COARSEST)
    # Two runs of one script share their round times, and are still two runs.
    is_rounded = (np.array(ours[1:]) == 0) & (originals[:, 1:] > 0.6)
    return np.where(is_thinned, resolution, (is_rounded * _GRIDS).max(axis=1))


def _shifts(ours: Lines, theirs: Lines) -> Iterator[float]:
    """Whichever begins later, its first change of a role is one of the other's."""
    changing = [role for role in ours if len(ours[role].times) and len(theirs[role].times)]
    if len(changing) > 1:
        role = min(changing, key=lambda role: len(ours[role].times) + len(theirs[role].times))
        yield from (theirs[role].times - ours[role].times[0]).tolist()
        yield from (theirs[role].times[0] - ours[role].times[1:]).tolist()


def _agreeing(ours: Lines, theirs: Lines, shift: float, window: tuple[float, float], slack: float) -> int:
    """How many changes they share in the window, or 0 if they differ in it."""
    pairs = []
    for role, line in ours.items():
        other = theirs[role]
        start, end = (
            _clear_of(line, other, shift, at, way * 2 * slack) for at, way in zip(window, (1, -1), strict=True)
        )
        first, last = np.searchsorted(line.times, (start - shift, end - shift))
        their_first, their_last = np.searchsorted(other.times, (start, end))
        if last - first != their_last - their_first or last < first:
            return 0
        times = line.times[first:last], other.times[their_first:their_last]
        pairs.append((*times, line.values[first : last + 1], other.values[their_first : their_last + 1]))
    for most in (_AT_A_GLANCE, None):
        offsets = np.concatenate([b[:most] - a[:most] for a, b, _, _ in pairs])
        if not len(offsets) or np.ptp(offsets) > slack + CLOSE or abs(offsets[0] - shift) > slack + CLOSE:
            return 0
        if not all(np.allclose(a[:most], b[:most], rtol=1e-6, atol=1e-6) for _, _, a, b in pairs):
            return 0
    return len(offsets)


def _clear_of(line: Changes, other: Changes, shift: float, time: float, step: float) -> float:
    """A bound of the window, moved inwards until no change lies so near that only one side may count it."""
    for _ in range(3):
        time += step
        near = time - abs(step) / 2, time + abs(step) / 2
        if not any(np.ptp(np.searchsorted(c.times, np.subtract(near, by))) for c, by in ((line, shift), (other, 0))):
            break
    return time
