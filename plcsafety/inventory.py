"""What a device reports about itself, and what a hardware export says it should be."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from plcsafety.findings import Finding

State = Literal["run", "stop", "unknown", "unreachable"]
Status = Literal["ok", "fault", "passivated", "missing", "unknown"]
Value = bool | float
Place = tuple[int | str, int]  # the station's number, or its name where no number tells it; and the slot


@dataclass(frozen=True, slots=True)
class Module:
    station: int
    slot: int
    order_number: str | None
    status: Status = "unknown"
    source: Literal["device", "status-db", "export"] = "device"
    serial: str | None = None
    firmware: str | None = None
    name: str | None = None
    details: tuple[str, ...] = ()
    wrong_type: bool = False  # the CPU itself says that this is not the configured module
    known_as: str | None = None  # its station's name, if another station has the same number
    unidentified: str | None = None  # why a device that names its modules does not name this one
    fail_safe: bool = False  # the CPU says so
    safety_mode: bool | None = None
    f_parameters: Mapping[str, str | float] = field(default_factory=dict, hash=False)

    @property
    def place(self) -> Place:
        return self.known_as or self.station, self.slot


def number_key(order_number: str) -> str:
    """Order numbers match without regard to spaces, hyphens and case, and otherwise exactly."""
    return re.sub(r"[\s\-\u2010-\u2015]", "", order_number).upper()


def place_sort_key(place: Place) -> tuple[bool, int | str, int]:
    """A sort key: numbered stations, then named ones."""
    return isinstance(place[0], str), *place


def worst_status(*statuses: Status) -> Status:
    return max(statuses, key=("ok", "unknown", "passivated", "fault", "missing").index)


@dataclass(frozen=True, slots=True)
class Station:
    number: int
    name: str
    bus: tuple[Literal["rack", "dp", "pn"], int] | None = None  # with the rack's or the bus system's number
    counted: bool = False  # the number is only its position in an export


@dataclass(frozen=True, slots=True)
class Diagnostic:
    time: datetime | None
    code: str
    text: str


@dataclass(frozen=True, slots=True)
class Inventory:
    """One reading of a device. `complete` says that a slot which is neither listed nor `unread` is empty."""

    state: State = "unknown"
    modules: tuple[Module, ...] = ()
    complete: bool = False
    unread: frozenset[Place] = frozenset()
    safety_mode: bool | None = None
    signature: str | None = None
    diagnostics: tuple[Diagnostic, ...] = ()
    details: Mapping[str, str] = field(default_factory=dict)
    simulated: bool = False
    findings: tuple[Finding, ...] = ()
    stations: tuple[Station, ...] = ()  # if the device names them
    no_safety_program: bool = False  # the CPU says so

    def at(self, place: Place) -> Module | None:
        """The module there, one with the status `missing` for an empty slot, or None if that is not known."""
        listed = next((module for module in self.modules if module.place == place), None)
        if listed is None and self.complete and place not in self.unread:
            return Module(place[0] if isinstance(place[0], int) else 0, place[1], None, "missing")
        return listed


@dataclass(frozen=True, slots=True)
class Export:
    """The configured hardware, as an engineering tool saved it."""

    file: str
    stations: tuple[Station, ...]
    modules: tuple[Module, ...]
    findings: tuple[Finding, ...] = ()


@dataclass(frozen=True, slots=True)
class Survey:
    """A project's devices as they are now, with the logical values of the signals that parts name."""

    inventories: Mapping[str, Inventory]
    values: Mapping[str, Value] = field(default_factory=dict)

    @property
    def simulated(self) -> bool:
        return any(inventory.simulated for inventory in self.inventories.values())


in_order = place_sort_key  # rename-pending
