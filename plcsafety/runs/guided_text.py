"""Shows the progress of a guided run as lines of text, for the terminal."""

from collections.abc import Callable

from plcsafety.language.translation import ENGLISH, _, current_language, translate_text
from plcsafety.runs.status_line import StatusLine
from plcsafety_rigs.guided.loop import IDLE_TIME_WITH_STEPS_LEFT
from plcsafety_rigs.guided.progress import GuidedProgress, StepProgress

_MARKS = {"open": "[ ]", "seen": "[✓]", "failed": "[✗]", "again": "[!]", "unsure": "[?]"}


class GuidedTextOutput:
    """Shows all steps when it is first called, and after that only what has changed."""

    def __init__(self, show_line: Callable[[str], None]) -> None:
        self._show_line = show_line
        self._previous: GuidedProgress | None = None

    def __call__(self, progress: GuidedProgress) -> None:
        previous = self._previous
        self._previous = progress
        changed_steps = []
        if previous is None:
            self._show_all_steps(progress)
        else:
            pairs = zip(previous.steps, progress.steps, strict=True)
            changed_steps = [new for old, new in pairs if _has_new_result(old, new)]
        for step in changed_steps:
            self._show_step_result(step)
        self._show_new_failures(previous, progress)
        if progress.current and (changed_steps or previous is None):
            self._show_next_step(progress, progress.current)

    def _show_status(self, mark: str, text: str) -> None:
        self._show_line(StatusLine(f"{mark} {text}"))

    def _show_all_steps(self, progress: GuidedProgress) -> None:
        if current_language() != ENGLISH:
            self._show_status("[i]", _("A language model made this translation."))
        self._show_line(_("Do the steps in any order. Before each, put everything back, and start the machine."))
        for each in progress.steps:
            self._show_status(_MARKS[each.state], f"{each.number}. {translate_text(each.step.text)}")

    def _show_step_result(self, step: StepProgress) -> None:
        labels = {
            "seen": _("seen"),
            "failed": _("FAILED"),
            "again": _("again, please"),
            "unsure": _("cannot tell"),
        }
        text = f"{step.number}: {labels[step.state]}. {translate_text(step.remark)}"
        self._show_status(_MARKS[step.state], text.rstrip())

    def _show_new_failures(self, previous: GuidedProgress | None, progress: GuidedProgress) -> None:
        already_shown = _failed_checks(previous) if previous else []
        for check, failure in zip(_failed_checks(progress), progress.failures, strict=True):
            if check not in already_shown:
                self._show_status(_MARKS["failed"], f"{_('The test has failed.')} {translate_text(failure)}")

    def _show_next_step(self, progress: GuidedProgress, current: StepProgress) -> None:
        if progress.has_all_required_steps:
            time_limit = _(
                "Do the last steps as asked, or it ends with a warning after {seconds} s without a change.",
                seconds=round(IDLE_TIME_WITH_STEPS_LEFT),
            )
            self._show_line(time_limit)
        next_step = _(
            "{count} left. Next, {number}: {step}",
            count=sum(not step.is_finished for step in progress.steps),
            number=current.number,
            step=translate_text(current.step.text),
        )
        self._show_line(next_step)


def _failed_checks(progress: GuidedProgress) -> list[str]:
    """Return the ids of the failed checks, in the order of `progress.failures`."""
    return [check.id for check in progress.checks if check.verdict == "fail"]


def _has_new_result(old: StepProgress, new: StepProgress) -> bool:
    if new.state == "open":
        return False
    is_another_bad_attempt = new.state == "again" and new.at != old.at
    return new.state != old.state or is_another_bad_attempt
