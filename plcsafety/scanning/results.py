"""The result of a scan, and its JSON form."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from plcsafety.components.component import Component
from plcsafety.components.families import kind_of
from plcsafety.findings import Finding
from plcsafety.inventory import Inventory, Module


@dataclass(frozen=True, slots=True)
class ScannedDevice:
    """One device and its modules.

    Attributes:
        inventory: What the device itself reported.
        modules: Each module, with its component if the database has one.
        station_names: The name for each station number.
    """

    id: str
    inventory: Inventory
    modules: tuple[tuple[Module, Component | None], ...]
    station_names: Mapping[int, str]

    def station_of(self, module: Module) -> str | None:
        """Return the name of the module's station, if it is known."""
        return module.known_as or self.station_names.get(module.station)

    def to_json(self) -> dict[str, Any]:
        inventory = self.inventory
        diagnostics = [
            {
                "time": entry.time and entry.time.isoformat(timespec="milliseconds"),
                "code": entry.code,
                "text": entry.text,
            }
            for entry in inventory.diagnostics
        ]
        return {
            "id": self.id,
            "state": inventory.state,
            "safety_mode": inventory.safety_mode,
            "signature": inventory.signature,
            "simulated": inventory.simulated,
            "details": dict(inventory.details),
            "modules": [self._module_to_json(module, component) for module, component in self.modules],
            "diagnostics": diagnostics,
        }

    def _module_to_json(self, module: Module, component: Component | None) -> dict[str, Any]:
        kind = component.kind if component else kind_of(module.order_number)
        return {
            "station": module.station,
            "slot": module.slot,
            "order_number": module.order_number,
            "serial": module.serial,
            "firmware": module.firmware,
            "status": module.status,
            "source": module.source,
            "component": component.order_number if component else None,
            "station_name": self.station_of(module),
            "name": module.name or (component.name if component else None),
            "details": list(module.details),
            "kind": "safety" if module.fail_safe else kind,
            "safety_mode": module.safety_mode,
            "f_parameters": dict(module.f_parameters) or None,
        }


@dataclass(frozen=True, slots=True)
class Scan:
    """The scanned devices, and the findings on them."""

    devices: tuple[ScannedDevice, ...]
    findings: tuple[Finding, ...]

    def to_json(self) -> dict[str, Any]:
        return {
            "devices": [device.to_json() for device in self.devices],
            "findings": [finding.to_json() for finding in self.findings],
        }
