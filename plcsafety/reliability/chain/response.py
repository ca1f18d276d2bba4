"""The response time that a function's parts declare, and how much of it a test does not measure."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from plcsafety.components.database import Database
from plcsafety.project.distance import UnmeasuredTime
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
        times: The time of each part that declares one. Records of earlier releases do not have it.
    """

    function: str
    total: float
    outside: float
    outside_parts: Sequence[str]
    silent: Sequence[str]
    times: Mapping[str, float] = field(default_factory=dict)

    def to_json(self) -> dict[str, Any]:
        return {
            "function": self.function,
            "total": self.total,
            "outside": self.outside,
            "outside_parts": list(self.outside_parts),
            "silent": list(self.silent),
            "times": dict(self.times),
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
        measured = _covered_parts(project, function, test)
        outside_parts = [part for part in times if part not in measured]
        result = DeclaredResponseTime(
            function=function,
            total=_time_along_chain(links, times, times.keys()),
            outside=_time_along_chain(links, times, outside_parts),
            outside_parts=outside_parts,
            silent=[part for part in parts if part not in times],
            times=times,
        )
        results.append(result)
    return tuple(results)


def with_unmeasured_time(project: Project, name: str, declared: Sequence[DeclaredResponseTime]) -> Test:
    """Return the test `name` with the time of the unmeasured parts, so that its safety distance allows for it."""
    test = project.tests[name]
    if test.distance is None:
        return test
    unknown = without_known_time(sensing_devices(project, name), test, declared)
    stated = {part for each in declared for part in each.times}
    before = [part for function in test.functions for part in _parts_before_measurement(project, function, test)]
    unmeasured = UnmeasuredTime(
        seconds=max((each.outside for each in declared), default=0.0),
        unknown=unknown,
        not_counted=tuple(part for part in dict.fromkeys(before) if part not in stated and part not in unknown),
        without_parts=tuple(function for function in test.functions if not _sensing_devices(project, function)),
    )
    return test.model_copy(update={"distance": test.distance.with_unmeasured(unmeasured)})


def sensing_devices(project: Project, name: str) -> list[str]:
    """Return those of all functions of the test `name`."""
    parts = [part for function in project.tests[name].functions for part in _sensing_devices(project, function)]
    return list(dict.fromkeys(parts))


def without_known_time(parts: Sequence[str], test: Test, declared: Sequence[DeclaredResponseTime]) -> tuple[str, ...]:
    """Return the parts whose time is neither added to the measured time nor covered by the test."""
    known = {*test.covers, *(part for each in declared for part in each.outside_parts)}
    return tuple(part for part in parts if part not in known)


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


def _sensing_devices(project: Project, function: str) -> list[str]:
    """Return the first part of each channel at the start of the chain."""
    for channels in _links(project, function):
        if any(channels):
            return [channel[0] for channel in channels if channel]
    return []


def _covered_parts(project: Project, function: str, test: Test) -> set[str]:
    """Return the parts whose time must not be added to the measured time."""
    measured = _measured_parts(project, function, test)
    if test.distance:
        # A scanner on a safety bus has an `at` too. Its signal still comes only after its response time.
        measured.difference_update(_sensing_devices(project, function))
    return measured | set(test.covers)


def _parts_before_measurement(project: Project, function: str, test: Test) -> list[str]:
    """Return the parts up to the controller's first modules that are not covered.

    `run_down_time` begins at the output, so it cannot hold their time. Without modules, their place is not known.
    """
    covered = _covered_parts(project, function, test)
    parts: list[str] = []
    for channels in _links(project, function):
        parts += [part for channel in channels for part in channel]
        if any(project.parts[part].at for part in parts):
            return [part for part in parts if part not in covered]
    return []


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
    no_demands = {*outputs, "reset", *test.mode}
    demand_signals = [signal for role, signal in test.signals.items() if role not in no_demands]
    output_signals = [signal for role, signal in test.signals.items() if role in outputs]
    demand_devices = project.devices_for(demand_signals)
    output_devices = project.devices_for(output_signals)
    missed_inputs = {channel[0] for channel in module_links[0] if device_of[channel[0]] in demand_devices}
    missed_outputs = {channel[-1] for channel in module_links[-1] if device_of[channel[-1]] in output_devices}
    return device_of.keys() - missed_inputs - missed_outputs
