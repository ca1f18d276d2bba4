"""One reading of the watched signals, and how a new sample updates it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from plcsafety.connectors.polling import Sample
from plcsafety.findings import Finding, doubt, note, ranked
from plcsafety.inventory import Survey, Value
from plcsafety.project.project import Project
from plcsafety.reliability.installation.comparison import program_findings

_JSON_KEYS = ("id", "value", "device", "address", "changes", "problem")


@dataclass(frozen=True, slots=True)
class LiveValue:
    """One watched signal.

    Attributes:
        value: Its logical value, or None if it could not be read.
        problem: Why it could not be read.
        changes: How often it has changed.
        changed: When it last changed, in seconds since the watch began.
    """

    id: str
    device: str
    address: str
    value: Value | None = None
    problem: str | None = None
    changes: int = 0
    changed: float | None = None

    def to_json(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in _JSON_KEYS}


@dataclass(frozen=True, slots=True)
class Watch:
    """One reading of all watched signals.

    Attributes:
        time: Seconds since the watch began.
        findings: Everything that has gone wrong until then.
    """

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


def initial_reading(project: Project, names: Sequence[str], survey: Survey) -> Watch:
    """Return a reading that has no values yet, only the findings on the devices and signals."""
    findings: list[Finding] = []
    for inventory in survey.inventories.values():
        if inventory.state == "unreachable":
            findings += inventory.findings
    findings += program_findings(project, survey)
    findings += (finding for finding in project.findings if finding.subject in names)
    if survey.simulated:
        findings.append(note("simulated", project.name, "The devices are simulators."))
    signals = [LiveValue(name, project.signals[name].device, project.signals[name].address) for name in names]
    return Watch(0.0, tuple(signals), survey.simulated, ranked(findings))


def next_reading(previous: Watch, sample: Sample, now: float, last_values: Mapping[str, Value]) -> Watch:
    """Apply a sample. `last_values` outlast an outage, so a change during it is counted too."""
    signals = []
    findings = previous.findings
    for signal in previous.signals:
        value = sample.values.get(signal.id)
        problem = sample.problems.get(signal.id)
        if value is not None and last_values.get(signal.id, value) != value:
            signal = replace(signal, changes=signal.changes + 1, changed=now)
        if problem and problem != signal.problem:
            findings = ranked([*findings, doubt("device-unreachable", signal.device, problem)])
        if (value, problem) != (signal.value, signal.problem):
            signal = replace(signal, value=value, problem=problem)
        signals.append(signal)
    return Watch(now, tuple(signals), previous.simulated, findings)
