"""Listing modules and diagnostics, matched to the component database."""

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from plcsafety.api.inputs import File, ProjectLike, as_project, database_of
from plcsafety.components.component import Component
from plcsafety.components.database import Database
from plcsafety.components.families import kind_of
from plcsafety.components.publishers import where_to_get
from plcsafety.connectors import exports
from plcsafety.connectors.connection import Connection, ask_passwords
from plcsafety.connectors.survey import read_inventory
from plcsafety.errors import InputError
from plcsafety.findings import Finding, doubt, error, note, ranked, warning
from plcsafety.inventory import Export, Inventory, Module, in_order
from plcsafety.project.devices import S7_WEB, Device
from plcsafety.project.profiles import load_profile
from plcsafety.project.project import Project
from plcsafety.reliability.installation.comparison import device_state, examine, in_brackets, module_faults
from plcsafety.reliability.installation.places import aligned, show_place
from plcsafety.runs.survey import read_devices
from plcsafety.scanning.urls import device_at, refuse_without_url, stated


@dataclass(frozen=True, slots=True)
class ScannedDevice:
    id: str
    inventory: Inventory
    modules: tuple[tuple[Module, Component | None], ...]
    station_names: Mapping[int, str]

    def station_of(self, module: Module) -> str | None:
        return module.known_as or self.station_names.get(module.station)

    def to_json(self) -> dict[str, Any]:
        inventory = self.inventory
        modules = [
            {
                **{key: getattr(module, key) for key in ("station", "slot", "order_number", "serial", "firmware")},
                "status": module.status,
                "source": module.source,
                "component": component.order_number if component else None,
                "station_name": self.station_of(module),
                "name": module.name or (component.name if component else None),
                "details": list(module.details),
                "kind": "safety" if module.fail_safe else component.kind if component else kind_of(module.order_number),
                "safety_mode": module.safety_mode,
                "f_parameters": dict(module.f_parameters) or None,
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
    connection: str | None = None,
    local_tsap: int | str | None = None,
    remote_tsap: int | str | None = None,
    user: str | None = None,
    password_env: str | None = None,
    fingerprint: str | None = None,
    certificate: File | None = None,
    timeout: float | str | None = None,
    libraries: Iterable[File] = (),
    simulate: bool = False,
    fault: str | None = None,
) -> Scan:
    """`source` is a project, a hardware export, or a URL with `https`, `s7` or `modbus`. Nothing is written.

    The options up to `timeout` go with a URL, and mean what a device's keys do.
    """
    given = stated(
        status_db=status_db,
        profile=profile,
        rack=rack,
        slot=slot,
        unit=unit,
        connection=connection,
        local_tsap=local_tsap,
        remote_tsap=remote_tsap,
        user=user,
        password_env=password_env,
        fingerprint=fingerprint,
        certificate=certificate,
        timeout=timeout,
    )
    return scan_source(source, given, libraries, simulate, fault)


def scan_source(
    source: ProjectLike,
    given: Mapping[str, str],
    libraries: Iterable[File],
    simulate: bool = False,
    fault: str | None = None,
) -> Scan:
    text = "" if isinstance(source, Project) else os.fspath(source)
    is_url, is_export = "://" in text, exports.is_export(Path(text))
    if not is_url:
        refuse_without_url(given)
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


def _scan_device(device: Device, database: Database) -> Scan:
    name = device.endpoint
    ask_passwords({name: device})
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
            findings.append(error("module-missing", where, f"The slot is empty{in_brackets(module)}. Fit the module."))
        elif module.status == "unknown" and module.details:
            findings.append(doubt("module-unknown", where, f"It is not known to be healthy{in_brackets(module)}."))
    if inventory.state != "unreachable" and not inventory.complete and not any(f.doubt for f in inventory.findings):
        remedy = "--status-db, or scan the hardware export" if device.connector in ("s7", S7_WEB) else "--profile"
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
    for planned in export.modules if (export := aligned(export, inventory)) else ():
        found = modules.get(planned.place)
        if found is None and not inventory.complete:
            modules[planned.place] = planned
        elif found and found.order_number is None:
            by_type = not (inventory.complete or found.wrong_type or found.unidentified)
            named = replace(found, name=found.name or planned.name)
            modules[planned.place] = replace(planned, status=found.status, details=found.details) if by_type else named
    listed = sorted(modules.values(), key=lambda module: (module.station, in_order(module.place)))
    names = {station.number: station.name for station in inventory.stations or (export.stations if export else ())}
    return ScannedDevice(name, inventory, tuple((m, database.find(m.order_number)) for m in listed), names)


def _matching(device: ScannedDevice, export: Export | None, database: Database) -> Iterator[Finding]:
    named = [(module, component) for module, component in device.modules if module.order_number]
    for module, component in named:
        number = module.order_number or ""
        yield from database.conflicts(number)
        if component is None:
            near = database.neighbour(number)
            hint = f"The nearest known number is {near.order_number}, which is not used. " if near else ""
            fail_safe = module.fail_safe or database.is_safety_module(number)
            hint += "It is a fail-safe module." if fail_safe else "It may not be a safety module."
            message = f"No data for {number}. {hint} {where_to_get(number)}"
            yield (warning if fail_safe else note)("module-unknown", show_place(device.id, module.place), message)
    lists_all = bool(export) or device.inventory.complete
    if (
        named
        and lists_all
        and not any(m.fail_safe or database.is_safety_module(m.order_number) for m, _ in device.modules)
    ):
        yield note("no-safety-modules", device.id, "No safety modules were recognised among these.")
    unnamed = {m.station for m in export.modules if m.order_number is None} if export else set()
    if export and unnamed:
        names = ", ".join(station.name for station in export.stations if station.number in unnamed)
        message = f"Modules that only a GSD file describes have no order number, and may be safety devices: {names}."
        yield note("no-order-number", device.id, message)
