"""Decides whether two traces show the same events on a machine, whatever files they came from.

Traces are compared by the times and values of their changes, after one shift in time.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from plcsafety.trace import Channel, Floats, Trace

TOLERANCE = 2.5e-6  # seconds; an export rounds to the microsecond
MIN_CHANGES = 4  # fewer can agree by chance
_MAX_SLACK = 0.05  # seconds; with more, different runs would look alike
_ROUNDING_STEPS = np.array([0.01, 0.001, 0.0001])  # seconds; what the times of a copy may be rounded to
_QUICK_CHECK_CHANGES = 8  # of each role; most wrong shifts already differ in these


class ChannelChanges(NamedTuple):
    """The changes of one channel. `values` has one more item than `times`: the value before the first change."""

    times: Floats
    values: Floats


ChangesByRole = Mapping[str, ChannelChanges]


def changes_of(channel: Channel, *, earliest: bool) -> ChannelChanges:
    """Return each change at the earliest or at the latest time at which it can have happened."""
    before = np.flatnonzero(channel.values[1:] != channel.values[:-1])
    times = channel.until[before] if earliest else channel.since[before + 1]
    return ChannelChanges(times, channel.values[np.append(0, before + 1)])


def _changes_by_role(trace: Trace, roles: Sequence[str], *, earliest: bool) -> ChangesByRole:
    return {role: changes_of(trace.channels[role], earliest=earliest) for role in roles}


def is_same_trace(trace: Trace, other: Trace) -> bool:
    """Return whether the two agree from start to end. This also works with too few changes for `is_a_copy`."""
    if not trace.channels or trace.channels.keys() != other.channels.keys():
        return False
    shift = other.start - trace.start
    if abs(other.end - trace.end - shift) > TOLERANCE:
        return False
    roles = list(trace.channels)
    ours = _changes_by_role(trace, roles, earliest=False)
    theirs = _changes_by_role(other, roles, earliest=False)
    return _count_shared_changes(ours, theirs, shift, (other.start, other.end), TOLERANCE) > 0


def is_a_copy(trace: Trace, original: Trace) -> bool:
    """Return whether the two agree wherever they overlap, and the overlap has at least half of `trace`'s changes.

    So a recording does not become a new one if rows are cut off, added or left out, or if its times are rounded.
    """
    roles = sorted(trace.channels.keys() & original.channels.keys())
    if not roles:
        return False
    # An update_time moves either the earliest or the latest time of a role's changes, so both are tried.
    if any(_matches(trace, original, roles, 0.0, earliest=earliest) for earliest in (False, True)):
        return True
    # A copy with fewer rows or digits has other analog values, so only its digital roles are compared.
    digital = [role for role in roles if not trace.channels[role].analog]
    original_precision = np.array([precision_of(original, digital)])
    slack = float(lost_precision(precision_of(trace, digital), original_precision)[0])
    return slack > 0 and _matches(trace, original, digital, slack, earliest=False)


def _matches(trace: Trace, original: Trace, roles: Sequence[str], slack: float, *, earliest: bool) -> bool:
    """Return whether some shift in time makes enough changes of these roles agree within `slack` seconds."""
    ours = _changes_by_role(trace, roles, earliest=earliest)
    theirs = _changes_by_role(original, roles, earliest=earliest)
    needed = max(MIN_CHANGES, sum(len(changes.times) for changes in ours.values()) / 2)
    for shift in _possible_shifts(ours, theirs):
        overlap = (max(trace.start + shift, original.start), min(trace.end + shift, original.end))
        if _count_shared_changes(ours, theirs, shift, overlap, slack + TOLERANCE) >= needed:
            return True
    return False


def precision_of(trace: Trace, digital_roles: Sequence[str]) -> list[float]:
    """Return the trace's resolution, then for each rounding step the share of changes that are not on that step."""
    times = np.concatenate([[], *(trace.channels[role].since[1:] for role in digital_roles)])
    if not len(times):
        return [trace.resolution, *np.full(len(_ROUNDING_STEPS), np.nan)]
    since_first = times - times[0]
    steps = _ROUNDING_STEPS[:, None]
    is_off_step = np.abs(since_first - steps * np.round(since_first / steps)) > TOLERANCE
    return [trace.resolution, *is_off_step.mean(axis=1)]


