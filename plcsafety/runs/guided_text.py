"""A guided run told in lines of text."""

from collections.abc import Callable

from plcsafety.language.translation import ENGLISH, _, current_language, translate_text
from plcsafety_rigs.guided.loop import GIVING_UP
from plcsafety_rigs.guided.progress import GuidedProgress, StepProgress

_MARKS = {"open": "[ ]", "seen": "[✓]", "failed": "[✗]", "again": "[!]", "unsure": "[?]"}


class GuidedTextOutput:
    """The whole list at first, and then each change. A line that begins with a bracket is no instruction."""

    def __init__(self, tell: Callable[[str], None]) -> None:
        self._tell = tell
        self._last: GuidedProgress | None = None

    def __call__(self, standing: GuidedProgress) -> None:
        last, self._last = self._last, standing
        if last is None:
            if current_language() != ENGLISH:
                self._tell(f"[i] {_('A language model made this translation.')}")
            self._tell(_("Do the steps in any order. Before each, put everything back, and start the machine."))
            for stage in standing.steps:
                self._tell(f"{_MARKS[stage.state]} {stage.number}. {translate_text(stage.step.text)}")
        news = [new for old, new in zip((last or standing).steps, standing.steps, strict=True) if _is_news(old, new)]
        words = {"seen": _("seen"), "failed": _("FAILED"), "again": _("again, please"), "unsure": _("cannot tell")}
        for stage in news:
            self._tell(
                f"{_MARKS[stage.state]} {stage.number}: {words[stage.state]}. {translate_text(stage.remark)}".rstrip()
            )
        known = {failure.partition(":")[0] for failure in last.failures} if last else set()
        for failure in (failure for failure in standing.failures if failure.partition(":")[0] not in known):
            self._tell(f"[✗] {_('The test has failed.')} {translate_text(failure)}")
        if (current := standing.current) and (news or last is None):
            if standing.is_enough:
                self._tell(
                    _(
                        "Do the last steps as asked, or it ends with a warning after {seconds} s without a change.",
                        seconds=round(GIVING_UP),
                    )
                )
            left = sum(not stage.is_settled for stage in standing.steps)
            self._tell(
                _(
                    "{count} left. Next, {number}: {step}",
                    count=left,
                    number=current.number,
                    step=translate_text(current.step.text),
                )
            )


def _is_news(old: StepProgress, new: StepProgress) -> bool:
    return new.state != "open" and (new.state != old.state or (new.state == "again" and new.at != old.at))
