"""Reads the inventories of several devices in parallel."""

from collections.abc import Collection, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

from plcsafety.connectors.connection import Connection, ask_passwords
from plcsafety.errors import DeviceError
from plcsafety.findings import doubt
from plcsafety.inventory import Export, Inventory, Survey, Value
from plcsafety.project.addresses import size_of
from plcsafety.project.derived import compute_values, signals_to_read
from plcsafety.project.devices import Signal
from plcsafety.project.project import Project

_MAX_THREADS = 64


def connection_to(project: Project, name: str, exports: Mapping[str, Export], *, merges: bool = False) -> Connection:
    return Connection(name, project.devices[name], project.profiles.get(name), exports.get(name), merges=merges)


def read_inventory(connection: Connection) -> Inventory:
    """Read one device's inventory. A device that cannot be read gives a finding, and no exception."""
    try:
        inventory = connection.inventory()
    except DeviceError as problem:
        inventory = Inventory("unreachable", findings=(doubt("device-unreachable", "", str(problem)),))
    findings = tuple(replace(finding, subject=connection.name) for finding in inventory.findings)
    return replace(inventory, findings=findings, simulated=inventory.simulated or connection.device.simulated)


def survey(project: Project, names: Collection[str], exports: Mapping[str, Export]) -> Survey:
    """Read the inventory of each named device, and the signals that belong to it."""
    ask_passwords({name: project.devices[name] for name in names})
    # Devices on one serial line, or units behind one gateway, take turns.
    lines: dict[str, list[str]] = {}
    for name in names:
        lines.setdefault(project.devices[name].endpoint, []).append(name)

    def read_line(line: list[str]) -> dict[str, tuple[Inventory, dict[str, Value]]]:
        return {name: _read_device(project, name, exports) for name in line}

    inventories = {}
    values: dict[str, Value] = {}
    with ThreadPoolExecutor(min(len(lines), _MAX_THREADS) or 1) as pool:
        for results in pool.map(read_line, lines.values()):
            for name, (inventory, device_values) in results.items():
                inventories[name] = inventory
                values |= device_values
    return Survey({name: inventories[name] for name in names}, values)


def _inventory_signals(project: Project, device: str) -> dict[str, Signal]:
    """Return the device's signals for its signature and safety mode, and for its parts' faults and cycles."""
    source = project.devices[device].inventory
    names = [source.signature, source.safety_mode]
    for part in project.parts.values():
        names += (part.fault_signal, part.cycles_signal)
    return {name: project.signals[name] for name in names if name and project.signals[name].device == device}


def _read_device(project: Project, name: str, exports: Mapping[str, Export]) -> tuple[Inventory, dict[str, Value]]:
    source = project.devices[name].inventory
    signals = _inventory_signals(project, name)
    with closing(connection_to(project, name, exports)) as connection:
        inventory = read_inventory(connection)
        if not signals or inventory.state in ("unreachable", "stop"):
            return inventory, {}
        try:
            read = connection.reader(signals_to_read(signals))
            values = compute_values(signals, read())
        except DeviceError as problem:
            finding = doubt("device-unreachable", name, str(problem))
            return replace(inventory, findings=(*inventory.findings, finding)), {}
    if source.signature in values:
        digits = 2 * size_of(signals[source.signature].type or "uint")
        unsigned = int(values[source.signature]) % 16**digits
        inventory = _with_signature(name, inventory, f"{unsigned:0{digits}X}")
    # A signal cannot overrule a device that reports that safety mode is off.
    if source.safety_mode in values and inventory.safety_mode is not False:
        inventory = replace(inventory, safety_mode=bool(values[source.safety_mode]))
    return inventory, values


def _with_signature(name: str, inventory: Inventory, copied: str) -> Inventory:
    """Add the signature from a signal. That copy can be out of date, so it never replaces the device's own."""
    if inventory.signature is None or int(inventory.signature, 16) == int(copied, 16):
        return replace(inventory, signature=inventory.signature or copied)
    message = f"It reports the signature {inventory.signature}, and the signal holds {copied}. Correct the signal."
    return replace(inventory, findings=(*inventory.findings, doubt("signature-unknown", name, message)))
