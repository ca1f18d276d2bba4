"""Finds the operator's attempts at a step in the changes of the inputs, and says why an attempt did not count."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from plcsafety.project.tests import Test
from plcsafety.trace import Bracket, Trace
from plcsafety_rigs.guided.steps import Move, Step, Variant, rounded
from plcsafety_rigs.judge.pulses import digital_lines
from plcsafety_rigs.judge.timeline import Gaps, Line
from plcsafety_rigs.rules.spec import Prompts

SAMPLES_LOST = "Samples were lost just then."
_JUST_BEFORE = 0.05  # seconds before an attempt, at which the machine must have been running


class Change(NamedTuple):
    """An input that took a new value."""

    at: float
    role: str
    value: bool

    def is_move(self, move: Move) -> bool:
        return self.role == move.role and self.value == move.value


class Mistake(NamedTuple):
    """Why an attempt did not count, in words for the operator."""

    at: float
    text: str


@dataclass(frozen=True, slots=True)
class RecordedSignals:
    """The true-or-false signals of the trace so far.

    Attributes:
        changes: Those of the inputs, in the order of time.
        gaps: The periods in which any role has no samples.
    """

    lines: Mapping[str, Line]
    changes: Sequence[Change]
    gaps: Gaps
    end: float

    @classmethod
    def of(cls, trace: Trace, test: Test) -> Self:
        lines = digital_lines(trace, test)
        gaps = Gaps([gap for channel in trace.channels.values() for gap in channel.gaps])
        return cls(lines, _changes_of(lines, test.vocabulary.inputs), gaps, trace.end)


@dataclass(frozen=True, slots=True)
class Attempt:
    """The first moves of a variant, or all of them, with the time of each."""

    variant: Variant
    times: Sequence[float]

    @property
    def is_complete(self) -> bool:
        return len(self.times) == len(self.variant)


def _changes_of(lines: Mapping[str, Line], inputs: Collection[str]) -> list[Change]:
    return sorted(
        Change(edge.high, role, line.value_after(index))
        for role, line in lines.items()
        if role in inputs
        for index, edge in enumerate(line.edges)
    )


def attempts_at(step: Step, changes: Sequence[Change]) -> Iterator[Attempt]:
    """An attempt begins at each change that is the first move of one of the step's variants."""
    for variant in step.variants:
        for index, change in enumerate(changes):
            if change.is_move(variant[0]):
                yield _follow(variant, changes[index : index + 2 * len(variant)])


def _follow(variant: Variant, changes: Sequence[Change]) -> Attempt:
    """Follow the variant for as long as each next change is its next move. The first change is its first move."""
    times = [changes[0].at]
    remaining = list(changes[1:])
    for move in variant[1:]:
        # The order of changes within one sample is unknown, so any of them can be the next.
        simultaneous = [change for change in remaining if change.at == remaining[0].at]
        found = next((change for change in simultaneous if change.is_move(move)), None)
        if found is None:
            break
        remaining.remove(found)
        times.append(found.at)
    return Attempt(variant, times)


def timing_mistake(attempt: Attempt, prompts: Prompts) -> Mistake | None:
    """The first move that came too early or too late."""
    for index, (move, at) in enumerate(zip(attempt.variant, attempt.times, strict=False)):
        earlier = max(index - 1, 0) if move.since is None else move.since
        took = at - attempt.times[earlier]
        action = prompts.get((move.role, move.value), move.role).removesuffix(".")
        if took > move.within:
            return Mistake(at, f"Too slow: '{action}' came after {rounded(took)}. It has {rounded(move.within)}.")
        if index > 0 and took < move.after:
            remedy = f"Wait for more than {rounded(move.after)}."
            return Mistake(at, f"Too quick: '{action}' came after {rounded(took)}. {remedy}")
    return None


def machine_not_running(attempt: Attempt, outputs: Sequence[Line]) -> Mistake | None:
    """A mistake if any of the outputs was off when a complete attempt began."""
    before = attempt.times[0] - _JUST_BEFORE
    if attempt.is_complete and any(output.surely(False, Bracket(before, before)) for output in outputs):
        return Mistake(attempt.times[-1], "The machine was not running as it began. Put everything back, and start it.")
    return None
