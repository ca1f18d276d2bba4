"""Fills the template of a new project with the device and the modules that a scan finds."""

import json
import os
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from string import Template

from plcsafety.components.component import Component
from plcsafety.components.database import Database
from plcsafety.components.loading import load_database
from plcsafety.components.uses import describe_use
from plcsafety.errors import DeviceError, InputError
from plcsafety.files import File
from plcsafety.inventory import Module
from plcsafety.output import create_file
from plcsafety.project.connector_types import S7_WEB
from plcsafety.reading.kinds import wrong_kind_error
from plcsafety.resources import CONFIGS
from plcsafety.scanning.matching import is_safety_module
from plcsafety.scanning.results import ScannedDevice
from plcsafety.scanning.sources import is_url_or_export, scan_url_or_export
from plcsafety.scanning.urls import URL_FORMS, device_from_url, is_url, refuse_settings_without_url

# With these doubts the list of modules was still read, so a project can be written from it.
_HARMLESS_DOUBTS = ("cpu-stop", "module-unknown")
_CPU_ORDER_NUMBER = re.compile(r"6ES7 ?[2-5]1")
_PLAIN_NUMBER = re.compile(r"[1-9][0-9]{0,4}|0")
_HIGHEST_CPU_SLOT = 31


def write_new_project(
    target: Path,
    source: str | None,
    settings: Mapping[str, str],
    libraries: Sequence[File],
) -> None:
    """Write the project file. `source` is a URL or an export, and `settings` go with a URL."""
    database = load_database(None, libraries)
    sections = {"name": _quoted(target.stem), "libraries": "", "devices": "", "parts": ""}
    if source is not None:
        device = _scan_source(source, settings, database)
        sections["devices"] = _devices_section(source, device, target, settings)
        sections["parts"] = _parts_section(device, database)
    if libraries:
        paths = ", ".join(_relative_path(library, target) for library in libraries)
        sections["libraries"] = f"libraries: [{paths}]\n"
    template = Template((CONFIGS / "new-project.yaml.template").read_text(encoding="utf-8"))
    create_file(target, template.substitute(sections).encode())


def _scan_source(source: str, settings: Mapping[str, str], database: Database) -> ScannedDevice:
    if not is_url_or_export(source):
        wrong_kind = wrong_kind_error(Path(source), "export")
        raise wrong_kind or InputError(f"{source}: not a source. Give a .aml or .cfg export, or {URL_FORMS}.")
    refuse_settings_without_url(source, settings)
    scan = scan_url_or_export(source, settings, database)
    for finding in scan.findings:
        if finding.doubt and finding.code not in _HARMLESS_DOUBTS:
            raise DeviceError(finding.message)
    return scan.devices[0]


def _devices_section(source: str, scanned: ScannedDevice, project: Path, settings: Mapping[str, str]) -> str:
    if is_url(source):
        lines = _device_at_url(source, scanned, project, settings)
    else:
        lines = _device_of_export(source, scanned, project)
    return "  plc:\n" + "".join(f"    {line}\n" for line in lines)


def _device_at_url(url: str, scanned: ScannedDevice, project: Path, settings: Mapping[str, str]) -> list[str]:
    device = device_from_url(url, {})
    lines = [f"connector: {device.connector}", f"host: {_quoted(device.host)}", f"port: {device.tcp_port}"]
    lines += (_setting_line(key, value, project) for key, value in settings.items())
    if signature := scanned.inventory.signature:
        expect = f"expect: {{signature: {_quoted(signature)}}}"
        if device.connector == S7_WEB:
            lines.append(f"{expect}  # as found; compare it with the accepted program's safety summary")
        else:
            lines.append(f"# {expect}  # as found; enable it once it is accepted")
    return lines


def _device_of_export(export: str, scanned: ScannedDevice, project: Path) -> list[str]:
    return [
        "connector: s7",
        "host: 127.0.0.1  # put the CPU's address here",
        f"slot: {_cpu_slot(scanned)}",
        f"inventory: {{file: {_relative_path(export, project)}}}",
    ]


def _cpu_slot(scanned: ScannedDevice) -> int:
    for module, _ in scanned.modules:
        if module.station == 0 and _CPU_ORDER_NUMBER.match(module.order_number or ""):
            return min(module.slot, _HIGHEST_CPU_SLOT)
    return 1


def _setting_line(key: str, value: str, project: Path) -> str:
    if key == "status_db":
        return f"inventory: {{db: {value}}}"
    if key == "certificate" or (key == "profile" and Path(value).suffix):
        return f"{key}: {_relative_path(value, project)}"
    if _PLAIN_NUMBER.fullmatch(value):
        return f"{key}: {value}"
    return f"{key}: {_quoted(value)}"


def _parts_section(scanned: ScannedDevice, database: Database) -> str:
    """List the safety modules as parts, and the modules of unknown kind as comments."""
    lines = []
    unknown_modules = []
    key_counts = Counter[str]()
    for module, component in scanned.modules:
        key = f"module_{module.station}_{module.slot}".replace("-", "left")
        key_counts[key] += 1
        if key_counts[key] > 1:
            key += f"_{key_counts[key]}"
        entry = _part_line(key, module, component)
        if is_safety_module(module, database):
            lines.append(f"  {entry}")
            lines += (f"  # {_comment_text(hint)}" for hint in _part_hints(component))
        elif component is None and (module.order_number or module.source == "export"):
            unknown_modules.append(f"  # {entry}")
    if not lines:
        lines.append("  # No safety module was recognised in the source.")
    if unknown_modules:
        lines.append("  # Not in the database. Enable any that is a safety module, and add its library.")
        lines += unknown_modules
    return "".join(f"{line}\n" for line in lines)


def _part_line(key: str, module: Module, component: Component | None) -> str:
    station = _quoted(module.known_as) if module.known_as else module.station
    fields = f"at: {{device: plc, station: {station}, slot: {module.slot}}}"
    if module.order_number:
        fields = f"component: {_quoted(module.order_number)}, {fields}"
    line = f"{key}: {{{fields}}}"
    name = module.name or (component.name if component else "")
    return f"{line}  # {_comment_text(name)}" if name else line


def _part_hints(component: Component | None) -> Iterator[str]:
    """Yield what the engineer must still add to the part."""
    if component is None or not component.uses:
        yield "  The database has no figures for it: add its maker's library, or its data sheet's figures."
        return
    if len(component.uses) > 1:
        use_cases = "; ".join(map(describe_use, component.uses))
        yield f"  Its worst use case counts until `use` picks one: {use_cases}"
    if component.unconfirmed:
        yield "  Its figures are unconfirmed: compare them with its data sheet, and name that under `source`."


def _quoted(text: object) -> str:
    """Return a YAML string. JSON's quoting is valid YAML."""
    return json.dumps(str(text), ensure_ascii=False)


def _comment_text(text: str) -> str:
    """Replace control characters, so that text from a device cannot end the comment."""
    return "".join(character if character.isprintable() else " " for character in text)


def _relative_path(path: File, project: Path) -> str:
    try:
        return _quoted(Path(os.path.relpath(path, project.parent)).as_posix())
    except ValueError:  # On Windows there is no relative path to another drive.
        return _quoted(Path(path).resolve().as_posix())
