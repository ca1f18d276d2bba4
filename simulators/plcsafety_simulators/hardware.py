"""What is plugged into a simulated device, and how a fault changes that."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from plcsafety.inventory import Export, Place
from plcsafety.project.project import Project
from plcsafety_simulators.traits import Traits

NAME_ON_THE_WIRE = "plcsafety simulator"
_DEFAULT_CPU = "6ES7512-1SK01-0AB0"
_DEFAULT_SIGNATURE = 0x51A1D0C5
_STANDARD_MODULE = "6ES7 131-6BH01-0BA0"
_UNNAMED = "999999"  # for a part that says where it is, and not what


@dataclass(frozen=True, slots=True)
class Plugged:
    order_number: str
    condition: str = "sound"  # or standard, missing, faulty, passivated


@dataclass(frozen=True, slots=True)
class Hardware:
    modules: Mapping[Place, Plugged]
    signature: int
    running: bool = True
    safety_mode: bool = True


def fault_target(project: Project, places: Mapping[str, Place]) -> tuple[str, Place] | None:
    """The first I/O module that a function depends on, else the first module of any kind."""
    used = [part for function in project.functions for part in project.parts_of(function)]
    found = [(at.device, places[part]) for part in used if (at := project.parts[part].at)]

    def is_cpu(device: str, place: Place) -> bool:
        return place == (0, project.devices[device].slot if project.devices[device].connector == "s7" else 0)

    return min(found, key=lambda entry: is_cpu(*entry), default=None)


def hardware_of(
    project: Project, name: str, places: Mapping[str, Place], export: Export | None, traits: Traits
) -> Hardware:
    device = project.devices[name]
    modules = {m.place: Plugged(m.order_number) for m in (export.modules if export else ()) if m.order_number}
    parts = [(places[key], part) for key, part in project.parts.items() if part.at and part.at.device == name]
    modules |= {place: Plugged(part.component) for place, part in parts if part.component}
    if device.connector == "s7":
        modules.setdefault((0, device.slot), Plugged(_DEFAULT_CPU))
    for place, _ in parts:
        modules.setdefault(place, Plugged(_UNNAMED))
    target = fault_target(project, places) if traits.module else None
    if target and traits.module and target[0] == name:
        plugged = replace(modules[target[1]], condition=traits.module)
        standard = _STANDARD_MODULE if device.connector == "s7" else _UNNAMED
        modules[target[1]] = replace(plugged, order_number=standard) if traits.module == "standard" else plugged
    signature = int(device.expect.signature, 16) if device.expect else _DEFAULT_SIGNATURE
    return Hardware(
        dict(sorted(modules.items())),
        signature ^ 0x0101 if traits.cpu == "other program" else signature,
        running=traits.cpu != "stop",
        safety_mode=traits.cpu != "safety mode off",
    )
