"""The states that a rule could be in at each instant of a trace."""

import math
from bisect import bisect_right
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import partial
from itertools import groupby
from typing import NamedTuple

from plcsafety_rigs.judge.monitor import Edge, Interval, Monitor
from plcsafety_rigs.judge.timeline import EPSILON, Gaps, Line, Window
from plcsafety_rigs.rules.automaton import Automaton
from plcsafety_rigs.rules.conditions import Condition
from plcsafety_rigs.rules.requirements import OutputRequirement
from plcsafety_rigs.rules.rule import Rule

# The order of events that have the same time. An exact edge is a bracket of no width.
_BRACKET_CLOSES, _GAP_ENDS, _EXACT_OPENS, _EXACT_CLOSES, _BRACKET_OPENS = range(5)
_DIGITS = 9  # times are rounded to nanoseconds, so that equal times compare as equal


class _MonitorCall(NamedTuple):
    time: float
    rank: int
    edge_number: int
    call: Callable[[], None]


class StateHistory:
    """Runs a whole trace through the monitor, and answers what surely or possibly held in it.

    Attributes:
        lines: The rule's inputs and outputs.
        response_time: A longer gap in the inputs could hide a whole demand and its stop.
    """

    def __init__(
        self, rule: Rule, lines: Mapping[str, Line], end: float, response_time: float, repeated: Collection[Window] = ()
    ) -> None:
        """After a gap that ends in one of the `repeated` windows, the trace is treated as if it began there."""
        self.rule = rule
        self.lines = lines
        self.response_time = response_time
        self.automaton = Automaton(rule)
        self._repeated = repeated
        inputs = {role: lines[role] for role in self.automaton.roles}
        self.input_gaps = Gaps([gap for line in inputs.values() for gap in line.gaps])
        self.start = min(line.start for line in inputs.values())
        self.end = end

        monitor = Monitor(self.automaton, self.start, self._states_at_start())
        calls = [*_edge_calls(monitor, inputs), *self._gap_calls(monitor)]
        for each in sorted(calls, key=lambda each: each[:3]):
            monitor.advance(min(each.time, end))
            each.call()
        monitor.advance(end)

        self.intervals = monitor.intervals
        self._ends = [interval.end for interval in self.intervals]
        self._answers: dict[tuple[Condition, frozenset[int]], tuple[bool, bool]] = {}

    def _states_at_start(self) -> list[int]:
        """A machine that runs when the trace begins is assumed to have been started correctly, if it can have been."""
        inputs = tuple(self.lines[role].first for role in self.automaton.roles)
        states = list(self.automaton.possible_states(inputs))
        for output in self.rule.outputs:
            line = self.lines[output.role]
            if not output.starts_only and line.on.first(self.start, line.start + output.limit):
                states = self._that_allow(output, states)
        return states

    def _states_after_gap(self, time: float, states: list[int]) -> list[int]:
        """The same assumption, but only where what the gap hid was done again."""
        if not any(start <= time <= end for start, end in self._repeated):
            return states
        for output in self.rule.outputs:
            if not output.starts_only and self.lines[output.role].seen(True, time, time + output.limit):
                states = self._that_allow(output, states)
        return states

    def _that_allow(self, output: OutputRequirement, states: list[int]) -> list[int]:
        return [state for state in states if not self.automaton.prohibition(output, state)] or states

    def _gap_calls(self, monitor: Monitor) -> Iterator[_MonitorCall]:
        for start, end in self.input_gaps:
            if end - start > self.response_time + EPSILON:
                gap_ends = partial(monitor.long_gap_ends, partial(self._states_after_gap, end))
                yield _MonitorCall(round(start, _DIGITS), _BRACKET_OPENS, 0, monitor.long_gap_begins)
                yield _MonitorCall(round(end, _DIGITS), _GAP_ENDS, 0, gap_ends)
            else:
                yield _MonitorCall(round(end, _DIGITS), _GAP_ENDS, 0, monitor.short_gap_ends)

    def index_at(self, time: float) -> int:
        """The number of the interval that holds this time."""
        return min(bisect_right(self._ends, time + EPSILON), len(self._ends) - 1)

    def between(self, start: float, end: float) -> list[Interval]:
        """The intervals that reach into the window, and at least the one at its start."""
        first = self.index_at(start)
        last = max(self.index_at(end - 2 * EPSILON), first)
        return self.intervals[first : last + 1]

    def may_be_prohibited(self, output: OutputRequirement, interval: Interval) -> bool:
        return any(self.automaton.prohibition(output, state) for state in interval.states)

    def surely(self, condition: Condition, interval: Interval) -> bool:
        """Whether it holds in every possible state. In a gap nothing is sure."""
        return not interval.in_gap and self._in_all_and_in_any(condition, interval)[0]

    def possibly(self, condition: Condition, interval: Interval) -> bool:
        return self._in_all_and_in_any(condition, interval)[1]

    def while_surely(self, condition: Condition) -> Iterator[Window]:
        return self._windows(partial(self.surely, condition))

    def while_possibly(self, condition: Condition) -> Iterator[Window]:
        return self._windows(partial(self.possibly, condition))

    def _in_all_and_in_any(self, condition: Condition, interval: Interval) -> tuple[bool, bool]:
        answer = self._answers.get((condition, interval.states))
        if answer is None:
            in_each = [self.automaton.holds(condition, state) for state in interval.states]
            answer = all(in_each), any(in_each)
            self._answers[condition, interval.states] = answer
        return answer

    def _windows(self, holds: Callable[[Interval], bool]) -> Iterator[Window]:
        for held, group in groupby(self.intervals, holds):
            if held:
                intervals = list(group)
                yield intervals[0].start, intervals[-1].end


def _edge_calls(monitor: Monitor, inputs: Mapping[str, Line]) -> Iterator[_MonitorCall]:
    for role, line in inputs.items():
        low = high = -math.inf
        for number, bracket in enumerate(line.edges):
            # The edges of one input keep their order, even where their brackets overlap.
            low = max(low, round(min(bracket.low, bracket.high), _DIGITS))
            high = max(high, low, round(bracket.high, _DIGITS))
            edge = Edge((role, line.value_after(number)), (low, high))
            opens, closes = (_EXACT_OPENS, _EXACT_CLOSES) if low == high else (_BRACKET_OPENS, _BRACKET_CLOSES)
            yield _MonitorCall(low, opens, number, partial(monitor.edge_may_come, edge))
            yield _MonitorCall(high, closes, number, partial(monitor.edge_has_come, edge))
