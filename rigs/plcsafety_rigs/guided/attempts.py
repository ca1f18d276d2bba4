"""Which step an operator was trying, going by the order of the inputs, and why it did not count."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from plcsafety.trace import Bracket
from plcsafety_rigs.guided.steps import Step, Way, rounded
from plcsafety_rigs.judge.timeline import Line
from plcsafety_rigs.rules.spec import Prompts


class Change(NamedTuple):
    at: float
    role: str
    value: bool


@dataclass(frozen=True, slots=True)
class Attempt:
    """The first moves of a way, as they came one after another."""

    way: Way
    times: Sequence[float]

    @property
    def is_whole(self) -> bool:
        return len(self.times) == len(self.way)


def changes_of(lines: Mapping[str, Line], inputs: Collection[str]) -> list[Change]:
    """Those of one sample keep no order, so `attempts` takes them in any."""
    return sorted(
        Change(edge.high, role, line.value_after(index))
        for role, line in lines.items()
        if role in inputs
        for index, edge in enumerate(line.edges)
    )


def attempts(step: Step, changes: Sequence[Change]) -> Iterator[Attempt]:
    for way in step.ways:
        for first in (n for n, change in enumerate(changes) if change[1:] == (way[0].role, way[0].value)):
            left, times = list(changes[first + 1 : first + 2 * len(way)]), [changes[first].at]
            for move in way[1:]:
                found = next((c for c in left if c.at == left[0].at and c[1:] == (move.role, move.value)), None)
                if found is None:
                    break
                left.remove(found)
                times.append(found.at)
            yield Attempt(way, times)


def mistiming(attempt: Attempt, prompts: Prompts) -> tuple[float, str] | None:
    """When a move came too soon or too late, and what to say about it."""
    for number, (move, at) in enumerate(zip(attempt.way, attempt.times, strict=False)):
        took = at - attempt.times[max(number - 1, 0) if move.since is None else move.since]
        what = prompts.get((move.role, move.value), move.role).removesuffix(".")
        if took > move.within:
            return at, f"Too slow: '{what}' came after {rounded(took)}. It has {rounded(move.within)}."
        if number and took < move.after:
            return at, f"Too quick: '{what}' came after {rounded(took)}. Wait for more than {rounded(move.after)}."
    return None


def stood_still(attempt: Attempt, outputs: Sequence[Line]) -> tuple[float, str] | None:
    before = Bracket(attempt.times[0] - 0.05, attempt.times[0] - 0.05)
    if attempt.is_whole and any(output.surely(False, before) for output in outputs):
        return attempt.times[-1], "The machine was not running as it began. Put everything back, and start it."
    return None
