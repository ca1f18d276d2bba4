"""Several recordings as one test: their checks joined, and their traces laid end to end for the record."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from plcsafety.checks import Cell, Check
from plcsafety.project.tests import Test
from plcsafety.trace import Channel, Trace
from plcsafety_rigs.judge.messages import never_seen
from plcsafety_rigs.judge.pulses import without_test_pulses
from plcsafety_rigs.judge.timeline import Window
from plcsafety_rigs.recordings.edges import merged_gaps, run_starts

_GAP_BETWEEN = 1.0  # seconds between two recordings
_MOST_RUNS = 30_000  # of a record's analogue signals together; each takes up to 24 bytes

# The severities of a check's result.
_PASSED = 0
_NOT_SEEN = 1
_IN_DOUBT = 2
_FAILED = 3


def severity(check: Check) -> int:
    """A doubt outweighs a pass in another recording. A situation that was only not seen can be seen there."""
    if check.verdict == "inconclusive":
        return _IN_DOUBT if check.unseen is None else _NOT_SEEN
    return _FAILED if check.verdict == "fail" else _PASSED


def joined_checks(recordings: Sequence[tuple[str, float, Sequence[Check]]]) -> list[Check]:
    """Each recording is given by its name, the seconds by which it is shifted in the record, and its checks."""
    by_id: dict[str, list[Check]] = {}
    for name, shift, checks in recordings:
        for check in checks:
            reason = check.reason
            if severity(check) >= _IN_DOUBT and len(recordings) > 1:
                reason = f"{name}: {reason}"
            at = None if check.at is None else round(check.at + shift, 6)
            by_id.setdefault(check.id, []).append(replace(check, reason=reason, at=at))
    return [joined_check(checks) if len(checks) > 1 else checks[0] for checks in by_id.values()]


def _longest_time(check: Check) -> float:
    return check.measured[1] if check.measured else -1.0


def joined_check(checks: Sequence[Check]) -> Check:
    """One result from the results that several recordings have for the same check."""
    worst = max(checks, key=lambda check: (severity(check), _longest_time(check)))
    figure_names = dict.fromkeys(name for check in checks for name in check.figures)
    same_cells = zip(*(check.cells for check in checks), strict=True)
    joined = replace(
        worst,
        measured=_worst_time(checks, worst),
        count=sum(check.count for check in checks),
        figures={name: max(check.figures.get(name, 0.0) for check in checks) for name in figure_names},
        cells=tuple(map(_worst_cell, same_cells)),
    )
    if severity(worst) != _NOT_SEEN:
        return joined

    seen_in_none = [text for text in worst.unseen or () if all(text in (check.unseen or ()) for check in checks)]
    if seen_in_none:
        return replace(joined, reason=never_seen(seen_in_none), unseen=tuple(seen_in_none))
    if not joined.count:
        return joined
    # Together, the recordings show every situation.
    return replace(joined, verdict="pass", reason="", unseen=None, at=max(checks, key=_longest_time).at)


def _worst_time(checks: Sequence[Check], worst: Check) -> tuple[float, float] | None:
    if severity(worst) >= _IN_DOUBT and not worst.measured:
        return None  # a stop that never came has no time
    times = [check.measured for check in checks if check.measured and check.limit == worst.limit]
    if not times:
        return None
    return max(low for low, _ in times), max(high for _, high in times)


def _worst_cell(cells: Sequence[Cell]) -> Cell:
    """A failure counts first, then a doubt, then the slowest pass, and last a cell that was not seen."""

    def rank(cell: Cell) -> tuple[bool, bool, bool, float]:
        longest_time = cell.measured[1] if cell.measured else 0.0
        return cell.verdict == "fail", bool(cell.reason), cell.verdict == "pass", longest_time

    return max(cells, key=rank)


def shifts_of(traces: Sequence[Trace]) -> list[float]:
    """By how many seconds each trace is shifted, so that it follows the one before it."""
    shifts = [0.0]
    for previous, trace in pairwise(traces):
        shifts.append(previous.end + shifts[-1] + _GAP_BETWEEN - trace.start)
    return shifts


def end_to_end(traces: Sequence[Trace]) -> Trace:
    """One trace from several. It has a gap between each two, and wherever one of them lacks a role."""
    if len(traces) == 1:
        return traces[0]
    shifts = shifts_of(traces)
    start = traces[0].start
    end = traces[-1].end + shifts[-1]
    channels = {}
    for role in dict.fromkeys(role for trace in traces for role in trace.channels):
        with_role = [(trace, shift) for trace, shift in zip(traces, shifts, strict=True) if role in trace.channels]
        recorded = [(trace.start + shift, trace.end + shift) for trace, shift in with_role]
        not_recorded = tuple((a, b) for a, b in _around(recorded, start, end) if a < b)
        parts = [_shifted(trace.channels[role], shift) for trace, shift in with_role]
        channels[role] = Channel(
            np.concatenate([part.since for part in parts]),
            np.concatenate([part.until for part in parts]),
            np.concatenate([part.values for part in parts]),
            merged_gaps(not_recorded, *(part.gaps for part in parts)),
            parts[0].analog,
            max(part.resolution for part in parts),
        )
    return Trace(channels, start, end)


def _shifted(channel: Channel, shift: float) -> Channel:
    gaps = tuple((start + shift, end + shift) for start, end in channel.gaps)
    return replace(channel, since=channel.since + shift, until=channel.until + shift, gaps=gaps)


def _around(windows: Sequence[Window], start: float, end: float) -> list[Window]:
    """The periods before, between and after these windows, from `start` to `end`."""
    starts = [start, *(window_end for _, window_end in windows)]
    ends = [*(window_start for window_start, _ in windows), end]
    return list(zip(starts, ends, strict=True))


def split_into_recordings(whole: Trace) -> list[Trace]:
    """The reverse of `end_to_end`. The traces keep their shifted times."""
    channels = whole.channels.values()

    def separates_recordings(start: float, end: float) -> bool:
        if not np.isclose(end - start, _GAP_BETWEEN):
            return False
        return all(any(a <= start and end <= b for a, b in channel.gaps) for channel in channels)

    separators = sorted({gap for channel in channels for gap in channel.gaps if separates_recordings(*gap)})
    return [_part_of(whole, start, end) for start, end in _around(separators, whole.start, whole.end)]


def _part_of(whole: Trace, start: float, end: float) -> Trace:
    channels = {}
    for role, channel in whole.channels.items():
        kept = (channel.since > start - _GAP_BETWEEN / 2) & (channel.since < end + _GAP_BETWEEN / 2)
        if kept.any():
            gaps = tuple((max(a, start), min(b, end)) for a, b in channel.gaps if a < end and b > start)
            channels[role] = replace(
                channel, since=channel.since[kept], until=channel.until[kept], values=channel.values[kept], gaps=gaps
            )
    return Trace(channels, start, end)


def reduced_for_storage(trace: Trace, test: Test) -> Trace:
    """A long recording without its test pulses, and with only the highs and lows of its analogue signals."""
    analog_count = sum(channel.analog for channel in trace.channels.values())
    most = _MOST_RUNS // max(analog_count, 2)
    channels = dict(trace.channels)
    for role, channel in trace.channels.items():
        if len(channel.values) > most and channel.analog:
            channels[role] = _envelope(channel, most)
        elif len(channel.values) > most // 4 and not channel.analog and "test_pulse" in test.limits:
            channels[role] = _with_test_pulses_removed(channel, role, test)
    return replace(trace, channels=channels)


def _envelope(channel: Channel, most: int) -> Channel:
    """Divide the values into blocks, and keep the lowest and the highest of each: about `most` in all."""
    count = len(channel.values)
    block_size = math.ceil(2 * count / most)
    blocks = np.pad(channel.values, (0, -count % block_size), "edge").reshape(-1, block_size)
    starts = np.arange(0, count, block_size)
    kept = np.unique(np.concatenate(([0, count - 1], starts + blocks.argmin(1), starts + blocks.argmax(1))))
    return replace(channel, since=channel.since[kept], until=channel.until[kept], values=channel.values[kept])


def _with_test_pulses_removed(channel: Channel, role: str, test: Test) -> Channel:
    states = without_test_pulses(channel, role, test)
    firsts = run_starts(states)
    lasts = np.append(firsts[1:], len(states)) - 1
    return replace(
        channel, since=channel.since[firsts], until=channel.until[lasts], values=states[firsts].astype(float)
    )
