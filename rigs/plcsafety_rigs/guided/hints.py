"""Tells the operator why an attempt ticked nothing off."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from plcsafety_rigs.guided.attempts import (
    SAMPLES_LOST,
    Attempt,
    Change,
    Mistake,
    RecordedSignals,
    attempts_at,
    machine_not_running,
    timing_mistake,
)
from plcsafety_rigs.guided.progress import StepProgress
from plcsafety_rigs.guided.steps import Step
from plcsafety_rigs.guided.timing import Timing
from plcsafety_rigs.rules.spec import Prompts


class _Candidate(NamedTuple):
    """A hint that could be given. The order of the fields makes the most likely one the largest."""

    is_for_current_step: bool
    moves: int
    step_number: int
    mistake: Mistake


class Hints:
    """Remembers the last hint of each step, and which changes of the inputs are already explained.

    The current step gets a timing hint at once. Another step gets a hint only when all its moves have come.
    """

    def __init__(self, timing: Timing, prompts: Prompts, outputs: Collection[str], start: float) -> None:
        """`outputs` are on while the machine runs. Changes up to `start` get no hint."""
        self._timing = timing
        self._prompts = prompts
        self._outputs = outputs
        self._explained_until = start
        self._by_step_number: dict[int, Mistake] = {}

    def added_to(
        self, steps: Sequence[StepProgress], signals: RecordedSignals, current: int | None
    ) -> list[StepProgress]:
        """Return the steps with their hints. `current` is the number of the step that the operator was shown."""
        finished_at = [each.at for each in steps if each.is_finished and each.at is not None]
        self._explained_until = max([self._explained_until, *finished_at])
        unexplained = [change for change in signals.changes if change.at > self._explained_until]
        if best := max(self._candidates(steps, unexplained, signals, current), default=None):
            self._by_step_number[best.step_number] = best.mistake
            self._explained_until = max(change.at for change in unexplained)
        return [self._with_hint(each) for each in steps]

    def _with_hint(self, progress: StepProgress) -> StepProgress:
        mistake = self._by_step_number.get(progress.number)
        if mistake is None or not _can_take_a_hint(progress):
            return progress
        return replace(progress, state="again", at=mistake.at, remark=mistake.text)

    def _candidates(
        self, steps: Sequence[StepProgress], changes: Sequence[Change], signals: RecordedSignals, current: int | None
    ) -> Iterator[_Candidate]:
        plausible = list(self._plausible_attempts(steps, changes))
        for progress in filter(_can_take_a_hint, steps):
            is_current = progress.number == current
            for attempt in attempts_at(progress.step, changes):
                moves = len(attempt.times)
                is_over = attempt.is_complete and attempt.times[-1] < signals.end - 2 * self._timing.slowest_response
                may_be_another_step = any(other.times[:moves] == attempt.times for other in plausible)
                mistake = None
                if is_current or (is_over and not may_be_another_step):
                    mistake = timing_mistake(attempt, self._prompts)
                if is_over and mistake is None:
                    mistake = self._other_mistake(progress.step, attempt, signals)
                if mistake:
                    yield _Candidate(is_current, moves, progress.number, mistake)

    def _plausible_attempts(self, steps: Sequence[StepProgress], changes: Sequence[Change]) -> Iterator[Attempt]:
        """What the operator may have meant: any attempt that kept its times, or one that is still under way."""
        for progress in steps:
            for attempt in attempts_at(progress.step, changes):
                is_under_way = not attempt.is_complete and not progress.is_finished
                if is_under_way or not timing_mistake(attempt, self._prompts):
                    yield attempt

    def _other_mistake(self, step: Step, attempt: Attempt, signals: RecordedSignals) -> Mistake | None:
        outputs = [signals.lines[role] for role in self._outputs if role in signals.lines]
        if step.from_running and (mistake := machine_not_running(attempt, outputs)):
            return mistake
        if signals.gaps.within(attempt.times[0], attempt.times[-1] + self._timing.slowest_response):
            return Mistake(attempt.times[-1], SAMPLES_LOST)
        return None


def _can_take_a_hint(progress: StepProgress) -> bool:
    return progress.state == "open" and not progress.remark
