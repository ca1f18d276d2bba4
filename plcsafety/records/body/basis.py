"""The basis of a record: everything in the project that the result of the test depends on.

`records.validity.basis` builds the basis from a project, and compares two of them.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from plcsafety.records.body.stored_json import Json, other_keys


def role_of_key(signal_key: str) -> str:
    """Return ROLE of the key "drive ROLE" or "observe ROLE"."""
    return signal_key.partition(" ")[2]


@dataclass(frozen=True, slots=True)
class BasisSettings:
    """How the test was set up. It is stored under the key `limits`.

    Attributes:
        limits: The test's limits by name, with times in seconds.
        options: The procedure's options that differ from their defaults, and the matrix if there is one.
        waived: The ids of the waived checks, sorted.
        checklist: The steps of the checklist, sorted.
    """

    procedure: str
    limits: Mapping[str, float]
    options: Json
    waived: tuple[str, ...]
    checklist: tuple[str, ...]

    @classmethod
    def from_json(cls, data: Json) -> "BasisSettings":
        return cls(
            procedure=data["procedure"],
            limits=data["limits"],
            options=other_keys(data, ("procedure", "limits", "waived", "checklist")),
            waived=tuple(data["waived"]),
            checklist=tuple(data["checklist"]),
        )

    def to_json(self) -> dict[str, Any]:
        return {
            "procedure": self.procedure,
            "limits": self.limits,
            **self.options,
            "waived": list(self.waived),
            "checklist": list(self.checklist),
        }


@dataclass(frozen=True, slots=True)
class BasisHardware:
    """The hardware of the tested safety functions. It is stored under the key `parts`.

    Attributes:
        parts: What the project states about each part, by the part's name.
        channels: For each subsystem, the names of the parts in each of its channels, all sorted.
    """

    parts: Mapping[str, Json]
    channels: list[list[list[str]]]
    unknown_keys: Json = field(default_factory=dict)

    @classmethod
    def from_json(cls, data: Json) -> "BasisHardware":
        return cls(data["parts"], data["channels"], other_keys(data, ("parts", "channels")))

    def to_json(self) -> dict[str, Any]:
        return {"parts": self.parts, "channels": self.channels, **self.unknown_keys}


@dataclass(frozen=True, slots=True)
class Basis:
    """What a result depends on. If any of it changes, the result no longer applies to the machine.

    Attributes:
        signatures: The accepted safety signature of each device, in upper-case hex without leading zeros.
        signals: The device, address and scaling of each role's signal. A key is "drive ROLE" or "observe ROLE".
            It is None in records of the first release, which did not store it.
    """

    settings: BasisSettings
    hardware: BasisHardware
    signatures: Mapping[str, str]
    signals: Mapping[str, Sequence[object]] | None
    unknown_keys: Json = field(default_factory=dict)

    @property
    def roles(self) -> frozenset[str] | None:
        """The roles that the test named under `drive` and `observe`. None if the record does not say."""
        return None if self.signals is None else frozenset(map(role_of_key, self.signals))

    def signals_missing_in(self, other: "Basis") -> dict[str, Sequence[object]]:
        """Return the signals of the roles that the other basis does not name."""
        known = other.roles or ()
        return {key: wiring for key, wiring in (self.signals or {}).items() if role_of_key(key) not in known}

    def with_further_roles(self, later: "Basis") -> "Basis":
        """Add the signals of the roles that only the later basis names."""
        if self.signals is None:
            return self
        return replace(self, signals={**later.signals_missing_in(self), **self.signals})

    @classmethod
    def from_json(cls, data: Json) -> "Basis":
        return cls(
            settings=BasisSettings.from_json(data["limits"]),
            hardware=BasisHardware.from_json(data["parts"]),
            signatures=data["signatures"],
            signals=data.get("signals"),
            unknown_keys=other_keys(data, ("limits", "parts", "signatures", "signals")),
        )

    def to_json(self) -> dict[str, Any]:
        data = {
            "limits": self.settings.to_json(),
            "parts": self.hardware.to_json(),
            "signatures": self.signatures,
        }
        if self.signals is not None:
            data["signals"] = self.signals
        return {**data, **self.unknown_keys}
