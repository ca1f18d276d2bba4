"""The monitor follows a rule through a trace whose timing is uncertain.

Theory of operation
-------------------

A rule needs exact edges in a known order. A trace does not have them:

- An edge is only known to lie in a *bracket*, between the last sample before it and the first sample after it.
  Two edges whose brackets overlap may have come in either order.
- A timer that such an edge starts therefore has a bracket for its deadline too.
- Nothing is known of the time before the trace, or of a gap in the samples.

So the monitor does not keep one state of the rule. It keeps a set of *hypotheses*: every state that the samples leave
possible. It is told of events in order of time:

1. At the start, every state that fits the inputs is a hypothesis. Each running timer may have any time left.
2. When an edge's bracket opens (`edge_may_come`), each hypothesis splits into two. In one the edge has come, and in
   the other it has not. The same happens when the bracket of a timer's deadline opens.
3. When the bracket closes (`edge_has_come`), the hypotheses in which the edge has not come are dropped. Usually one is
   left. More are left if the order of two events mattered.
4. After a long gap the monitor starts again as in step 1. After a short gap it keeps its hypotheses, and adds those of
   step 1 as *excuse only*: an input may have changed and changed back unseen.

The result is a list of *intervals*, each with the states that are possible in it. The judge then asks about each:

    every possible state prohibits the output    an output that is on fails
    only some of them do                         an output that is on is inconclusive
    none does                                    the output may be on

Hypotheses that differ only in their timers' deadlines are merged, with the wider brackets. That keeps their number
small. It can add possibilities but never removes one, so it cannot cause a false pass or a false fail.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from plcsafety_rigs.judge.timeline import Window
from plcsafety_rigs.rules.automaton import Automaton, Event

_ON_THE_LIMIT = 1e-7  # seconds; added to each timer, so that a time exactly on a limit is within it
Deadlines = Mapping[str, Window]  # for each running timer, the earliest and the latest time at which it elapses


@dataclass(frozen=True, slots=True, eq=False)
class Edge:
    """A change of an input, and the bracket in which it lies."""

    event: Event
    window: Window


class Hypothesis(NamedTuple):
    """One course of events that the samples allow.

    Attributes:
        edges_passed: Of the edges whose brackets are open, those that have come.
        excuse_only: It needs an input change that a short gap hid. It can turn a fail into inconclusive, but it never
            causes a fail, and it never casts doubt on an output that the other hypotheses allow.
    """

    state: int
    edges_passed: frozenset[Edge]
    excuse_only: bool


@dataclass(frozen=True, slots=True)
class Interval:
    """A time in which the same states are possible.

    Attributes:
        excuse_states: Those of the excuse-only hypotheses.
        open_brackets: The span of all brackets, of edges and of timers, that are open in it. None if there is none.
        in_gap: The inputs were not seen for longer than the response time.
    """

    start: float
    end: float
    states: frozenset[int]
    excuse_states: frozenset[int]
    open_brackets: Window | None
    in_gap: bool


class Monitor:
    """Call `advance` up to the time of each event, and then the event's method. The result is in `intervals`."""

    def __init__(self, automaton: Automaton, start: float, states: Iterable[int]) -> None:
        self.now = start
        self.intervals: list[Interval] = []
        self._automaton = automaton
        self._open_edges: list[Edge] = []
        self._hypotheses: dict[Hypothesis, Deadlines] = {}
        self._open_gaps = 0
        self._shared_sets: dict[frozenset[int], frozenset[int]] = {}
        self._assume(Hypothesis(state, frozenset(), False) for state in states)

    def advance(self, until: float) -> None:
        """Let time pass with no change of an input. A new interval begins where a timer's bracket opens or closes."""
        while self.now < until:
            interval = self._next_interval(until)
            self.intervals.append(interval)
            self.now = interval.end
            if any(self._hypotheses.values()):
                self._branch()
                self._drop_overdue()

    def edge_may_come(self, edge: Edge) -> None:
        self._open_edges.append(edge)
        self._branch()

    def edge_has_come(self, edge: Edge) -> None:
        self._open_edges.remove(edge)
        before = self._hypotheses
        self._hypotheses = {}
        for hypothesis, deadlines in before.items():
            if edge in hypothesis.edges_passed:
                self._add(
                    Hypothesis(hypothesis.state, hypothesis.edges_passed - {edge}, hypothesis.excuse_only), deadlines
                )

    def long_gap_begins(self) -> None:
        self._open_gaps += 1

    def long_gap_ends(self, narrow: Callable[[list[int]], list[int]] = list) -> None:
        """Only the inputs are known again. `narrow` may rule out some of the states that fit them."""
        self._open_gaps -= 1
        candidates = self._with_unknown_past(excuse_only=False)
        assumed = set(narrow([each.state for each in candidates]))
        # Each order of the open edges must keep at least one hypothesis.
        covered = {each.edges_passed for each in candidates if each.state in assumed}
        self._hypotheses = {}
        self._assume(each for each in candidates if each.state in assumed or each.edges_passed not in covered)

    def short_gap_ends(self) -> None:
        self._assume(self._with_unknown_past(excuse_only=True))

    def _next_interval(self, until: float) -> Interval:
        now = self.now
        end = until
        low = math.inf
        high = -math.inf
        for deadlines in self._hypotheses.values():
            for earliest, latest in deadlines.values():
                if earliest > now:
                    end = min(end, earliest)
                else:
                    end = min(end, latest)
                    low = min(low, earliest)
                    high = max(high, latest)
        for edge in self._open_edges:
            low = min(low, edge.window[0])
            high = max(high, edge.window[1])
        open_brackets = (low, high) if low <= high else None
        states = self._states(excuse_only=False)
        return Interval(now, end, states, self._states(excuse_only=True), open_brackets, self._open_gaps > 0)

    def _with_unknown_past(self, *, excuse_only: bool) -> list[Hypothesis]:
        """Every hypothesis that has the same input values as a current one."""
        automaton = self._automaton
        current = {(automaton.states[each.state].inputs, each.edges_passed) for each in self._hypotheses}
        return [
            Hypothesis(state, edges_passed, excuse_only)
            for inputs, edges_passed in current
            for state in automaton.possible_states(inputs)
        ]

    def _assume(self, hypotheses: Iterable[Hypothesis]) -> None:
        """Add hypotheses whose timers may have been started at any time."""
        timers = self._automaton.timers
        for hypothesis in hypotheses:
            running = self._automaton.states[hypothesis.state].running_timers
            deadlines = {name: (self.now, self.now + timers[name].seconds + _ON_THE_LIMIT) for name in running}
            self._add(hypothesis, deadlines)
        self._branch()

    def _states(self, *, excuse_only: bool) -> frozenset[int]:
        found = frozenset([each.state for each in self._hypotheses if each.excuse_only is excuse_only])
        # A long trace has many intervals and few different sets. Sharing them saves memory.
        return self._shared_sets.setdefault(found, found)

    def _drop_overdue(self) -> None:
        """Drop each hypothesis in which a timer still runs although it must have elapsed."""
        self._hypotheses = {
            hypothesis: deadlines
            for hypothesis, deadlines in self._hypotheses.items()
            if all(latest > self.now for _, latest in deadlines.values())
        }

    def _add(self, hypothesis: Hypothesis, deadlines: Deadlines) -> bool:
        """Add it, or widen the deadlines of the same hypothesis. Return whether that changed anything."""
        known = self._hypotheses.get(hypothesis)
        if known is not None:
            deadlines = {
                name: (min(known[name][0], earliest), max(known[name][1], latest))
                for name, (earliest, latest) in deadlines.items()
            }
            if deadlines == known:
                return False
        self._hypotheses[hypothesis] = deadlines
        return True

    def _branch(self) -> None:
        """Add the hypotheses in which the events that may have happened by now have happened, in every order."""
        automaton = self._automaton
        unexplored = list(self._hypotheses)
        while unexplored:
            hypothesis = unexplored.pop()
            deadlines = self._hypotheses[hypothesis]
            for event, (low, high), edges_passed in self._next_events(hypothesis, deadlines):
                state = automaton.step(hypothesis.state, event)
                new_deadlines = {}
                for name in automaton.states[state].running_timers:
                    # A timer that this event starts has the event's bracket, later by its own time.
                    seconds = automaton.timers[name].seconds + _ON_THE_LIMIT
                    new_deadlines[name] = deadlines.get(name) or (low + seconds, high + seconds)
                successor = Hypothesis(state, edges_passed, hypothesis.excuse_only)
                if self._add(successor, new_deadlines):
                    unexplored.append(successor)

    def _next_events(self, hypothesis: Hypothesis, deadlines: Deadlines) -> list[tuple[Event, Window, frozenset[Edge]]]:
        """Each event that can come next, its bracket, and the open edges that have then come."""
        passed = hypothesis.edges_passed
        events: list[tuple[Event, Window, frozenset[Edge]]]
        events = [((timer, None), window, passed) for timer, window in deadlines.items() if window[0] <= self.now]
        # The edges of one input keep their order, so only its first open edge can come next.
        first_of_role = {edge.event[0]: edge for edge in reversed(self._open_edges) if edge not in passed}
        return events + [(edge.event, edge.window, passed | {edge}) for edge in first_of_role.values()]
