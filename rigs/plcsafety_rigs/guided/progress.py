"""The progress of a guided run. The terminal and the page both show this."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from plcsafety.checks import Check, cells_of
from plcsafety.grid import Grid
from plcsafety.language.translation import translate_text
from plcsafety_rigs.guided.steps import Step

State = Literal["open", "again", "seen", "failed", "unsure"]


@dataclass(frozen=True, slots=True)
class StepProgress:
    """The progress of one step.

    Attributes:
        state: "again" follows an attempt that did not count. "unsure" is a doubt that no repeat can remove.
        measured: The bracket of the slowest stop, in seconds.
        at: The time of what gave it this state.
        is_advice: The repeat is only advised. The attempt was enough for the judge, but was not done as asked.
    """

    number: int
    step: Step
    state: State = "open"
    remark: str = ""
    measured: tuple[float, float] | None = None
    at: float | None = None
    is_advice: bool = False

    @property
    def is_finished(self) -> bool:
        return self.state not in ("open", "again")

    def to_json(self) -> dict[str, Any]:
        return {
            "number": self.number,
            "text": translate_text(self.step.text),
            "state": self.state,
            "remark": translate_text(self.remark),
            "measured": self.measured,
            "at": self.at,
            "is_advice": self.is_advice,
        }


@dataclass(frozen=True, slots=True)
class GuidedProgress:
    """The progress of all steps, and the results of the checks so far.

    Attributes:
        current: The step to do next.
        repeated_at: The times of the attempts that were in doubt, and were done again.
    """

    steps: Sequence[StepProgress]
    checks: Sequence[Check]
    current: StepProgress | None
    repeated_at: Sequence[float] = ()

    @property
    def failures(self) -> list[str]:
        return [f"{check.id}: {check.violation or check.reason}" for check in self.checks if check.verdict == "fail"]

    @property
    def is_complete(self) -> bool:
        return all(step.is_finished for step in self.steps)

    @property
    def has_all_required_steps(self) -> bool:
        return all(step.is_finished or step.is_advice for step in self.steps)

    def to_json(self) -> dict[str, Any]:
        cells = cells_of(self.checks)
        return {
            "steps": [step.to_json() for step in self.steps],
            "current": self.current and self.current.number,
            "failures": list(map(translate_text, self.failures)),
            "grid": Grid.of(cells).to_json() if cells else None,
        }
