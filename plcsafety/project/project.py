"""The project file as a whole."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, WithJsonSchema

from plcsafety.findings import Finding
from plcsafety.project.derived import leaf_signals
from plcsafety.project.devices import Device, Signal
from plcsafety.project.functions import Function, Method, Subsystem
from plcsafety.project.model import Model
from plcsafety.project.parts import Part
from plcsafety.project.profiles import Profile
from plcsafety.project.quantities import YEAR, Count, Day, Integer, Interval, Names, Text
from plcsafety.project.tests import Test
from plcsafety.reading.yaml import Document, Key

FORMAT_VERSION = 1


class Operation(Model):
    days_per_year: Annotated[Count, Field(le=366)]
    hours_per_day: Annotated[Count, Field(le=24)]


class ProjectFile(Model):
    """A plcsafety project."""

    plcsafety: Annotated[Integer, WithJsonSchema({"const": FORMAT_VERSION})] = Field(description="Format version")
    name: Text | None = None
    machine: Annotated[dict[str, Any], WithJsonSchema({"type": ["object", "string"]})] = Field(
        {}, description="Free details for the report; `serial` identifies the machine in the log"
    )
    method: Method = "iec61508"
    mission_time: Interval = 20 * YEAR
    commissioned: Day | None = Field(None, description="When the mission time began")
    operation: Operation | None = None
    libraries: Names = Field((), description="VDMA 66413 (XML or ZIP), YAML, CSV or XLSX component libraries")
    annex_k: Text | None = Field(None, description="Your own copy of ISO 13849-1 Table K.1, as CSV or XLSX")
    defaults: Subsystem = Field(Subsystem(), description="Subsystem keys that apply unless a subsystem has its own")
    devices: dict[str, Device] = {}
    signals: dict[str, Signal] = {}
    parts: dict[str, Part] = {}
    subsystems: dict[str, Subsystem] = {}
    functions: dict[str, Function] = {}
    tests: dict[str, Test] = {}


@dataclass(frozen=True)
class Project:
    """A loaded project: defaults are merged, tags resolved, and every name refers to something."""

    document: Document
    file: ProjectFile
    devices: Mapping[str, Device]
    profiles: Mapping[str, Profile]  # by device
    signals: Mapping[str, Signal]
    functions: Mapping[str, Function]
    tests: Mapping[str, Test]
    findings: tuple[Finding, ...] = ()  # about the files that it names

    @property
    def path(self) -> Path:
        return self.document.path

    @property
    def name(self) -> str:
        return self.file.name or self.path.stem

    @property
    def parts(self) -> Mapping[str, Part]:
        return self.file.parts

    @property
    def subsystems(self) -> Mapping[str, Subsystem]:
        return self.file.subsystems

    @property
    def machine_id(self) -> str:
        """What tells this machine's records from those of its twin."""
        return str(self.file.machine.get("serial") or self.name)

    @property
    def names(self) -> set[str]:
        """What the user has named, and their reasons for waivers."""
        sections = self.devices, self.signals, self.parts, self.subsystems, self.functions, self.tests
        reasons = (reason for test in self.tests.values() for reason in test.waive.values())
        return {self.path.name, *reasons, *(name for section in sections for name in section)}

    @cached_property
    def digest(self) -> str:
        """SHA-256 of the content, so that comments and line ends do not count."""
        return hashlib.sha256(json.dumps(self.document.root, sort_keys=True).encode()).hexdigest()

    def resolve(self, relative: str) -> Path:
        return resolve_path(self.path, relative)

    def cite(self, key: Key) -> str:
        return f"{self.path.name}:{self.document.line(key)}"

    def parts_of(self, function: str) -> tuple[str, ...]:
        """Every part that the function depends on, test channels included."""
        found: list[str] = []
        for link in self.functions[function].chain:
            subsystem = self.subsystems.get(link)
            found += (*subsystem.parts, *subsystem.test_channel) if subsystem else (link,)
        return tuple(dict.fromkeys(found))

    def devices_of(self, function: str) -> tuple[str, ...]:
        """The devices that hold the function's parts."""
        places = (self.parts[part].at for part in self.parts_of(function))
        return tuple(dict.fromkeys(place.device for place in places if place))

    def devices_for(self, signals: Iterable[str]) -> list[str]:
        """The devices that these signals are read from."""
        read = (leaf for name in signals for leaf in leaf_signals(name, self.signals[name]).values())
        return list(dict.fromkeys(leaf.device for leaf in read))

    def findings_on(self, test: str) -> tuple[Finding, ...]:
        """What is to be said about the files and signals that the test names."""
        subjects = {
            test,
            *(leaf for name in self.tests[test].signals.values() for leaf in leaf_signals(name, self.signals[name])),
        }
        return tuple(finding for finding in self.findings if finding.subject in subjects)

    def interval_of(self, test: str) -> float:
        """The shortest of the test's own interval and its functions' proof test intervals, else a year."""
        chain = [link for function in self.tests[test].functions for link in self.functions[function].chain]
        settings = [self.subsystems.get(link, self.file.defaults) for link in chain]
        stated = (self.tests[test].interval, *(each.proof_test_interval for each in settings))
        return min(filter(None, stated), default=YEAR)


def resolve_path(file: Path, relative: str) -> Path:
    """A path written in `file`. Backslashes count as separators, so projects move between systems."""
    return file.parent / relative.replace("\\", "/")


beside = resolve_path  # rename-pending
