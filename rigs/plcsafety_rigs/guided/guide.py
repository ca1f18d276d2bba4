"""Turns the trace so far into the progress of each step.

1. The procedure's judge judges the whole trace. Nothing is judged in a gap, such as a pause.
2. `doubts` removes the doubts whose step has been done again.
3. `ticks` ticks off the steps that were seen.
4. `doubts` marks the steps that have a doubt or a failure.
5. `hints` says why an attempt at an open step did not count.
"""

from collections.abc import Sequence
from dataclasses import replace

from plcsafety.checks import Check
from plcsafety.project.tests import Test
from plcsafety.trace import Trace
from plcsafety_rigs.guided.attempts import RecordedSignals
from plcsafety_rigs.guided.cannot_pass import checks_lacking_a_role
from plcsafety_rigs.guided.doubts import DoubtReview
from plcsafety_rigs.guided.hints import Hints
from plcsafety_rigs.guided.progress import GuidedProgress, StepProgress
from plcsafety_rigs.guided.step_list import ListedStep, list_steps
from plcsafety_rigs.guided.ticks import progress_of_step
from plcsafety_rigs.guided.timing import INSTANT, Timing
from plcsafety_rigs.judge.evaluation import Judgement
from plcsafety_rigs.judge.timeline import Window
from plcsafety_rigs.procedure import Procedure


class Guide:
    """Follows one guided run, from its start or from where it is resumed."""

    def __init__(self, test: Test, procedure: Procedure, lag: float) -> None:
        """`lag` is the longest update time of any role, in seconds."""
        self.timing = Timing.of(test, lag)
        self._test = test
        self._procedure = procedure
        self._checks_lacking_a_role = checks_lacking_a_role(test)
        self._repeated_at: list[float] = []
        self._current_number: int | None = None
        # These two need the first trace.
        self._steps: list[ListedStep] = []
        self._hints: Hints | None = None

    def progress(self, trace: Trace, chosen_step: int | None = None) -> GuidedProgress:
        """`chosen_step` is the number of the step that the operator wants to do next."""
        procedure = self._procedure
        signals = RecordedSignals.of(trace, self._test)
        judgement = self._judge(trace, signals)
        if self._hints is None:
            assert procedure.steps
            self._steps = list_steps(procedure.steps(self._test), judgement, self._test.waive)
            self._hints = Hints(self.timing, procedure.prompts, procedure.running(self._test), trace.end)

        if repeated_at := list(self._review(judgement, signals).removed_by_a_repeat()):
            self._repeated_at += repeated_at
            judgement = self._judge(trace, signals)

        steps = [progress_of_step(each, judgement, signals, self.timing, procedure.prompts) for each in self._steps]
        for affected in self._review(judgement, signals).affected_steps():
            steps[affected.number - 1] = affected
        steps = self._hints.added_to(steps, signals, self._current_number)

        current = _next_step(steps, chosen_step)
        self._current_number = current.number if current else None
        checks = [_with_unfinished_steps(check, steps) for check in judgement.checks]
        return GuidedProgress(steps, checks, current, tuple(self._repeated_at))

    def _judge(self, trace: Trace, signals: RecordedSignals) -> Judgement:
        margin = self.timing.slowest_response
        without_doubts: list[Window] = [(start - margin, end + margin) for start, end in signals.gaps]
        without_doubts += [(at - INSTANT, at + INSTANT) for at in self._repeated_at]
        return self._procedure.evaluate(trace, self._test, without_doubts)

    def _review(self, judgement: Judgement, signals: RecordedSignals) -> DoubtReview:
        return DoubtReview(judgement, self._steps, signals, self.timing, self._checks_lacking_a_role)


def _next_step(steps: Sequence[StepProgress], chosen_step: int | None) -> StepProgress | None:
    unfinished = [each for each in steps if not each.is_finished]
    for each in unfinished:
        if each.number == chosen_step:
            return each
    return unfinished[0] if unfinished else None


def _with_unfinished_steps(check: Check, steps: Sequence[StepProgress]) -> Check:
    """A step can ask for more than the judge does, such as a longer wait. So a pass can have an unfinished step.

    If the repeat of that step is only advised, the check passes with a remark. Otherwise it is inconclusive.
    """
    unfinished = [each for each in steps if not each.is_finished and each.remark and check.id in each.step.checks]
    if check.verdict != "pass" or not unfinished:
        return check
    for each in unfinished:
        if not each.is_advice:
            return replace(check, verdict="inconclusive", reason=f"step {each.number} was not finished")
    first = unfinished[0]
    return replace(check, reason=f"step {first.number} was not done as asked. {first.remark.removesuffix('.')}")
