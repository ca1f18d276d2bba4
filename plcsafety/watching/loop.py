"""Live values of a project's signals, to check wiring or to record a trace. Nothing is written to a device."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from plcsafety.api.inputs import File, ProjectLike, as_project, require_name
from plcsafety.connectors.polling import Poller, Sample
from plcsafety.connectors.survey import connection_to, survey
from plcsafety.errors import DeviceError, InputError
from plcsafety.findings import Finding, doubt, note, ranked
from plcsafety.inventory import Survey, Value
from plcsafety.project.project import Project
from plcsafety.project.vocabulary import response_time
from plcsafety.reliability.installation.comparison import program_findings
from plcsafety_rigs.bench.interrupts import Interrupts
from plcsafety_rigs.recordings.watched import Rows, recording_to, refuse_unfit, suspicion

_PACE = 0.02  # seconds between samples that are only shown
_PATIENCE = 0.5  # after which a device's values are no longer shown


@dataclass(frozen=True, slots=True)
class LiveValue:
    """A signal's logical value, or None and the `problem`. `changed` is in seconds since the watch began."""

    id: str
    device: str
    address: str
    value: Value | None = None
    problem: str | None = None
    changes: int = 0
    changed: float | None = None

    def to_json(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in ("id", "value", "device", "address", "changes", "problem")}


@dataclass(frozen=True, slots=True)
class Watch:
    """The signals at `time`, and what has gone wrong until then."""

    time: float
    signals: tuple[LiveValue, ...]
    simulated: bool
    findings: tuple[Finding, ...]

    def to_json(self) -> dict[str, Any]:
        return {
            "signals": [signal.to_json() for signal in self.signals],
            "simulated": self.simulated,
            "findings": [finding.to_json() for finding in self.findings],
        }


def watch(
    project: ProjectLike,
    signals: Sequence[str] = (),
    *,
    duration: float = 0.0,
    output: File | None = None,
    simulate: bool = False,
    fault: str | None = None,
    show: Callable[[Watch], None] | None = None,
) -> Watch:
    """Read the named signals, or all: once, or for `duration` seconds or until Ctrl-C. Return the last reading.

    `show` gets every reading. `output` is a new CSV file that `judge` reads.
    """
    loaded = as_project(project)
    names = list(dict.fromkeys(([signals] if isinstance(signals, str) else signals) or loaded.signals))
    for name in names:
        require_name(loaded, name, loaded.signals, "signal")
    if not names:
        raise InputError(f"{loaded.path}: the project has no signals to watch. Add them under 'signals'.")
    if fault and not simulate:
        raise InputError("a fault is for simulated devices. Add --simulate.")
    if output is not None:
        refuse_unfit(Path(output))
        if not duration > 0:
            raise InputError("a recording needs a duration above zero, such as --for 60s.")
    devices = loaded.devices_for(names)
    with ExitStack() as stack:
        if simulate:
            from plcsafety.runs import simulation as simulating

            loaded = stack.enter_context(simulating.simulate(loaded, fault=fault))
        before = survey(loaded, devices, {})
        first, rows = _first(loaded, names, before), None
        interrupts = stack.enter_context(Interrupts())
        with polling(loaded, names) as poller:
            sample = poller.sample(None)
            if output is not None:
                if unread := [*sample.problems.values(), *(f.message for f in first.findings if f.doubt)]:
                    raise DeviceError(f"{unread[0]} Nothing was recorded.")
                rows = stack.enter_context(recording_to(Path(output), names, first.simulated))
                rows.suspect = suspicion(program_findings(loaded, before))
            for reading in _readings(first, sample, poller, rows, _pace(loaded) if rows else _PACE):
                if show:
                    show(reading)
                if reading.time >= duration or interrupts.received or (rows and rows.full):
                    break
        late = program_findings(loaded, survey(loaded, devices, {}), before) if rows else []
        if rows and late:
            rows.end_as_suspect(suspicion(late))
        if rows and rows.full:
            message = f"{output} has reached the size that 'judge' reads. Use 'test --observe' for longer."
            late.append(doubt("recording-full", loaded.name, message))
        return replace(reading, findings=ranked([*reading.findings, *late]))


def _readings(reading: Watch, sample: Sample, poller: Poller, rows: Rows | None, pace: float) -> Iterator[Watch]:
    began, known = time.perf_counter(), dict[str, Value]()
    while True:
        yield (reading := _updated(reading, sample, max(sample.reply - began, 0.0), known))
        known |= sample.values
        time.sleep(max(sample.request + (_PATIENCE / 5 if sample.problems else pace) - time.perf_counter(), 0.0))
        sample = poller.sample(_PATIENCE)
        if rows and not sample.problems:
            rows.add(sample.request, sample.reply, sample.values)


def _pace(project: Project) -> float:
    """Fine enough for the quickest response that a test of the project asks for."""
    quickest = min((response_time(t) for t in project.tests.values()), default=0.1)
    return min(max(quickest / 25, 0.001), _PACE)


@contextmanager
def polling(project: Project, signals: Sequence[str]) -> Iterator[Poller]:
    devices = project.devices_for(signals)
    with ExitStack() as stack:
        connections = {name: stack.enter_context(closing(connection_to(project, name, {}))) for name in devices}
        yield stack.enter_context(Poller(connections, {name: project.signals[name] for name in signals}))


def _first(project: Project, names: Sequence[str], found: Survey) -> Watch:
    """No values yet, but what the devices say about themselves."""
    unreachable = (each for each in found.inventories.values() if each.state == "unreachable")
    findings = [*(finding for each in unreachable for finding in each.findings), *program_findings(project, found)]
    findings += (finding for finding in project.findings if finding.subject in names)
    if simulated := found.simulated:
        findings.append(note("simulated", project.name, "The devices are simulators."))
    signals = tuple(LiveValue(name, project.signals[name].device, project.signals[name].address) for name in names)
    return Watch(0.0, signals, simulated, ranked(findings))


def _updated(before: Watch, sample: Sample, now: float, known: Mapping[str, Value]) -> Watch:
    """`known` holds each signal's last value, also from before an outage."""
    signals, findings = [], before.findings
    for signal in before.signals:
        value, problem = sample.values.get(signal.id), sample.problems.get(signal.id)
        if value is not None and known.get(signal.id, value) != value:
            signal = replace(signal, changes=signal.changes + 1, changed=now)
        if problem and problem != signal.problem:
            findings = ranked([*findings, doubt("device-unreachable", signal.device, problem)])
        same = (value, problem) == (signal.value, signal.problem)
        signals.append(signal if same else replace(signal, value=value, problem=problem))
    return Watch(now, tuple(signals), before.simulated, findings)
