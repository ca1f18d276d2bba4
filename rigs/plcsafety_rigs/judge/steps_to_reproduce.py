"""What led up to a moment of a trace, in the operator's words."""

from collections.abc import Mapping
from itertools import islice

from plcsafety.project.quantities import show_duration
from plcsafety_rigs.judge.history import StateHistory
from plcsafety_rigs.judge.timeline import EPSILON
from plcsafety_rigs.rules.conditions import all_of, signal

Prompts = Mapping[tuple[str, bool], str]
_MOST_STEPS = 24
_A_WAIT = 4  # response times; a shorter pause is only the time that a step takes


class Reteller:
    def __init__(self, history: StateHistory, prompts: Prompts) -> None:
        self._history, self._prompts = history, prompts
        self._at_rest = all_of(signal(role) if value else ~signal(role) for role, value in history.rule.rest.items())

    def last_at_rest(self, time: float) -> float | None:
        """The latest moment before `time` with every input at rest and the machine free to run."""
        history, duty = self._history, self._history.rule.duties[0]
        for index in range(history.index_at(time - 2 * EPSILON), -1, -1):
            stretch = history.stretches[index]
            if history.surely(self._at_rest, stretch) and not any(
                history.automaton.ban(duty, c) for c in stretch.configs
            ):
                return min(stretch.end, time)
        return None

    def _at_rest_since(self, time: float) -> float:
        history = self._history
        index = history.index_at(time - 2 * EPSILON)
        while index > 0 and history.surely(self._at_rest, history.stretches[index - 1]):
            index -= 1
        return history.stretches[index].start

    def __call__(self, time: float) -> list[str]:
        history, rest = self._history, self.last_at_rest(time)
        edges = (next(history.lines[role].edges_after(time - 2 * EPSILON), None) for role in history.rule.rest)
        is_at_an_edge = any(edge and edge.high <= time + EPSILON for edge in edges)
        if rest == time and not is_at_an_edge:  # nothing is going on, so the cause lies in what went before
            rest = self.last_at_rest(self._at_rest_since(time))
        since = history.start if rest is None else rest - 2 * EPSILON
        changes: list[tuple[float, str, bool]] = []
        for role in history.rule.rest:
            line = history.lines[role]
            for value in (True, False):
                starts = (
                    span.start.high for span in islice(line.spans(value).touching(since, time + 2 * EPSILON), 999)
                )
                changes += ((at, role, value) for at in starts if max(since, line.start) < at <= time + EPSILON)
        steps, last = ["Begin with the machine running." if rest is not None else "Begin as the trace does."], None
        for at, role, value in (*sorted(changes), (time, "", False)):
            if last is not None and at - last > _A_WAIT * history.blind:
                steps.append(f"Wait {show_duration(round(at - last, 2))}.")
            steps += [self._prompts.get((role, value), f"Set {role} to {str(value).lower()}.")] if role else []
            last = at
        return steps if len(steps) <= _MOST_STEPS else [steps[0], "...", *steps[2 - _MOST_STEPS :]]
