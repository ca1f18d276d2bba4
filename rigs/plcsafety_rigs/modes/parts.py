"""Cuts a trace into the parts in which the machine is surely in the test's mode."""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from plcsafety.project.modes import TOLERANCE
from plcsafety.project.tests import Test
from plcsafety.trace import Channel, Trace
from plcsafety_rigs.judge.pulses import without_test_pulses
from plcsafety_rigs.judge.timeline import EPSILON, Gaps, Line, Window

# Seconds. An exact edge at the very instant at which the mode ends is outside the mode.
_JUST_BEFORE = 1e-6


class ModeTimes:
    """When the machine was in the mode.

    Attributes:
        windows: Those in which it surely was.
        gaps: The gaps in the mode's samples in which it may have been.
    """

    def __init__(self, trace: Trace, test: Test) -> None:
        lines = [_line_of(trace.channels[name], name, test) for name in test.mode]
        self.windows = reduce(_overlaps, (_surely(line, True, trace) for line in lines))
        outside = Gaps([window for line in lines for window in _surely(line, False, trace)])
        gaps = Gaps([gap for line in lines for gap in line.gaps])
        self.gaps = [gap for gap in gaps if not _covers(outside, gap)]


def parts_of(trace: Trace, windows: Iterable[Window], roles: Collection[str]) -> Iterator[Trace]:
    """A trace of these roles for each window. Times stay those of the whole trace."""
    channels = {role: trace.channels[role] for role in roles}
    digital = [channel for channel in channels.values() if not channel.analog]
    for start, end in windows:
        is_cut_off = end < trace.end
        if start > trace.start:
            start = _after_open_edges(digital, start)
        if is_cut_off:
            end = _before_open_edges(digital, end)
        if start < end:
            parts = {role: _between(channel, start, end, trace) for role, channel in channels.items()}
            yield Trace(parts, start, end, is_cut_off=is_cut_off)


def first_instant(trace: Trace, roles: Collection[str]) -> Trace:
    """A trace in which nothing can be seen. Judging it gives the test's checks, and all their situations as unseen."""
    instant = np.array([trace.start])
    channels = {
        role: replace(
            trace.channels[role], since=instant, until=instant, values=trace.channels[role].values[:1], gaps=()
        )
        for role in roles
    }
    return Trace(channels, trace.start, trace.start, is_cut_off=True)


def _line_of(channel: Channel, name: str, test: Test) -> Line:
    """It is on while the signal has its value for the mode."""
    wanted = test.mode[name]
    if isinstance(wanted, bool):
        return Line(channel, without_test_pulses(channel, name, test) == wanted)
    return Line(channel, np.isclose(channel.values, wanted, rtol=TOLERANCE, atol=0.0))


def _surely(line: Line, value: bool, trace: Trace) -> list[Window]:
    windows = []
    for span in line.spans(value):
        start = trace.start if math.isinf(span.start.low) else span.start.high
        end = trace.end if math.isinf(span.end.high) else min(span.end.low, span.end.high - _JUST_BEFORE)
        for gap_start, gap_end in line.gaps.all_within(start, end):
            windows.append((start, gap_start))
            start = gap_end
        windows.append((start, end))
    return [(start, end) for start, end in windows if start < end]


def _overlaps(first: Sequence[Window], second: Sequence[Window]) -> list[Window]:
    others = Gaps(second)
    return [(max(start, low), min(end, high)) for start, end in first for low, high in others.all_within(start, end)]


def _covers(windows: Gaps, gap: Window) -> bool:
    window = windows.within(*gap)
    return window is not None and window[0] <= gap[0] and gap[1] <= window[1]


def _open_edge(channels: Sequence[Channel], time: float) -> Window | None:
    """The bracket of an edge that may have come before this time or after it. A gap is left for the judge to report."""
    for channel in channels:
        following = int(np.searchsorted(channel.since, time + EPSILON, "right"))
        if 0 < following < len(channel.since) and channel.until[following - 1] < time - EPSILON:
            low = float(channel.until[following - 1])
            high = float(channel.since[following])
            if not any(start < high and end > low for start, end in channel.gaps):
                return low, high
    return None


def _after_open_edges(channels: Sequence[Channel], time: float) -> float:
    """An edge that may have come before the mode began must not count as a situation."""
    while edge := _open_edge(channels, time):
        _, time = edge
    return time


def _before_open_edges(channels: Sequence[Channel], time: float) -> float:
    """The judge must not see a response whose cause is cut off."""
    while edge := _open_edge(channels, time):
        time, _ = edge
    return time


def _between(channel: Channel, start: float, end: float, whole: Trace) -> Channel:
    first = max(int(np.searchsorted(channel.since, start + EPSILON, "right")) - 1, 0)
    last = max(int(np.searchsorted(channel.since, end + EPSILON, "right")), first + 1)
    if end >= whole.end:
        last = len(channel.since)
    since = channel.since[first:last].copy()
    until = channel.until[first:last].copy()
    if start > whole.start:
        since[0] = max(since[0], start)
        until = np.maximum(until, start)
    if end < whole.end:
        until = np.minimum(until, end)
    gaps = tuple((max(low, start), min(high, end)) for low, high in channel.gaps if low < end and high > start)
    return replace(channel, since=since, until=until, values=channel.values[first:last], gaps=gaps)
