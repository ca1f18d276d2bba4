"""The response time that a function's parts declare, and how much of it a test does not measure."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from plcsafety.components.database import Database
from plcsafety.project.project import Project
from plcsafety.project.quantities import show_duration
from plcsafety.project.tests import Test
from plcsafety.reliability.parts.figures import rate_part


@dataclass(frozen=True, slots=True)
class DeclaredResponseTime:
    """The sum of the declared times along a function's chain. Of parallel channels, the slowest counts.

    Attributes:
        total: The time of the whole chain, in seconds.
        outside: The time of the parts that the test does not measure, in seconds.
        outside_parts: The names of those parts.
        silent: The names of the parts that declare no response time.
    """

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
        """Describe the declared time next to the longest measured time, which is in seconds."""
        text = f"{self.function} declares {show_duration(self.total)}"
        if self.silent:
            text += f", and nothing for {', '.join(self.silent)}"
        if measured is None:
            return f"{text}."
        text += f". Measured: at most {1000 * measured:.1f} ms"
        if self.outside_parts:
            names = ", ".join(self.outside_parts)
            total_ms = 1000 * (measured + self.outside)
            text += f", and {total_ms:.1f} ms with the parts outside the measurement ({names})"
        return f"{text}."


def declared_times(project: Project, database: Database, name: str) -> tuple[DeclaredResponseTime, ...]:
    """Return the declared time of each function of the test `name`, if one of its parts states a time."""
    test = project.tests[name]
    results = []
    for function in test.functions:
        links = _links(project, function)
        parts = [part for channels in links for channel in channels for part in channel]
        times = {}
        for part in parts:
            seconds = rate_part(project, database, part, None).values.get("response_time")
            if seconds is not None:
                times[part] = seconds
        if not times:
            continue
        measured = {*_measured_parts(project, function, test), *test.covers}
        outside_parts = [part for part in times if part not in measured]
        result = DeclaredResponseTime(
            function=function,
            total=_time_along_chain(links, times, times.keys()),
            outside=_time_along_chain(links, times, outside_parts),
            outside_parts=outside_parts,
            silent=[part for part in parts if part not in times],
        )
        results.append(result)
    return tuple(results)


def with_unmeasured_time(test: Test, declared: Sequence[DeclaredResponseTime]) -> Test:
    """Return the test with the time of the unmeasured parts added, so that its safety distance allows for it."""
    if test.distance is None or not declared:
        return test
    seconds = test.distance.run_down_time + max(each.outside for each in declared)
    distance = test.distance.model_copy(update={"run_down_time": seconds})
    return test.model_copy(update={"distance": distance})


_Channels = Sequence[Sequence[str]]  # the names of the parts in each channel of one link


def _links(project: Project, function: str) -> list[_Channels]:
    chain = project.functions[function].chain
    return [project.subsystems[link].channels if link in project.subsystems else [[link]] for link in chain]


def _time_along_chain(links: Sequence[_Channels], times: Mapping[str, float], counted: Collection[str]) -> float:
    """Add the times of the `counted` parts, taking the slowest channel of each link."""
    link_times = []
    for channels in links:
        channel_times = [sum(times[part] for part in channel if part in counted) for channel in channels]
        link_times.append(max(channel_times, default=0.0))
    return round(sum(link_times), 9)


def _measured_parts(project: Project, function: str, test: Test) -> set[str]:
    """Return the parts whose time lies within the test's measurement.

    These are the controller's modules, which have an `at`. If the test uses the controller's own
    signals, the measurement misses the first module on the input side or the last on the output side.
    """
    device_of = {}
    for part in project.parts_of(function):
        if location := project.parts[part].at:
            device_of[part] = location.device
    module_links = []
    for channels in _links(project, function):
        modules = [[part for part in channel if part in device_of] for channel in channels]
        if any(modules):
            module_links.append([channel for channel in modules if channel])
    if not module_links:
        return set()
    outputs = test.vocabulary.outputs
    demand_signals = [signal for role, signal in test.signals.items() if role not in outputs and role != "reset"]
    output_signals = [signal for role, signal in test.signals.items() if role in outputs]
    demand_devices = project.devices_for(demand_signals)
    output_devices = project.devices_for(output_signals)
    missed_inputs = {channel[0] for channel in module_links[0] if device_of[channel[0]] in demand_devices}
    missed_outputs = {channel[-1] for channel in module_links[-1] if device_of[channel[-1]] in output_devices}
    return device_of.keys() - missed_inputs - missed_outputs
