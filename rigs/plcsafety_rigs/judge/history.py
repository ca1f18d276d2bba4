"""A whole trace put through the monitor: what the rule could be in, at every instant."""

from bisect import bisect_right
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import partial
from itertools import groupby

from plcsafety_rigs.judge.monitor import Edge, Interval, Monitor, Window
from plcsafety_rigs.judge.timeline import EPSILON, Gaps, Line
from plcsafety_rigs.rules.automaton import Automaton
from plcsafety_rigs.rules.conditions import Condition
from plcsafety_rigs.rules.rule import Rule

# At one time: a bracket that ends there, then exact edges, then a bracket that begins there.
_ENDS, _SIGHT, _EXACT_BEGINS, _EXACT_ENDS, _BEGINS = range(5)


class StateHistory:
    """`lines` has the rule's inputs and outputs. A gap longer than `blind` can hide a whole situation.

    After a gap that ends in one of the `repeated` windows, it begins afresh, as a new trace does.
    """

    def __init__(
        self, rule: Rule, lines: Mapping[str, Line], end: float, blind: float, repeated: Collection[Window] = ()
    ) -> None:
        self._repeated = repeated
        self.rule, self.lines, self.automaton, self.blind = rule, lines, Automaton(rule), blind
        inputs = {role: lines[role] for role in self.automaton.roles}
        self.input_gaps = Gaps([gap for line in inputs.values() for gap in line.gaps])
        self.start, self.end = min(line.start for line in inputs.values()), end
        monitor = Monitor(self.automaton, self.start, self._at_first())
        for time, *_, tell in sorted(self._events(monitor, inputs), key=lambda event: event[:3]):
            monitor.advance(min(time, end))
            tell()
        monitor.advance(end)
        self.stretches = monitor.stretches
        self._ends = [stretch.end for stretch in self.stretches]
        self._answers: dict[tuple[Condition, frozenset[int]], tuple[bool, bool]] = {}

    def _at_first(self) -> list[int]:
        """A machine that is found running is taken to have been started lawfully, if it can have been."""
        automaton = self.automaton
        configs = list(automaton.possible(tuple(self.lines[role].first for role in automaton.roles)))
        for duty in self.rule.duties:
            output = self.lines[duty.role]
            if output.on.first(self.start, output.start + duty.limit) and not duty.starts_only:
                configs = [config for config in configs if not automaton.ban(duty, config)] or configs
        return configs

    def _afresh(self, time: float, configs: list[int]) -> list[int]:
        for duty in self.rule.duties if any(start <= time <= end for start, end in self._repeated) else ():
            if self.lines[duty.role].seen(True, time, time + duty.limit) and not duty.starts_only:
                configs = [config for config in configs if not self.automaton.ban(duty, config)] or configs
        return configs

    def _events(
        self, monitor: Monitor, inputs: Mapping[str, Line]
    ) -> Iterator[tuple[float, int, int, Callable[[], None]]]:
        for role, line in inputs.items():
            low = high = -float("inf")
            for index, bracket in enumerate(line.edges):
                low = max(low, round(min(bracket.low, bracket.high), 9))
                high = max(high, low, round(bracket.high, 9))
                edge = Edge((role, line.first == bool(index % 2)), (low, high))
                yield low, _EXACT_BEGINS if low == high else _BEGINS, index, partial(monitor.may_come, edge)
                yield high, _EXACT_ENDS if low == high else _ENDS, index, partial(monitor.has_come, edge)
        for start, end in self.input_gaps:
            if end - start > self.blind + EPSILON:
                yield round(start, 9), _BEGINS, 0, monitor.lose_sight
                yield round(end, 9), _SIGHT, 0, partial(monitor.regain_sight, partial(self._afresh, end))
            else:
                yield round(end, 9), _SIGHT, 0, monitor.blink

    def index_at(self, time: float) -> int:
        return min(bisect_right(self._ends, time + EPSILON), len(self._ends) - 1)

    def between(self, start: float, end: float) -> list[Interval]:
        return self.stretches[self.index_at(start) : max(self.index_at(end - 2 * EPSILON), self.index_at(start)) + 1]

    def _answer(self, condition: Condition, stretch: Interval) -> tuple[bool, bool]:
        if (answer := self._answers.get((condition, stretch.configs))) is None:
            each = [self.automaton.holds(condition, config) for config in stretch.configs]
            answer = self._answers[condition, stretch.configs] = all(each), any(each)
        return answer

    def surely(self, condition: Condition, stretch: Interval) -> bool:
        return not stretch.blind and self._answer(condition, stretch)[0]

    def perhaps(self, condition: Condition, stretch: Interval) -> bool:
        return self._answer(condition, stretch)[1]

    def while_surely(self, condition: Condition) -> Iterator[Window]:
        return self._windows(partial(self.surely, condition))

    def while_perhaps(self, condition: Condition) -> Iterator[Window]:
        return self._windows(partial(self.perhaps, condition))

    def _windows(self, holds: Callable[[Interval], bool]) -> Iterator[Window]:
        for held, group in groupby(self.stretches, holds):
            if held:
                stretches = list(group)
                yield stretches[0].start, stretches[-1].end
