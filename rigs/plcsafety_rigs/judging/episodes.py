"""What the muting sensors allow: from the first sensor covered until all are free again.

Two sensors are an entry pair alone. Of four, the exit pair can take the muting over from the entry
pair, as in PLCopen's SF_MutingPar and SF_MutingSeq.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from plcsafety.project.tests import SENSORS, Test
from plcsafety.trace import Bracket
from plcsafety_rigs.judging.timeline import EPSILON, Line, Span, before, earliest, overlap


@dataclass(frozen=True, slots=True)
class Edge:
    sensor: int  # 1 to 4
    covered: bool
    at: Bracket


@dataclass(frozen=True, slots=True)
class Cause:
    """Why there is no muting: the check it belongs to, and when the controller could first have known."""

    check: str
    known_at: float
    counts: bool = True


@dataclass(frozen=True, slots=True)
class Episode:
    span: Span
    edges: Sequence[Edge]
    start: Bracket | None = None  # the entry pair is complete
    refused: Cause | None = None
    doubt: tuple[str, str] | None = None  # a check, and why the muting may not be valid
    end: Bracket | None = None
    ended_by: Cause | None = None
    returned: Bracket | None = None  # a sensor came back after the end
    owed_until: float = -math.inf  # until then, switching off is a failure to mute

    def covered_at(self, moment: Bracket) -> int | None:
        """How many sensors were covered, if no edge leaves that in doubt."""
        if any(overlap(edge.at, moment) for edge in self.edges):
            return None
        return sum(1 if edge.covered else -1 for edge in self.edges if before(edge.at, moment))


def episodes(lines: Mapping[str, Line], test: Test, trace_end: float) -> list[Episode]:
    edges = [
        Edge(number, covered, at)
        for number, role in enumerate(SENSORS, 1)
        if role in lines
        for span in lines[role].on
        for covered, at in ((True, span.start), (False, span.end))
    ]
    edges.sort(key=lambda edge: (edge.at.high, edge.at.low, edge.covered))
    found = []
    last: Edge | None = None
    for group in _groups(edges):
        episode = _Reading(group, lines, test).episode()
        pairs = pairwise([last, *group] if last else group)
        if any(a.covered != b.covered and a.sensor != b.sensor and overlap(a.at, b.at) for a, b in pairs):
            episode = replace(episode, doubt=("rearm", "the order of two sensor edges is not known"), refused=None)
        found.append(replace(episode, owed_until=-math.inf if episode.doubt else min(episode.owed_until, trace_end)))
        last = group[-1]
    return found


def _groups(edges: Sequence[Edge]) -> Iterator[list[Edge]]:
    group: list[Edge] = []
    covered = 0
    for edge in edges:
        group.append(edge)
        covered += 1 if edge.covered else -1
        if covered == 0:
            yield group
            group = []


class _Reading:
    def __init__(self, edges: Sequence[Edge], lines: Mapping[str, Line], test: Test) -> None:
        self._edges, self._lines, self._test = edges, lines, test
        self._first, self._second = edges[:2]
        self._ordered = test.arrangement == "four-sequential"
        self._forward = self._first.sensor <= 2
        self._entry, self._exit = ((1, 2), (3, 4)) if self._forward else ((4, 3), (2, 1))
        self._discrepancy: float = test.limits.get("discrepancy_time", math.inf)
        self._slack: float = test.limits["response_time"]

    def episode(self) -> Episode:
        first, second = self._first, self._second
        episode = Episode(Span(first.at, self._edges[-1].at), self._edges)
        if not second.covered:
            return episode
        episode = self._ending(replace(episode, start=second.at))
        refused, doubt = self._objection()
        enable = self._lines.get("muting_enable")
        # PLCopen's blocks want the enable from the first sensor on, so without that nothing is owed.
        if refused or (enable and not enable.surely(True, Bracket(first.at.low, second.at.high))):
            episode = replace(episode, owed_until=-math.inf)
        return replace(episode, refused=refused, doubt=None if refused else doubt)

    def _objection(self) -> tuple[Cause | None, tuple[str, str] | None]:
        first, second, doubt = self._first, self._second, None
        wrong_way = self._test.direction == ("backward" if self._forward else "forward")
        wrong_order = self._ordered and first.sensor != self._entry[0]
        if second.sensor not in self._entry or wrong_way or (wrong_order and before(first.at, second.at)):
            return Cause("sequence", first.at.low - self._slack), None
        if self._ordered and not before(first.at, second.at):
            doubt = "sequence", "the order of the first two sensors is not known"
        apart = second.at - first.at
        if apart.low > self._discrepancy + EPSILON:
            return Cause("discrepancy", first.at.low + self._discrepancy - self._slack), None
        if apart.high > self._discrepancy + EPSILON:
            doubt = "discrepancy", "the sensors may have been further apart than discrepancy_time"
        for role, check, counts in (
            ("muting_enable", "muting-enable", True),
            ("curtain_clear", "single-sensor", False),
        ):
            if line := self._lines.get(role):
                if line.surely(False, second.at):
                    return Cause(check, first.at.low - self._slack, counts), None
                if not line.surely(True, second.at):
                    doubt = check, f"{role} may have been off when the second sensor came"
        return None, doubt

    def _ending(self, episode: Episode) -> Episode:
        index, cause, regular_until = self._last_edge()
        end = self._edges[index].at
        longest: float = self._test.limits["max_muting_time"]
        timeout = self._second.at + longest
        # PLCopen's timer starts at the first sensor, so a controller may end the muting that much sooner.
        expiry = self._first.at.low + longest - self._slack
        if before(timeout, end):
            cause = Cause("muting-timeout", expiry)
        back = (e.at for e in self._edges[index:] if e.covered and cause.check != "muting-timeout")
        return replace(
            episode,
            end=earliest(end, timeout),
            ended_by=cause,
            returned=next(back, None),
            owed_until=min(expiry, regular_until),
        )

    def _last_edge(self) -> tuple[int, Cause, float]:
        """The edge that ends the muting, its cause, and the time of the first irregular edge."""
        arrived: list[Edge] = []
        handed_over, spoilt, regular_until = False, None, math.inf
        for index, edge in enumerate(self._edges[2:], 2):
            ended = Cause("muting-end", edge.at.low - self._slack)
            if edge.sensor in self._entry:
                if edge.covered:
                    return index, replace(ended, check="rearm"), min(regular_until, edge.at.low)
                if not handed_over:
                    late = arrived and edge.at.high - arrived[0].at.low > self._discrepancy
                    return index, spoilt or ended, min(regular_until, arrived[0].at.low if late else math.inf)
            elif handed_over:
                return index, ended, regular_until
            elif spoilt is None:
                arrived.append(edge)
                spoilt = self._exit_objection(arrived)
                handed_over = len(arrived) == 2 and spoilt is None
                if spoilt or (handed_over and (edge.at - arrived[0].at).high > self._discrepancy and not self._ordered):
                    regular_until = arrived[0].at.low
        raise AssertionError("an episode ends with every sensor free")

    def _exit_objection(self, arrived: Sequence[Edge]) -> Cause | None:
        first, last = arrived[0], arrived[-1]
        if not last.covered:
            return Cause("sequence", first.at.low - self._slack, counts=False)
        if len(arrived) == 2 and self._ordered and first.sensor != self._exit[0] and before(first.at, last.at):
            return Cause("sequence", first.at.low - self._slack)
        if len(arrived) == 2 and not self._ordered and (last.at - first.at).low > self._discrepancy + EPSILON:
            return Cause("discrepancy", first.at.low + self._discrepancy - self._slack)
        return None
