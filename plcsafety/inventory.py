"""The inventory that a device reports, and the configured hardware that an export lists."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from plcsafety.findings import Finding

State = Literal["run", "stop", "unknown", "unreachable"]
Status = Literal["ok", "fault", "passivated", "missing", "unknown"]
Value = bool | float
# A station and a slot. The station is its number, or its name if the number is not unique.
Place = tuple[int | str, int]
_STATUSES_BEST_FIRST = ("ok", "unknown", "passivated", "fault", "missing")


@dataclass(frozen=True, slots=True)
class Module:
    """One hardware module, as a device reports it or as an export lists it.

    Attributes:
        station: The number of its rack or bus station. The CPU's own station is 0.
        source: Where this information was read.
        details: Diagnostic texts about the module.
        wrong_type: The CPU reports that this is not the configured module.
        known_as: The name of its station, if another station has the same number.
        unidentified: Why there is no order number, on a device that normally reports them.
        fail_safe: The CPU reports that this is a fail-safe module.
        safety_mode: Whether the module is in safety mode, or None if that is not known.
        f_parameters: Its PROFIsafe parameters. The monitoring time is in seconds.
    """

    station: int
    slot: int
    order_number: str | None
    status: Status = "unknown"
    source: Literal["device", "status-db", "export"] = "device"
    serial: str | None = None
    firmware: str | None = None
    name: str | None = None
    details: tuple[str, ...] = ()
    wrong_type: bool = False
    known_as: str | None = None
    unidentified: str | None = None
    fail_safe: bool = False
    safety_mode: bool | None = None
    f_parameters: Mapping[str, str | float] = field(default_factory=dict, hash=False)

    @property
    def place(self) -> Place:
        return self.known_as or self.station, self.slot


def number_key(order_number: str) -> str:
    """Return the form in which order numbers are compared: without spaces and hyphens, in capitals."""
    return re.sub(r"[\s\-\u2010-\u2015]", "", order_number).upper()


def place_sort_key(place: Place) -> tuple[bool, int | str, int]:
    """Sort numbered stations before named ones, and then by slot."""
    return isinstance(place[0], str), *place


def worst_status(*statuses: Status) -> Status:
    return max(statuses, key=_STATUSES_BEST_FIRST.index)


@dataclass(frozen=True, slots=True)
class Station:
    """A rack, or a station on PROFIBUS or PROFINET.

    Attributes:
        bus: The kind of connection, with the number of the rack or of the bus system.
        counted: The export gives no number, so `number` comes from its position in the file.
    """

    number: int
    name: str
    bus: tuple[Literal["rack", "dp", "pn"], int] | None = None
    counted: bool = False


@dataclass(frozen=True, slots=True)
class Diagnostic:
    """One entry of a CPU's diagnostic buffer."""

    time: datetime | None
    code: str
    text: str


@dataclass(frozen=True, slots=True)
class Inventory:
    """What a device reported about itself at one moment.

    Attributes:
        complete: A slot that is in neither `modules` nor `unread` is known to be empty.
        unread: The slots that could not be read.
        safety_mode: Whether safety mode is on, or None if that is not known.
        signature: The signature of the safety program, as hex digits.
        details: Further facts for display, by their labels.
        simulated: The device is a simulator, so this is no evidence for a machine.
        stations: The stations, if the device reports their names.
        no_safety_program: The CPU reports that it has no safety program.
    """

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
    stations: tuple[Station, ...] = ()
    no_safety_program: bool = False

    def at(self, place: Place) -> Module | None:
        """Return the module at this place, or None if it is not known what is there.

        For a slot that is known to be empty, the result has the status `missing`.
        """
        for module in self.modules:
            if module.place == place:
                return module
        if not self.complete or place in self.unread:
            return None
        station, slot = place
        return Module(station if isinstance(station, int) else 0, slot, None, "missing")


@dataclass(frozen=True, slots=True)
class Export:
    """The configured hardware, as an engineering tool saved it."""

    file: str
    stations: tuple[Station, ...]
    modules: tuple[Module, ...]
    findings: tuple[Finding, ...] = ()


@dataclass(frozen=True, slots=True)
class Survey:
    """One reading of a project's devices.

    Attributes:
        inventories: The inventory of each device, by the device's name.
        values: The logical values of the signals that parts and devices name, such as fault signals.
    """

    inventories: Mapping[str, Inventory]
    values: Mapping[str, Value] = field(default_factory=dict)

    @property
    def simulated(self) -> bool:
        return any(inventory.simulated for inventory in self.inventories.values())