def lost_precision(ours: Sequence[float], originals: Floats) -> Floats:
    """Return how many seconds our times can differ from each original's, if we have fewer samples or digits.

    `ours`, and each row of `originals`, is a result of `precision_of`.
    """
    resolution = ours[0]
    their_resolutions = originals[:, 0]
    is_coarser = (their_resolutions > 0) & (1.5 * their_resolutions <= resolution)
    has_fewer_samples = is_coarser & (resolution <= _MAX_SLACK)
    # Ours count as rounded only if most of theirs are not. Two runs of one script both have round times.
    is_rounded = (np.array(ours[1:]) == 0) & (originals[:, 1:] > 0.6)
    rounding_step = np.where(is_rounded, _ROUNDING_STEPS, 0.0).max(axis=1)
    return np.where(has_fewer_samples, resolution, rounding_step)


def _possible_shifts(ours: ChangesByRole, theirs: ChangesByRole) -> Iterator[float]:
    """Yield the shifts that can lay our trace over theirs.

    The first change in the trace that begins later must be one of the other's changes.
    The role with the fewest changes gives the fewest shifts to try.
    """
    changing = [role for role in ours if len(ours[role].times) and len(theirs[role].times)]
    if len(changing) < 2:
        return
    rarest = min(changing, key=lambda role: len(ours[role].times) + len(theirs[role].times))
    our_times = ours[rarest].times
    their_times = theirs[rarest].times
    yield from (their_times - our_times[0]).tolist()
    yield from (their_times[0] - our_times[1:]).tolist()


def _count_shared_changes(
    ours: ChangesByRole, theirs: ChangesByRole, shift: float, window: tuple[float, float], slack: float
) -> int:
    """Return how many changes the two share in the window, or 0 if they differ in it. The window is in their time."""
    pairs = []
    for role, our_changes in ours.items():
        their_changes = theirs[role]
        start = _move_clear_of_changes(our_changes, their_changes, shift, window[0], 2 * slack)
        end = _move_clear_of_changes(our_changes, their_changes, shift, window[1], -2 * slack)
        our_first, our_last = np.searchsorted(our_changes.times, (start - shift, end - shift))
        their_first, their_last = np.searchsorted(their_changes.times, (start, end))
        if our_last < our_first or our_last - our_first != their_last - their_first:
            return 0
        pairs.append((_part(our_changes, our_first, our_last), _part(their_changes, their_first, their_last)))
    if _all_agree(pairs, shift, slack, _QUICK_CHECK_CHANGES) and _all_agree(pairs, shift, slack, None):
        return sum(len(our_part.times) for our_part, _ in pairs)
    return 0


def _part(changes: ChannelChanges, first: int, last: int) -> ChannelChanges:
    return ChannelChanges(changes.times[first:last], changes.values[first : last + 1])


def _all_agree(
    pairs: Sequence[tuple[ChannelChanges, ChannelChanges]], shift: float, slack: float, count: int | None
) -> bool:
    """Compare the first `count` changes of each pair, or all of them."""
    offsets = np.concatenate([theirs.times[:count] - ours.times[:count] for ours, theirs in pairs])
    if not len(offsets):
        return False
    if np.ptp(offsets) > slack + TOLERANCE or abs(offsets[0] - shift) > slack + TOLERANCE:
        return False
    return all(np.allclose(ours.values[:count], theirs.values[:count], rtol=1e-6, atol=1e-6) for ours, theirs in pairs)


def _move_clear_of_changes(
    ours: ChannelChanges, theirs: ChannelChanges, shift: float, bound: float, step: float
) -> float:
    """Move a bound of the window inwards by up to three steps, until no change is near it.

    A change near the bound could lie inside the window in one trace and outside it in the other.
    """
    for _ in range(3):
        bound += step
        near = np.array([bound - abs(step) / 2, bound + abs(step) / 2])
        if not _has_change_in(ours, near - shift) and not _has_change_in(theirs, near):
            break
    return bound


def _has_change_in(changes: ChannelChanges, interval: Floats) -> bool:
    first, last = np.searchsorted(changes.times, interval)
    return bool(first != last)
