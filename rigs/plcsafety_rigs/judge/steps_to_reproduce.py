"""The input changes that led up to a failure, as steps that an operator can follow."""

from itertools import islice

from plcsafety.project.quantities import show_duration
from plcsafety_rigs.judge.history import StateHistory
from plcsafety_rigs.judge.timeline import EPSILON
from plcsafety_rigs.rules.conditions import all_of, signal

_MOST_STEPS = 24
_MOST_CHANGES_READ = 999  # of one input, so that a chattering contact does not make this slow
_SHORTEST_WAIT = 4  # response times; a shorter pause is only the time that a step takes


class StepsToReproduce:
    """The steps begin at the last time of normal running: all inputs at their normal values, and the output allowed."""

    def __init__(self, history: StateHistory) -> None:
        self._history = history
        normal = history.rule.normal_inputs
        self._inputs_are_normal = all_of(signal(role) if value else ~signal(role) for role, value in normal.items())

    def last_normal_time(self, before: float) -> float | None:
        history = self._history
        for index in range(history.index_at(before - 2 * EPSILON), -1, -1):
            interval = history.intervals[index]
            if not history.surely(self._inputs_are_normal, interval):
                continue
            if not history.may_be_prohibited(history.rule.main_output, interval):
                return min(interval.end, before)
        return None

    def up_to(self, time: float) -> list[str]:
        normal = self.last_normal_time(time)
        if normal == time and not self._has_edge_at(time):
            # Nothing is happening at the failure, so its cause lies in the input changes before.
            normal = self.last_normal_time(self._start_of_normal_inputs(time))
        if normal is None:
            steps = ["Begin as the trace does.", *self._steps_between(self._history.start, time)]
        else:
            steps = ["Begin with the machine running.", *self._steps_between(normal - 2 * EPSILON, time)]
        if len(steps) > _MOST_STEPS:
            return [steps[0], "...", *steps[2 - _MOST_STEPS :]]
        return steps

    def _has_edge_at(self, time: float) -> bool:
        lines = self._history.lines
        next_edges = (next(lines[role].edges_after(time - 2 * EPSILON), None) for role in self._history.rule.inputs)
        return any(edge is not None and edge.high <= time + EPSILON for edge in next_edges)

    def _start_of_normal_inputs(self, time: float) -> float:
        history = self._history
        index = history.index_at(time - 2 * EPSILON)
        while index > 0 and history.surely(self._inputs_are_normal, history.intervals[index - 1]):
            index -= 1
        return history.intervals[index].start

    def _changes_between(self, start: float, end: float) -> list[tuple[float, str, bool]]:
        changes = []
        for role in self._history.rule.inputs:
            line = self._history.lines[role]
            for value in (True, False):
                for span in islice(line.spans(value).touching(start, end + 2 * EPSILON), _MOST_CHANGES_READ):
                    if max(start, line.start) < span.start.high <= end + EPSILON:
                        changes.append((span.start.high, role, value))
        return sorted(changes)

    def _steps_between(self, start: float, end: float) -> list[str]:
        prompts = self._history.rule.spec.prompts
        changes = self._changes_between(start, end)
        next_times = [at for at, _, _ in changes[1:]] + [end]
        steps = []
        for (at, role, value), next_time in zip(changes, next_times, strict=False):
            steps.append(prompts.get((role, value), f"Set {role} to {str(value).lower()}."))
            if next_time - at > _SHORTEST_WAIT * self._history.response_time:
                steps.append(f"Wait {show_duration(round(next_time - at, 2))}.")
        return steps
