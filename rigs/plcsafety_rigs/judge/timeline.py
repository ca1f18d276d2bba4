"""A true-or-false signal over time, asked what was surely so and what may have been."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile

import numpy as np
from numpy.typing import NDArray

from plcsafety.trace import Bracket, Channel

EPSILON = 1e-9  # seconds; keeps rounding from deciding a time that is exactly on a limit


@dataclass(frozen=True, slots=True)
class Span:
    """Where it reaches past either end of the trace, that bracket is open."""

    start: Bracket
    end: Bracket

    @property
    def length(self) -> Bracket:
        return self.end - self.start


def before(first: Bracket, second: Bracket) -> bool:
    """Surely in this order."""
    return first.high <= second.low + EPSILON


def earliest(*moments: Bracket) -> Bracket:
    return Bracket(min(m.low for m in moments), min(m.high for m in moments))


def latest(*moments: Bracket) -> Bracket:
    return Bracket(max(m.low for m in moments), max(m.high for m in moments))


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
        return next(self.touching(start, end), None)

    def __and__(self, other: "Spans") -> "Spans":
        """Where both may hold."""
        return Spans(
            [
                Span(latest(mine.start, theirs.start), earliest(mine.end, theirs.end))
                for mine in self._spans
                for theirs in other.touching(mine.start.low, mine.end.high)
            ]
        )


class Gaps:
    def __init__(self, gaps: Sequence[tuple[float, float]]) -> None:
        self._gaps: list[tuple[float, float]] = []
        for start, end in sorted(gaps):
            if self._gaps and start < self._gaps[-1][1]:
                self._gaps[-1] = self._gaps[-1][0], max(end, self._gaps[-1][1])
            else:
                self._gaps.append((start, end))
        self._ends = [end for _, end in self._gaps]

    def __iter__(self) -> Iterator[tuple[float, float]]:
        return iter(self._gaps)

    def all_within(self, start: float, end: float) -> Iterator[tuple[float, float]]:
        later = (self._gaps[i] for i in range(bisect_right(self._ends, start + EPSILON), len(self._gaps)))
        return takewhile(lambda gap: gap[0] < end - EPSILON, later)

    def within(self, start: float, end: float) -> tuple[float, float] | None:
        """The first gap that reaches into the window."""
        index = bisect_right(self._ends, start + EPSILON)
        return self._gaps[index] if index < len(self._gaps) and self._gaps[index][0] < end - EPSILON else None

    def longest(self) -> tuple[float, float] | None:
        return max(self._gaps, key=lambda gap: gap[1] - gap[0], default=None)


class Line:
    """A channel as on and off. For an analog one, `states` says which runs count as on."""

    def __init__(self, channel: Channel, states: NDArray[np.bool_] | None = None) -> None:
        states = channel.values != 0 if states is None else states
        changes = np.flatnonzero(states[1:] != states[:-1])
        self.edges = list(map(Bracket, channel.until[changes].tolist(), channel.since[changes + 1].tolist()))
        bounds = [Bracket(-math.inf, float(channel.since[0])), *self.edges, Bracket(float(channel.until[-1]), math.inf)]
        spans = list(map(Span, bounds, bounds[1:]))
        self.on, self.off = Spans(spans[not states[0] :: 2]), Spans(spans[bool(states[0]) :: 2])
        self._edge_ends = [edge.high for edge in self.edges]
        self.gaps = Gaps(channel.gaps)
        self.first, self.start = bool(states[0]), float(channel.since[0])

    def spans(self, value: bool) -> Spans:
        return self.on if value else self.off

    def seen(self, value: bool, start: float, end: float) -> Span | None:
        """A span of this value that a sample shows to lie in the window."""
        for span in self.spans(value).touching(start, end) if start < end else ():
            if span.start.high <= end + EPSILON and span.end.low >= start - EPSILON:
                first, last = max(start, span.start.high), min(end, span.end.low)
                gap = self.gaps.within(first, last)
                if not (gap and gap[0] < first and last < gap[1]):
                    return span
        return None

    def surely(self, value: bool, moment: Bracket) -> bool:
        """Whether it had this value, wherever in its bracket the moment lies."""
        span = self.spans(value).first(moment.high - 2 * EPSILON)
        return span is not None and span.start.high <= moment.low + EPSILON and before(moment, span.end)

    def edges_after(self, time: float) -> Iterator[Bracket]:
        """The edges that may come after `time`."""
        return (self.edges[i] for i in range(bisect_right(self._edge_ends, time + EPSILON), len(self.edges)))


def line_of(spans: Sequence[Span], start: float, end: float) -> Line:
    """One that is on in these spans, which are in order and apart."""
    edges = [edge for span in spans for edge in (span.start, span.end) if edge.low < end]
    since, until = [start, *(edge.high for edge in edges)], [*(edge.low for edge in edges), end]
    return Line(Channel(np.array(since), np.array(until), np.resize([0.0, 1.0], len(since))))
