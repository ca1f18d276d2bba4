"""When each cause was tripped, and whether it was the only one."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate

from plcsafety.trace import Bracket
from plcsafety_rigs.judge.timeline import EPSILON, Gaps, Line, Span


@dataclass(frozen=True, slots=True, eq=False)
class Trip:
    """One time that a cause was tripped. No other cause can have been tripped from `alone_since` to `alone_until`."""

    cause: str
    start: Bracket
    end: Bracket
    alone_since: float
    alone_until: float

    def is_alone(self, start: float, end: float) -> bool:
        """Whether its start was recorded, and no other cause was tripped in the window."""
        start_is_recorded = math.isfinite(self.start.low)
        return start_is_recorded and self.alone_since <= start + EPSILON and end <= self.alone_until + EPSILON


class Trips:
    """The trips of all causes, in order of their starts. `gaps` are those of any cause."""

    def __init__(self, causes: Mapping[str, Line]) -> None:
        self.gaps = Gaps([gap for line in causes.values() for gap in line.gaps])
        spans = [(cause, span) for cause, line in causes.items() for span in line.off]
        spans.sort(key=lambda each: each[1].start.low)
        self._starts = [span.start.low for _, span in spans]
        self._latest_ends = list(accumulate((span.end.high for _, span in spans), max))
        self.all = [
            Trip(cause, span.start, span.end, since, until)
            for (cause, span), since, until in zip(spans, _alone_since(spans), _alone_until(spans), strict=True)
        ]

    def touching(self, start: float, end: float, causes: Collection[str] | None = None) -> list[Trip]:
        """Those that may reach into the window."""
        first = bisect_left(self._latest_ends, start - EPSILON)
        last = bisect_right(self._starts, end + EPSILON)
        trips = [trip for trip in self.all[first:last] if trip.end.high >= start - EPSILON]
        return trips if causes is None else [trip for trip in trips if trip.cause in causes]

    def latest(self, time: float, causes: Collection[str]) -> Trip | None:
        """The last trip of these causes that had begun by then."""
        for index in reversed(range(bisect_right(self._starts, time + EPSILON))):
            if self.all[index].cause in causes:
                return self.all[index]
        return None


def _alone_since(spans: Sequence[tuple[str, Span]]) -> list[float]:
    """For each trip, the latest end of an earlier trip of another cause."""
    since = []
    last_ends: dict[str, float] = {}
    for cause, span in spans:
        since.append(max((end for other, end in last_ends.items() if other != cause), default=-math.inf))
        last_ends[cause] = span.end.high
    return since


def _alone_until(spans: Sequence[tuple[str, Span]]) -> list[float]:
    """For each trip, the start of the next trip of another cause."""
    until = [math.inf] * len(spans)
    for index in reversed(range(len(spans) - 1)):
        cause, _ = spans[index]
        next_cause, next_span = spans[index + 1]
        until[index] = until[index + 1] if next_cause == cause else next_span.start.low
    return until
