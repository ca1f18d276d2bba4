"""The devices as they were found when a test ran."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from plcsafety.inventory import Module, State, Survey
from plcsafety.records.body.stored_json import Json, StoredList, known_fields, list_to_json


@dataclass(frozen=True, slots=True)
class FoundDevice:
    """What one device reported about itself.

    Attributes:
        id: The device's name in the project.
        safety_mode: None if the device does not report it.
        signature: The signature of the safety program in hex, or None if it was not read.
    """

    id: str
    state: State
    safety_mode: bool | None
    signature: str | None
    simulated: bool
    modules: Sequence[Module]

    @classmethod
    def from_json(cls, data: Json) -> "FoundDevice":
        return cls(
            id=data["id"],
            state=data["state"],
            safety_mode=data["safety_mode"],
            signature=data["signature"],
            simulated=data["simulated"],
            modules=StoredList(data["modules"], _read_module),
        )

    def to_json(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "state": self.state,
            "safety_mode": self.safety_mode,
            "signature": self.signature,
            "simulated": self.simulated,
            "modules": list_to_json(self.modules, asdict),
        }


def _read_module(data: Json) -> Module:
    """The fields that an older release did not store get their defaults."""
    return Module(**{**known_fields(Module, data), "details": tuple(data.get("details", ()))})


def read_found_devices(stored: Sequence[Json]) -> Sequence[FoundDevice]:
    return StoredList(stored, FoundDevice.from_json)


def found_devices(survey: Survey | None) -> tuple[FoundDevice, ...]:
    """Return the part of a live reading that a record stores. Without a reading there are no devices."""
    if survey is None:
        return ()
    return tuple(
        FoundDevice(name, found.state, found.safety_mode, found.signature, found.simulated, found.modules)
        for name, found in survey.inventories.items()
    )
