"""Assigns the judge's doubts and failures to steps, and decides which doubts a repeat removes.

A doubt that comes from the operator's timing, from a gap or from one late sample is removed once its step has been
done again. Any other doubt stays, and so does every failure.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from plcsafety_rigs.guided.attempts import SAMPLES_LOST, RecordedSignals, attempts_at
from plcsafety_rigs.guided.progress import StepProgress
from plcsafety_rigs.guided.step_list import ListedStep
from plcsafety_rigs.guided.timing import INSTANT, Timing
from plcsafety_rigs.judge.evaluation import Judgement
from plcsafety_rigs.judge.observations import Remark

_LATE_SAMPLE = 3  # times the narrowest bracket of its signal
_RECENT_CHANGES = 12  # how many changes of the inputs are used to tell which step was tried
_MOST_FAILURES = 200  # of one check


@dataclass(frozen=True, slots=True)
class _Doubt:
    """The doubts of one instant, taken together.

    Attributes:
        remark: One that a repeat cannot remove, if there is one.
        tried: The step that the operator was trying. None if no step is for these checks.
    """

    remark: Remark
    checks: Collection[str]
    tried: ListedStep | None


@dataclass(frozen=True, slots=True)
class DoubtReview:
    """The doubts and failures of one judgement.

    Attributes:
        checks_lacking_a_role: Those that need a role that the run does not record.
    """

    judgement: Judgement
    steps: Sequence[ListedStep]
    signals: RecordedSignals
    timing: Timing
    checks_lacking_a_role: Collection[str]

    def removed_by_a_repeat(self) -> Iterator[float]:
        """The times of the doubts that no longer count."""
        for doubt in self._doubts():
            at = doubt.remark.at
            if at is None or not self._can_be_repeated(doubt.remark):
                continue
            by_situation = doubt.tried.occurrences(self.judgement, doubt.checks) if doubt.tried else []
            later = at + self.timing.response_time
            was_done_again = all(any(each.at > later for each in seen) for seen in by_situation)
            # Then the step is still open, and must be done in any case.
            is_unseen_after_a_gap = doubt.remark.due_to_inputs and self._follows_a_gap(at) and not all(by_situation)
            if was_done_again or is_unseen_after_a_gap:
                yield at

    def affected_steps(self) -> list[StepProgress]:
        """The progress of each step that has a doubt or a failure. If a step comes twice, its last entry counts."""
        to_repeat = []
        unsure = []
        for doubt in self._doubts():
            at = doubt.remark.at
            may_still_respond = at is not None and at > self.signals.end - self.timing.slowest_response
            if doubt.tried is None or may_still_respond:
                continue
            number = doubt.tried.number
            step = doubt.tried.step
            if at is not None and self._can_be_repeated(doubt.remark):
                remark = SAMPLES_LOST if self._follows_a_gap(at) else "It came too close to a limit to be judged."
                to_repeat.append(StepProgress(number, step, "again", remark, at=at))
            else:
                unsure.append(StepProgress(number, step, "unsure", _as_sentence(doubt.remark.text), at=at))
        return [*to_repeat, *unsure, *self._failed_steps()]

    def _failed_steps(self) -> Iterator[StepProgress]:
        for check, observed in self.judgement.observed.items():
            # In reverse, so that a step shows its first failure.
            for failure in reversed(observed.failures[:_MOST_FAILURES]):
                if tried := self._step_tried([check], failure.at or 0.0):
                    yield StepProgress(tried.number, tried.step, "failed", _as_sentence(failure.text), at=failure.at)

    def _doubts(self) -> Iterator[_Doubt]:
        by_time: dict[float | None, dict[str, Remark]] = {}
        for check, observed in self.judgement.observed.items():
            for remark in observed.doubts:
                if remark.at is None and check in self.checks_lacking_a_role:
                    continue  # no step caused it, and the check's step can still show a failure
                by_check = by_time.setdefault(remark.at, {})
                if check not in by_check or by_check[check].due_to_inputs:
                    by_check[check] = remark
        for at, by_check in by_time.items():
            most_serious = min(by_check.values(), key=self._can_be_repeated)
            tried = self._step_tried(by_check.keys(), math.inf if at is None else at)
            yield _Doubt(most_serious, by_check.keys(), tried)

    def _step_tried(self, checks: Collection[str], at: float) -> ListedStep | None:
        """Among these checks' steps, the one with the latest attempt. If several have it, the one with most moves."""
        recent = [change for change in self.signals.changes if change.at <= at + INSTANT][-_RECENT_CHANGES:]

        def best_attempt(listed: ListedStep) -> tuple[float, int]:
            attempts = attempts_at(listed.step, recent)
            return max(((attempt.times[-1], len(attempt.times)) for attempt in attempts), default=(-1.0, 0))

        candidates = [listed for listed in self.steps if listed.is_for_any(checks)]
        return max(candidates, key=best_attempt, default=None)

    def _can_be_repeated(self, doubt: Remark) -> bool:
        if doubt.due_to_inputs:
            return True
        if doubt.at is None or doubt.may_hide_a_stop_time:
            return False
        # What is left is a time that spans its limit. That is due to the machine, unless the samples were poor.
        return self._follows_a_gap(doubt.at) or self._has_a_late_sample(doubt.at)

    def _follows_a_gap(self, at: float) -> bool:
        """Whether a gap is so recent that a timer that is still running may have started in it."""
        earliest = at - self.timing.longest_limit - self.timing.slowest_response
        return self.signals.gaps.within(earliest, at) is not None

    def _has_a_late_sample(self, at: float) -> bool:
        """Whether an edge of the response that begins at this time has an unusually wide bracket."""
        for line in self.signals.lines.values():
            narrowest = min((edge.high - edge.low for edge in line.edges), default=0.0)
            too_wide = max(_LATE_SAMPLE * narrowest, self.timing.response_time / 5)
            for edge in line.edges:
                is_in_response = at - INSTANT <= edge.high and edge.low <= at + self.timing.slowest_response
                if is_in_response and edge.high - edge.low > too_wide:
                    return True
        return False


def _as_sentence(reason: str) -> str:
    """Other reasons can begin with a name from the project, whose case must be kept."""
    if reason.startswith("at "):
        return f"At {reason.removeprefix('at ')}."
    return f"{reason}."
