"""A true-or-false signal over time, whose edges are brackets. All times are in seconds."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile

import numpy as np
from numpy.typing import NDArray

from plcsafety.trace import Bracket, Channel

EPSILON = 1e-9  # seconds; keeps rounding from deciding a time that is exactly on a limit
Window = tuple[float, float]  # a start and an end


@dataclass(frozen=True, slots=True)
class Span:
    """A time in which a signal has one value. Where it reaches past an end of the trace, that bracket is infinite."""

    start: Bracket
    end: Bracket

    @property
    def length(self) -> Bracket:
        return self.end - self.start

    def seconds_surely_within(self, start: float, end: float) -> float:
        """How long it surely overlaps the window. Negative if it may not overlap at all."""
        return min(self.end.low, end) - max(self.start.high, start)


def _earlier(first: Bracket, second: Bracket) -> Bracket:
    return Bracket(min(first.low, second.low), min(first.high, second.high))


def _later(first: Bracket, second: Bracket) -> Bracket:
    return Bracket(max(first.low, second.low), max(first.high, second.high))


class Spans(Sequence[Span]):
    """Spans in order of time."""

    def __init__(self, spans: Sequence[Span]) -> None:
        self._spans = spans
        self._ends = [span.end.high for span in spans]

    def __len__(self) -> int:
        return len(self._spans)

    def __getitem__(self, index: int) -> Span:  # type: ignore[override]
        return self._spans[index]

    def touching(self, start: float, end: float = math.inf) -> Iterator[Span]:
        """Those that may reach into the window."""
        for index in range(bisect_right(self._ends, start + EPSILON), len(self._spans)):
            if self._spans[index].start.low >= end - EPSILON:
                return
            yield self._spans[index]

    def first(self, start: float, end: float = math.inf) -> Span | None:
        """The first that may reach into the window."""
        return next(self.touching(start, end), None)

    def __and__(self, other: "Spans") -> "Spans":
        """The spans in which both may hold."""
        return Spans(
            [
                Span(_later(mine.start, theirs.start), _earlier(mine.end, theirs.end))
                for mine in self._spans
                for theirs in other.touching(mine.start.low, mine.end.high)
            ]
        )


class Gaps:
    """Windows without samples, in order of time. Those that overlap are merged."""

    def __init__(self, gaps: Sequence[Window]) -> None:
        self._gaps: list[Window] = []
        for start, end in sorted(gaps):
            if self._gaps and start < self._gaps[-1][1]:
                last_start, last_end = self._gaps.pop()
                self._gaps.append((last_start, max(end, last_end)))
            else:
                self._gaps.append((start, end))
        self._ends = [end for _, end in self._gaps]

    def __iter__(self) -> Iterator[Window]:
        return iter(self._gaps)

    def all_within(self, start: float, end: float) -> Iterator[Window]:
        """The gaps that reach into the window."""
        first = bisect_right(self._ends, start + EPSILON)
        later = (self._gaps[index] for index in range(first, len(self._gaps)))
        return takewhile(lambda gap: gap[0] < end - EPSILON, later)

    def within(self, start: float, end: float) -> Window | None:
        """The first gap that reaches into the window."""
        index = bisect_right(self._ends, start + EPSILON)
        if index < len(self._gaps) and self._gaps[index][0] < end - EPSILON:
            return self._gaps[index]
        return None

    def longest(self) -> Window | None:
        return max(self._gaps, key=lambda gap: gap[1] - gap[0], default=None)


class Line:
    """A channel as spans of on and off.

    Attributes:
        edges: The bracket of each change.
        first: Its value in the first sample.
        start: The time of the first sample.
    """

    def __init__(self, channel: Channel, states: NDArray[np.bool_] | None = None) -> None:
        """`states` says which of the channel's runs count as on. By default those do that are not 0."""
        if states is None:
            states = channel.values != 0
        self.first = bool(states[0])
        self.start = float(channel.since[0])
        self.gaps = Gaps(channel.gaps)

        changes = np.flatnonzero(states[1:] != states[:-1])
        self.edges = list(map(Bracket, channel.until[changes].tolist(), channel.since[changes + 1].tolist()))
        self._edge_ends = [edge.high for edge in self.edges]

        bounds = [Bracket(-math.inf, self.start), *self.edges, Bracket(float(channel.until[-1]), math.inf)]
        spans = list(map(Span, bounds, bounds[1:]))
        like_first = Spans(spans[0::2])
        unlike_first = Spans(spans[1::2])
        self.on = like_first if self.first else unlike_first
        self.off = unlike_first if self.first else like_first

    def spans(self, value: bool) -> Spans:
        return self.on if value else self.off

    def value_after(self, edge_number: int) -> bool:
        """Edges are counted from 0."""
        return self.first if edge_number % 2 else not self.first

    def seen(self, value: bool, start: float, end: float) -> Span | None:
        """A span of this value of which a sample lies in the window."""
        if start >= end:
            return None
        for span in self.spans(value).touching(start, end):
            if span.start.high <= end + EPSILON and span.end.low >= start - EPSILON:
                first = max(start, span.start.high)
                last = min(end, span.end.low)
                gap = self.gaps.within(first, last)
                is_all_in_gap = gap is not None and gap[0] < first and last < gap[1]
                if not is_all_in_gap:
                    return span
        return None

    def surely(self, value: bool, moment: Bracket) -> bool:
        """Whether it had this value throughout the bracket."""
        span = self.spans(value).first(moment.high - 2 * EPSILON)
        if span is None:
            return False
        return span.start.high <= moment.low + EPSILON and moment.high <= span.end.low + EPSILON

    def edges_after(self, time: float) -> Iterator[Bracket]:
        """The edges that may come after `time`."""
        first = bisect_right(self._edge_ends, time + EPSILON)
        return (self.edges[index] for index in range(first, len(self.edges)))


def line_of(spans: Sequence[Span], start: float, end: float) -> Line:
    """A line that is on in these spans. They must be in order and must not overlap."""
    edges = [edge for span in spans for edge in (span.start, span.end) if edge.low < end]
    since = [start, *(edge.high for edge in edges)]
    until = [*(edge.low for edge in edges), end]
    return Line(Channel(np.array(since), np.array(until), np.resize([0.0, 1.0], len(since))))
