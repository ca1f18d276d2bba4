"""Reads an AutomationML project configuration (AR APC), which TIA Portal's CAx export writes."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from xml.etree.ElementTree import Element

from plcsafety.errors import InputError
from plcsafety.findings import warning
from plcsafety.inventory import Export, Module, Station
from plcsafety.reading.xml import read_xml

_RAIL_ORDER_NUMBER = re.compile(r"6ES7 ?(?:590|390|195|400)-1|.*\*")


@dataclass(frozen=True, slots=True)
class _DeviceItem:
    """A rack, module or submodule. `depth` is 0 directly below the device, and grows with each level."""

    element: Element
    values: dict[str, str]
    depth: int

    @property
    def order_number(self) -> str | None:
        kind, _, number = self.values.get("TypeIdentifier", "").partition(":")
        if kind != "OrderNumber":
            return None
        return number.split("/")[0].strip() or None

    @property
    def is_rack(self) -> bool:
        if self.order_number:
            return self.depth == 0 and bool(_RAIL_ORDER_NUMBER.match(self.order_number))
        return self.depth == 0 and self.values.get("DeviceItemType") not in ("HeadModule", "CPU")


def _attribute_values(element: Element) -> dict[str, str]:
    return {a.get("Name", ""): (a.findtext("Value") or "").strip() for a in element.findall("Attribute")}


def _has_role(element: Element, role: str) -> bool:
    paths = [child.get("RefRoleClassPath") or child.get("RefBaseRoleClassPath") for child in element]
    return any(path and path.rpartition("/")[2] == role for path in paths)


def _device_items(parent: Element, depth: int = 0) -> Iterator[_DeviceItem]:
    for element in parent.findall("InternalElement"):
        if _has_role(element, "DeviceItem"):
            values = _attribute_values(element)
            if values.get("TypeIdentifier") and values.get("BuiltIn", "").lower() != "true":
                yield _DeviceItem(element, values, depth)
            yield from _device_items(element, depth + 1)


def _nested_values(device: Element, *names: str) -> list[str]:
    """Return the values of the attributes with these names, at any depth. Empty ones are left out."""
    values = []
    for attribute in device.iter("Attribute"):
        value = (attribute.findtext("Value") or "").strip()
        if value and attribute.get("Name") in names:
            values.append(value)
    return values


def read_aml(path: Path, host: str | None = None) -> Export:
    root = read_xml(path)
    if root.tag != "CAEXFile":
        raise InputError(f"{path}: not AutomationML (it starts with <{root.tag}>). In TIA Portal, export CAx data.")
    devices = []
    for hierarchy in root.findall("InstanceHierarchy"):
        devices += [element for element in hierarchy.iter("InternalElement") if _has_role(element, "Device")]
    if not devices:
        raise InputError(f"{path}: the export holds no device. Export the CAx data of the project or a station.")
    cpus = [device for device in devices if "CPU" in _nested_values(device, "DeviceItemType")]
    chosen = cpus if len(cpus) == 1 else [cpu for cpu in cpus if host in _nested_values(cpu, "NetworkAddress")]
    findings = []
    if len(cpus) > 1 and len(chosen) != 1:
        message = "It holds several CPUs and none has the device's host, so none is station 0. Name the stations."
        findings.append(warning("several-cpus", path.name, message))
    numbers = _station_numbers(devices, chosen[0] if len(chosen) == 1 else None)
    stations = [
        Station(number, device.get("Name", ""), counted=number not in (0, _stated_number(device)))
        for device, number in numbers.items()
    ]
    modules = [module for device in devices for module in _modules(path, device, numbers[device])]
    return Export(
        path.name,
        tuple(sorted(stations, key=lambda station: station.number)),
        tuple(sorted(modules, key=lambda module: module.place)),
        tuple(findings),
    )


def _stated_number(device: Element) -> int | None:
    stated = _nested_values(device, "ProfinetDeviceNumber", "DeviceNumber")
    return next((int(number) for number in stated if re.fullmatch(r"\d{1,4}", number)), None)


def _station_numbers(devices: list[Element], cpu: Element | None) -> dict[Element, int]:
    """Number the stations. The CPU's station is 0.

    Each other station has its bus number from the export, or else the next free number in file order.
    """
    numbers = {} if cpu is None else {cpu: 0}
    for device in devices:
        stated = _stated_number(device)
        if stated and device not in numbers and stated not in numbers.values():
            numbers[device] = stated
    taken = set(numbers.values())
    free = (number for number in count(1) if number not in taken)
    return {device: numbers[device] if device in numbers else next(free) for device in devices}


def _modules(path: Path, device: Element, station: int) -> Iterator[Module]:
    depth_at: dict[int, int] = {}
    for item in sorted(_device_items(device), key=lambda item: item.depth):
        name = item.element.get("Name", "")
        position = item.values.get("PositionNumber", "")
        if item.is_rack or (not item.order_number and not position):
            continue
        if not re.fullmatch(r"\d{1,5}", position):
            raise InputError(f"{path}: '{name}' in '{device.get('Name')}' has no valid PositionNumber. Export again.")
        slot = int(position)
        if slot in depth_at:
            if depth_at[slot] < item.depth or item.depth > 1:
                continue  # a submodule, numbered within its module
            raise InputError(
                f"{path}: '{device.get('Name')}' has two modules in slot {slot}, as a station with several racks does. "
                "Export it without the expansion racks, or as a STEP 7 .cfg."
            )
        depth_at[slot] = item.depth
        firmware = item.values.get("FirmwareVersion") or None
        yield Module(station, slot, item.order_number, source="export", firmware=firmware, name=name)
