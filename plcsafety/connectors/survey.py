"""Reading several devices side by side."""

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
from plcsafety.project.project import Project

_MOST_AT_ONCE = 64


def connection_to(project: Project, name: str, exports: Mapping[str, Export], *, merges: bool = False) -> Connection:
    return Connection(name, project.devices[name], project.profiles.get(name), exports.get(name), merges=merges)


def read_inventory(connection: Connection) -> Inventory:
    """A device that cannot be read is a finding, not an exception."""
    try:
        inventory = connection.inventory()
    except DeviceError as problem:
        inventory = Inventory("unreachable", findings=(doubt("device-unreachable", "", str(problem)),))
    findings = tuple(replace(finding, subject=connection.name) for finding in inventory.findings)
    return replace(inventory, findings=findings, simulated=inventory.simulated or connection.device.simulated)


def survey(project: Project, names: Collection[str], exports: Mapping[str, Export]) -> Survey:
    ask_passwords({name: project.devices[name] for name in names})
    # Devices on one serial line, or units behind one gateway, take turns.
    lines: dict[str, list[str]] = {}
    for name in names:
        lines.setdefault(project.devices[name].endpoint, []).append(name)

    def read_line(line: list[str]) -> dict[str, tuple[Inventory, dict[str, Value]]]:
        return {name: _read_device(project, name, exports) for name in line}

    with ThreadPoolExecutor(min(len(lines), _MOST_AT_ONCE) or 1) as pool:
        read = {name: result for line in pool.map(read_line, lines.values()) for name, result in line.items()}
    values = {signal: value for _, found in read.values() for signal, value in found.items()}
    return Survey({name: read[name][0] for name in names}, values)


def _read_device(project: Project, name: str, exports: Mapping[str, Export]) -> tuple[Inventory, dict[str, Value]]:
    source = project.devices[name].inventory
    wanted = [source.signature, source.safety_mode]
    wanted += (signal for part in project.parts.values() for signal in (part.fault_signal, part.cycles_signal))
    signals = {
        signal: project.signals[signal] for signal in wanted if signal and project.signals[signal].device == name
    }
    with closing(connection_to(project, name, exports)) as connection:
        inventory = read_inventory(connection)
        if not signals or inventory.state in ("unreachable", "stop"):
            return inventory, {}
        try:
            values = compute_values(signals, connection.reader(signals_to_read(signals))())
        except DeviceError as problem:
            finding = doubt("device-unreachable", name, str(problem))
            return replace(inventory, findings=(*inventory.findings, finding)), {}
    if source.signature in values:
        digits = 2 * size_of(signals[source.signature].type or "uint")
        inventory = _with_signature(name, inventory, f"{int(values[source.signature]) % 16**digits:0{digits}X}")
    if source.safety_mode in values and inventory.safety_mode is not False:
        inventory = replace(inventory, safety_mode=bool(values[source.safety_mode]))
    return inventory, values


def _with_signature(name: str, inventory: Inventory, copied: str) -> Inventory:
    """A copy in a signal can be out of date, so it never replaces what the device says itself."""
    if inventory.signature is None or int(inventory.signature, 16) == int(copied, 16):
        return replace(inventory, signature=inventory.signature or copied)
    message = f"It reports the signature {inventory.signature}, and the signal holds {copied}. Correct the signal."
    return replace(inventory, findings=(*inventory.findings, doubt("signature-unknown", name, message)))
