"""A function's response time as its parts declare it, and how much of that a test does not measure."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from plcsafety.components.database import Database
from plcsafety.project.project import Project
from plcsafety.project.quantities import show_duration
from plcsafety.project.tests import Test
from plcsafety.reliability.parts.figures import rate_part


@dataclass(frozen=True, slots=True)
class Declared:
    """Seconds along the chain, with the slowest of parallel channels. `silent` are the parts that state no time."""

    function: str
    total: float
    outside: float
    outside_parts: Sequence[str]
    silent: Sequence[str]

    def to_json(self) -> dict[str, Any]:
        return {
            "function": self.function,
            "total": self.total,
            "outside": self.outside,
            "outside_parts": list(self.outside_parts),
            "silent": list(self.silent),
        }

    def beside(self, measured: float | None) -> str:
        """In words, with the longest time that a test measured."""
        text = f"{self.function} declares {show_duration(self.total)}"
        text += f", and nothing for {', '.join(self.silent)}" if self.silent else ""
        if measured is None:
            return f"{text}."
        text += f". Measured: at most {1000 * measured:.1f} ms"
        if self.outside_parts:
            parts, whole = ", ".join(self.outside_parts), 1000 * (measured + self.outside)
            text += f", and {whole:.1f} ms with the parts outside the measurement ({parts})"
        return f"{text}."


def _channels(project: Project, link: str) -> Sequence[Sequence[str]]:
    return project.subsystems[link].channels if link in project.subsystems else [[link]]


def _along(project: Project, function: str, times: Mapping[str, float], parts: Collection[str]) -> float:
    links = (_channels(project, link) for link in project.functions[function].chain)
    slowest = (max((sum(times[p] for p in each if p in parts) for each in link), default=0.0) for link in links)
    return round(sum(slowest), 9)


def _within(project: Project, function: str, test: Test) -> set[str]:
    """The modules with an `at`. A signal that is read from the controller itself misses the outermost."""
    placed = {part: at.device for part in project.parts_of(function) if (at := project.parts[part].at)}
    links = (
        [[p for p in each if p in placed] for each in _channels(project, link)]
        for link in project.functions[function].chain
    )
    if not (modules := [[channel for channel in link if channel] for link in links if any(link)]):
        return set()
    outputs = test.vocabulary.outputs
    asked = project.devices_for(s for role, s in test.signals.items() if role not in outputs and role != "reset")
    answered = project.devices_for(s for role, s in test.signals.items() if role in outputs)
    first = {channel[0] for channel in modules[0] if placed[channel[0]] in asked}
    last = {channel[-1] for channel in modules[-1] if placed[channel[-1]] in answered}
    return placed.keys() - first - last


def declared_times(project: Project, database: Database, name: str) -> tuple[Declared, ...]:
    """For each of the test's functions in which a part states a time."""
    test, found = project.tests[name], []
    for function in test.functions:
        chain = project.functions[function].chain
        parts = [part for link in chain for channel in _channels(project, link) for part in channel]
        stated = {part: rate_part(project, database, part, None).values.get("response_time") for part in parts}
        times = {part: time for part, time in stated.items() if time is not None}
        within = {*_within(project, function, test), *test.covers}
        outside = [part for part in times if part not in within]
        if times:
            total, unmeasured = (_along(project, function, times, each) for each in (times, outside))
            found.append(Declared(function, total, unmeasured, outside, [part for part in parts if part not in times]))
    return tuple(found)


def counting_outside(test: Test, declared: Sequence[Declared]) -> Test:
    """The test with the time of the parts outside the measurement added to what its distance must allow for."""
    if test.distance is None or not declared:
        return test
    seconds = test.distance.run_down_time + max(each.outside for each in declared)
    return test.model_copy(update={"distance": test.distance.model_copy(update={"run_down_time": seconds})})
