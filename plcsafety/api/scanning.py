"""Listing modules and diagnostics, matched to the component database."""

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from pydantic import ValidationError

from plcsafety.api.inputs import File, ProjectLike, as_project, database_of
from plcsafety.api.surveying import read_devices
from plcsafety.components.component import Component, looks_fail_safe
from plcsafety.components.database import Database
from plcsafety.connectors import exports
from plcsafety.connectors.connection import Connection
from plcsafety.connectors.survey import read_inventory
from plcsafety.errors import InputError
from plcsafety.findings import Finding, error, note, ranked, warning
from plcsafety.inventory import Export, Inventory, Module
from plcsafety.project.devices import DEFAULT_PORTS, Device
from plcsafety.project.model import problems
from plcsafety.project.profiles import load_profile
from plcsafety.project.project import Project
from plcsafety.reliability.installation import device_state, examine, module_faults, show_place


@dataclass(frozen=True, slots=True)
class ScannedDevice:
    id: str
    inventory: Inventory
    modules: tuple[tuple[Module, Component | None], ...]
    station_names: Mapping[int, str]

    def to_json(self) -> dict[str, Any]:
        inventory = self.inventory
        modules = [
            {
                **{key: getattr(module, key) for key in ("station", "slot", "order_number", "serial", "firmware")},
                "status": module.status,
                "source": module.source,
                "component": component.order_number if component else None,
                "station_name": self.station_names.get(module.station),
                "name": module.name or (component.name if component else None),
                "details": list(module.details),
            }
            for module, component in self.modules
        ]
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
            "modules": modules,
            "diagnostics": diagnostics,
        }


@dataclass(frozen=True, slots=True)
class Scan:
    devices: tuple[ScannedDevice, ...]
    findings: tuple[Finding, ...]

    def to_json(self) -> dict[str, Any]:
        return {"devices": [d.to_json() for d in self.devices], "findings": [f.to_json() for f in self.findings]}


def scan(
    source: ProjectLike,
    *,
    status_db: int | None = None,
    profile: str | None = None,
    rack: int | None = None,
    slot: int | None = None,
    unit: int | None = None,
    libraries: Iterable[File] = (),
    simulate: bool = False,
    fault: str | None = None,
) -> Scan:
    """`source` is a project, `s7://HOST[:PORT]`, `modbus://HOST[:PORT]` or a hardware export. Nothing is written."""
    settings = {"status-db": status_db, "profile": profile, "rack": rack, "slot": slot, "unit": unit}
    given = {key: str(value) for key, value in settings.items() if value is not None}
    text = "" if isinstance(source, Project) else os.fspath(source)
    is_url, is_export = "://" in text, Path(text).suffix.lower() in exports.SUFFIXES
    if given and not is_url:
        raise InputError(f"--{next(iter(given))} goes with a URL. In a project, set it on the device.")
    if not is_url and not is_export:
        return _scan_project(as_project(source), libraries, simulate, fault)
    if simulate or fault:
        raise InputError("--simulate builds its devices from a project. Give a project file.")
    database = database_of(None, libraries)
    if is_url:
        return _scan_device(device_at(text, given), database)
    export = exports.read_export(Path(text))
    scanned = _scanned(Path(text).stem, Inventory(), export, database)
    return Scan((scanned,), ranked([*export.findings, *_matching(scanned, export, database), *database.findings]))


def device_at(url: str, settings: Mapping[str, str]) -> Device:
    try:
        parts = urlsplit(url)
        data: dict[str, Any] = {"connector": parts.scheme, "host": parts.hostname, **settings}
        data |= {} if parts.port is None else {"port": str(parts.port)}
        if parts.scheme not in DEFAULT_PORTS or not parts.hostname or parts.path.strip("/") or parts.query:
            raise ValueError
    except ValueError:
        raise InputError(f"'{url}' is not a device's URL. Write s7://HOST[:PORT] or modbus://HOST[:PORT].") from None
    if "status-db" in data:
        data["inventory"] = {"db": data.pop("status-db")}
    try:
        return Device.model_validate(data)
    except ValidationError as failure:
        key, message = next(problems(Device, failure))
        raise InputError(f"{url}: {'.'.join(map(str, key))}: {message}") from None


def _scan_device(device: Device, database: Database) -> Scan:
    name = device.endpoint
    connection = Connection(
        name, device, load_profile(device.profile, Path(device.profile)) if device.profile else None
    )
    try:
        inventory = read_inventory(connection)
    finally:
        connection.close()
    scanned = _scanned(name, inventory, None, database)
    findings = [*device_state(name, device, inventory, needs_state=False), *_matching(scanned, None, database)]
    for module in inventory.modules:
        where = show_place(name, module.place)
        findings += module_faults(where, "The module", module)
        if module.status == "missing":
            findings.append(error("module-missing", where, "The slot is empty. Fit the configured module."))
    if inventory.state != "unreachable" and not inventory.complete and not inventory.findings:
        remedy = "--status-db, or scan the hardware export" if device.connector == "s7" else "--profile"
        findings.append(note("modules-not-listed", name, f"It does not name its I/O modules this way. Add {remedy}."))
    return Scan((scanned,), ranked([*findings, *database.findings]))


def _scan_project(project: Project, libraries: Iterable[File], simulate: bool, fault: str | None) -> Scan:
    database, configured = database_of(project, libraries), exports.exports_of(project)
    survey = read_devices(project, project.devices, configured, simulate=simulate, fault=fault)
    devices = [_scanned(name, found, configured.get(name), database) for name, found in survey.inventories.items()]
    findings = [*examine(project, database, configured, survey).findings, *database.findings]
    for scanned in devices:
        if scanned.id in configured or scanned.inventory.complete:
            findings += _matching(scanned, configured.get(scanned.id), database)
    return Scan(tuple(devices), ranked(findings))


def _scanned(name: str, inventory: Inventory, export: Export | None, database: Database) -> ScannedDevice:
    """What is installed, and the export's word for whatever the device does not name."""
    modules = {module.place: module for module in inventory.modules}
    for planned in export.modules if export and not inventory.complete else ():
        found = modules.get(planned.place)
        if found is None and planned.order_number:
            modules[planned.place] = planned
        elif found and found.order_number is None and not found.wrong_type:
            modules[planned.place] = replace(planned, status=found.status, details=found.details)
    matched = tuple((modules[place], database.find(modules[place].order_number)) for place in sorted(modules))
    return ScannedDevice(name, inventory, matched, {s.number: s.name for s in export.stations} if export else {})


def _matching(device: ScannedDevice, export: Export | None, database: Database) -> Iterator[Finding]:
    named = [(module, component) for module, component in device.modules if module.order_number]
    for module, component in named:
        number = module.order_number or ""
        yield from database.conflicts(number)
        if component is None:
            near = database.neighbour(number)
            hint = f"The nearest known number is {near.order_number}, which is not used. " if near else ""
            message = f"No data for {number}. {hint}If it serves a safety function, add its library with --library."
            yield (warning if looks_fail_safe(number) else note)(
                "module-unknown", show_place(device.id, module.place), message
            )
    lists_all = bool(export) or device.inventory.complete
    if named and lists_all and not any(database.is_safety_module(module.order_number) for module, _ in named):
        yield note("no-safety-modules", device.id, "No safety modules were recognised among these.")
    unnamed = {m.station for m in export.modules if m.order_number is None} if export else set()
    if unnamed:
        names = ", ".join(device.station_names[station] for station in sorted(unnamed))
        yield note("no-order-number", device.id, f"Modules described only by a GSD file are not listed: {names}.")
