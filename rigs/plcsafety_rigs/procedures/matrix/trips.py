"""When each cause was tripped, and whether it was the only one."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import accumulate

from plcsafety.trace import Bracket
from plcsafety_rigs.judge.timeline import EPSILON, Gaps, Line


@dataclass(frozen=True, slots=True, eq=False)
class Trip:
    """No other cause can have been tripped from `alone_since` to `alone_until`."""

    cause: str
    start: Bracket
    end: Bracket
    alone_since: float
    alone_until: float

    def is_alone(self, start: float, end: float) -> bool:
        is_seen = math.isfinite(self.start.low)
        return is_seen and self.alone_since <= start + EPSILON and end <= self.alone_until + EPSILON


class Trips:
    def __init__(self, causes: Mapping[str, Line]) -> None:
        self.gaps = Gaps([gap for line in causes.values() for gap in line.gaps])
        spans = sorted(((s, cause) for cause, line in causes.items() for s in line.off), key=lambda e: e[0].start.low)
        self._starts = [span.start.low for span, _ in spans]
        self._ended = list(accumulate((span.end.high for span, _ in spans), max))
        since, ends = [], dict[str, float]()
        for span, cause in spans:
            since.append(max((end for other, end in ends.items() if other != cause), default=-math.inf))
            ends[cause] = span.end.high
        until = [math.inf] * len(spans)
        for index in reversed(range(len(spans) - 1)):
            following, cause = spans[index + 1]
            until[index] = until[index + 1] if cause == spans[index][1] else following.start.low
        self.all = [Trip(cause, s.start, s.end, *alone) for (s, cause), *alone in zip(spans, since, until, strict=True)]

    def touching(self, start: float, end: float, causes: Collection[str] | None = None) -> list[Trip]:
        """Those that may reach into the window."""
        near = self.all[bisect_left(self._ended, start - EPSILON) : bisect_right(self._starts, end + EPSILON)]
        return [trip for trip in near if trip.end.high >= start - EPSILON and (causes is None or trip.cause in causes)]

    def latest(self, time: float, causes: Collection[str]) -> Trip | None:
        """The last of these causes to have been tripped by then."""
        earlier = (self.all[index] for index in reversed(range(bisect_right(self._starts, time + EPSILON))))
        return next((trip for trip in earlier if trip.cause in causes), None)
