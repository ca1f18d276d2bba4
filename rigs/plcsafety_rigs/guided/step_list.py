"""Chooses the steps that one test needs, and numbers them."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from plcsafety_rigs.guided.steps import ALL_SITUATIONS, SituationKey, Step
from plcsafety_rigs.judge.evaluation import Judgement
from plcsafety_rigs.judge.observations import Occurrence


@dataclass(frozen=True, slots=True)
class ListedStep:
    """A step in the operator's list. `situations` are those of the step that this test needs."""

    number: int
    step: Step
    situations: Sequence[SituationKey]

    def is_for_any(self, checks: Collection[str]) -> bool:
        return any(check in checks for check, _ in self.situations)

    def occurrences(self, judgement: Judgement, checks: Collection[str] | None = None) -> list[Sequence[Occurrence]]:
        """For each of its situations, the times that it was seen. With `checks`, only for their situations."""
        return [
            judgement.observed[check].occurrences[situation]
            for check, situation in self.situations
            if checks is None or check in checks
        ]


def list_steps(steps: Iterable[Step], judgement: Judgement, waived: Collection[str]) -> list[ListedStep]:
    """The steps that show a needed situation. Then one more for each needed situation that has no step."""
    needed = {check: observed.situations for check, observed in judgement.observed.items() if check not in waived}
    listed: list[ListedStep] = []
    for step in steps:
        if situations := _needed_situations(step, needed):
            listed.append(ListedStep(len(listed) + 1, step, situations))

    with_a_step = {key for each in listed for key in each.situations}
    for check, texts in needed.items():
        for situation, text in texts.items():
            key = (check, situation)
            if key not in with_a_step:
                listed.append(ListedStep(len(listed) + 1, Step(f"Bring about {text}.", [key]), [key]))
    return listed


def _needed_situations(step: Step, needed: Mapping[str, Collection[str]]) -> list[SituationKey]:
    return [
        (check, situation)
        for check, shown in step.shows
        for situation in needed.get(check, ())
        if shown in (ALL_SITUATIONS, situation)
    ]
