"""What a device reports about itself, and what a hardware export says it should be."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from plcsafety.findings import Finding

State = Literal["run", "stop", "unknown", "unreachable"]
Status = Literal["ok", "fault", "passivated", "missing", "unknown"]
Value = bool | float
Place = tuple[int, int]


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

    @property
    def place(self) -> Place:
        return self.station, self.slot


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

    def at(self, place: Place) -> Module | None:
        """The module there, one with the status `missing` for an empty slot, or None if that is not known."""
        listed = next((module for module in self.modules if module.place == place), None)
        if listed is None and self.complete and place not in self.unread:
            return Module(*place, None, "missing")
        return listed


@dataclass(frozen=True, slots=True)
class Station:
    number: int
    name: str
    bus: tuple[Literal["rack", "dp", "pn"], int] | None = None  # with the rack's or the bus system's number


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
