"""Scans each kind of source: a project's devices, a device at a URL, or a hardware export."""

from collections.abc import Iterator, Mapping
from contextlib import closing
from pathlib import Path

from plcsafety.components.database import Database
from plcsafety.connectors.connection import Connection, ask_passwords
from plcsafety.connectors.exports import exports_of, is_export, read_export
from plcsafety.connectors.survey import read_inventory
from plcsafety.findings import Finding, doubt, error, note, ranked
from plcsafety.inventory import Inventory, Module
from plcsafety.project.devices import Device
from plcsafety.project.profiles import load_profile
from plcsafety.project.project import Project
from plcsafety.reliability.installation.comparison import check_device_state, compare_installation
from plcsafety.reliability.installation.places import show_place
from plcsafety.reliability.installation.slots import in_brackets, module_faults
from plcsafety.runs.survey import read_devices
from plcsafety.scanning.matching import match_modules, matching_findings
from plcsafety.scanning.results import Scan
from plcsafety.scanning.urls import device_from_url, is_url


def is_url_or_export(source: str) -> bool:
    return is_url(source) or is_export(Path(source))


def scan_url_or_export(source: str, settings: Mapping[str, str], database: Database) -> Scan:
    """Scan without a project. `settings` are the keys of the device at the URL."""
    if is_url(source):
        return _scan_device(device_from_url(source, settings), database)
    return _scan_export(Path(source), database)


def scan_project(project: Project, database: Database, *, simulate: bool, fault: str | None) -> Scan:
    """Read all of the project's devices, and compare them with the project."""
    exports = exports_of(project)
    survey = read_devices(project, project.devices, exports, simulate=simulate, fault=fault)
    devices = [
        match_modules(name, inventory, exports.get(name), database) for name, inventory in survey.inventories.items()
    ]
    findings = [*compare_installation(project, database, exports, survey).findings, *database.findings]
    for device in devices:
        if device.id in exports or device.inventory.complete:
            findings += matching_findings(device, exports.get(device.id), database)
    return Scan(tuple(devices), ranked(findings))


def _scan_export(path: Path, database: Database) -> Scan:
    export = read_export(path)
    scanned = match_modules(path.stem, Inventory(), export, database)
    findings = [*export.findings, *matching_findings(scanned, export, database), *database.findings]
    return Scan((scanned,), ranked(findings))


def _scan_device(device: Device, database: Database) -> Scan:
    name = device.endpoint
    ask_passwords({name: device})
    profile = load_profile(device.profile, Path(device.profile)) if device.profile else None
    with closing(Connection(name, device, profile)) as connection:
        inventory = read_inventory(connection)

    scanned = match_modules(name, inventory, None, database)
    findings = list(check_device_state(name, device, inventory, needs_state=False))
    findings += matching_findings(scanned, None, database)
    for module in inventory.modules:
        findings += _module_status_findings(name, module)
    has_doubt = any(finding.doubt for finding in inventory.findings)
    if inventory.state != "unreachable" and not inventory.complete and not has_doubt:
        findings.append(_modules_not_listed(name, device))
    return Scan((scanned,), ranked([*findings, *database.findings]))


def _module_status_findings(device: str, module: Module) -> Iterator[Finding]:
    place = show_place(device, module.place)
    yield from module_faults(place, "The module", module)
    if module.status == "missing":
        yield error("module-missing", place, f"The slot is empty{in_brackets(module)}. Fit the module.")
    elif module.status == "unknown" and module.details:
        yield doubt("module-unknown", place, f"It is not known to be healthy{in_brackets(module)}.")


def _modules_not_listed(name: str, device: Device) -> Finding:
    has_status_block = device.connector_type.has_status_block
    remedy = "--status-db, or scan the hardware export" if has_status_block else "--profile"
    return note("modules-not-listed", name, f"It does not name its I/O modules this way. Add {remedy}.")
