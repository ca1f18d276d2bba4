"""Several recordings as one test: their checks joined, and their traces laid end to end for the record."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from plcsafety.checks import Cell, Check
from plcsafety.project.tests import Test
from plcsafety.trace import Channel, Trace
from plcsafety_rigs.judge.messages import never_seen
from plcsafety_rigs.judge.pulses import without_test_pulses
from plcsafety_rigs.recordings.edges import merged_gaps, run_starts

_APART = 1.0  # seconds between two recordings
_MOST_RUNS = 30_000  # of a record's analogue signals together; each takes up to 24 bytes


def severity(check: Check) -> int:
    """A doubt outweighs a pass elsewhere, and a situation that was only not seen does not."""
    if check.verdict == "inconclusive":
        return 2 if check.unseen is None else 1
    return 3 if check.verdict == "fail" else 0


def joined_checks(each: Sequence[tuple[str, float, Sequence[Check]]]) -> list[Check]:
    """Of each recording: its name, how far it is shifted in the record, and its checks."""
    by_id: dict[str, list[Check]] = {}
    for name, shift, checks in each:
        for check in checks:
            reason = f"{name}: {check.reason}" if severity(check) > 1 and len(each) > 1 else check.reason
            at = None if check.at is None else round(check.at + shift, 6)
            by_id.setdefault(check.id, []).append(replace(check, reason=reason, at=at))
    return [_joined(checks) if len(checks) > 1 else checks[0] for checks in by_id.values()]


def _joined(checks: Sequence[Check]) -> Check:
    def longest(check: Check) -> float:
        return check.measured[1] if check.measured else -1.0

    worst = max(checks, key=lambda check: (severity(check), longest(check)))
    times = [check.measured for check in checks if check.measured and check.limit == worst.limit]
    measured = (max(low for low, _ in times), max(high for _, high in times)) if times else None
    measured = measured if worst.measured or severity(worst) < 2 else None  # a stop that never came has no time
    figures = {name: max(c.figures.get(name, 0.0) for c in checks) for check in checks for name in check.figures}
    whole = replace(worst, measured=measured, count=sum(check.count for check in checks), figures=figures)
    whole = replace(whole, cells=tuple(map(_joined_cell, zip(*(check.cells for check in checks), strict=True))))
    if severity(worst) != 1:
        return whole
    nowhere = set.intersection(*({*(check.unseen or ())} for check in checks))
    unseen = [words for words in worst.unseen or () if words in nowhere]
    if unseen or not whole.count:
        return replace(whole, reason=never_seen(unseen), unseen=tuple(unseen)) if unseen else whole
    return replace(whole, verdict="pass", reason="", unseen=None, at=max(checks, key=longest).at)


def _joined_cell(cells: Sequence[Cell]) -> Cell:
    def weight(cell: Cell) -> tuple[bool, bool, bool, float]:
        return cell.verdict == "fail", bool(cell.reason), cell.verdict == "pass", (cell.measured or (0, 0))[1]

    return max(cells, key=weight)


def shifts_of(traces: Sequence[Trace]) -> list[float]:
    shifts, end = list[float](), traces[0].start - _APART
    for trace in traces:
        shifts.append(end + _APART - trace.start if shifts else 0.0)
        end = trace.end + shifts[-1]
    return shifts


def end_to_end(traces: Sequence[Trace]) -> Trace:
    """With a gap between each two, and wherever one lacks a role."""
    if len(traces) == 1:
        return traces[0]
    placed = list(zip(traces, shifts_of(traces), strict=True))
    start, end = traces[0].start, traces[-1].end + placed[-1][1]
    channels = {}
    for role in dict.fromkeys(role for trace in traces for role in trace.channels):
        parts = [(trace, trace.channels[role], shift) for trace, shift in placed if role in trace.channels]
        bounds = [start, *(time + shift for trace, _, shift in parts for time in (trace.start, trace.end)), end]
        between = tuple(gap for gap in zip(bounds[::2], bounds[1::2], strict=True) if gap[0] < gap[1])
        channels[role] = Channel(
            np.concatenate([channel.since + shift for _, channel, shift in parts]),
            np.concatenate([channel.until + shift for _, channel, shift in parts]),
            np.concatenate([channel.values for _, channel, _ in parts]),
            merged_gaps(between, *(tuple((a + shift, b + shift) for a, b in c.gaps) for _, c, shift in parts)),
            parts[0][1].analog,
            max(channel.resolution for _, channel, _ in parts),
        )
    return Trace(channels, start, end)


def split_into_recordings(whole: Trace) -> list[Trace]:
    """The traces that were put end to end."""
    channels = whole.channels.values()
    seams = sorted(
        {
            (start, end)
            for channel in channels
            for start, end in channel.gaps
            if np.isclose(end - start, _APART)
            and all(any(a <= start and end <= b for a, b in c.gaps) for c in channels)
        }
    )
    bounds = [whole.start, *(time for seam in seams for time in seam), whole.end]
    return [_between(whole, start, end) for start, end in zip(bounds[::2], bounds[1::2], strict=True)]


def _between(whole: Trace, start: float, end: float) -> Trace:
    channels = {}
    for role, c in whole.channels.items():
        if (kept := (c.since > start - _APART / 2) & (c.since < end + _APART / 2)).any():
            gaps = tuple((max(a, start), min(b, end)) for a, b in c.gaps if a < end and b > start)
            channels[role] = replace(c, since=c.since[kept], until=c.until[kept], values=c.values[kept], gaps=gaps)
    return Trace(channels, start, end)


def reduced_for_storage(trace: Trace, test: Test) -> Trace:
    """A long recording without its dark tests, and with only the highs and lows of its analogue signals."""
    most = _MOST_RUNS // max(sum(channel.analog for channel in trace.channels.values()), 2)
    channels = dict(trace.channels)
    for role, channel in trace.channels.items():
        if len(channel.values) > most and channel.analog:
            channels[role] = _outline(channel, most)
        elif len(channel.values) > most // 4 and not channel.analog and "test_pulse" in test.limits:
            channels[role] = _undisturbed(channel, role, test)
    return replace(trace, channels=channels)


def _outline(channel: Channel, most: int) -> Channel:
    count = len(channel.values)
    size = -(-2 * count // most)
    blocks = np.pad(channel.values, (0, -count % size), "edge").reshape(-1, size)
    starts = np.arange(0, count, size)
    kept = np.unique(np.concatenate(([0, count - 1], starts + blocks.argmin(1), starts + blocks.argmax(1))))
    return replace(channel, since=channel.since[kept], until=channel.until[kept], values=channel.values[kept])


def _undisturbed(channel: Channel, role: str, test: Test) -> Channel:
    states = without_test_pulses(channel, role, test)
    firsts = run_starts(states)
    lasts = np.append(firsts[1:], len(states)) - 1
    return replace(
        channel, since=channel.since[firsts], until=channel.until[lasts], values=states[firsts].astype(float)
    )
