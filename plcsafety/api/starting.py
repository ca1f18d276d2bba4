"""A project to start from."""

import json
import os
import re
from collections.abc import Iterable
from pathlib import Path
from string import Template

from plcsafety.api.inputs import File, database_of
from plcsafety.api.scanning import ScannedDevice, device_at, scan
from plcsafety.components.database import Database
from plcsafety.connectors.exports import SUFFIXES
from plcsafety.errors import DeviceError, InputError
from plcsafety.output import create_file
from plcsafety.resources import CONFIGS


def _quoted(text: object) -> str:
    return json.dumps(str(text), ensure_ascii=False)


def _comment(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def _relative(path: File, project: Path) -> str:
    try:
        return _quoted(Path(os.path.relpath(path, project.parent)).as_posix())
    except ValueError:  # on another drive
        return _quoted(Path(path).resolve().as_posix())


def init_project(
    path: File,
    source: str | None = None,
    *,
    status_db: int | None = None,
    profile: str | None = None,
    rack: int | None = None,
    slot: int | None = None,
    unit: int | None = None,
    libraries: Iterable[File] = (),
) -> Path:
    """Write a commented project, with the devices and safety modules of an export or URL. Never overwrites."""
    target, libraries = Path(path), list(libraries)
    if target.exists():
        raise InputError(f"{target}: exists already and is left as it is. Choose another name.")
    database, devices, parts = database_of(None, libraries), "", ""
    if source is not None:
        if "://" not in source and Path(source).suffix.lower() not in SUFFIXES:
            raise InputError(f"{source}: not a source. Give a .aml or .cfg export, s7://HOST or modbus://HOST.")
        found = scan(source, status_db=status_db, profile=profile, rack=rack, slot=slot, unit=unit, libraries=libraries)
        if problem := next((f for f in found.findings if f.doubt and f.code != "cpu-stop"), None):
            raise DeviceError(problem.message)
        settings = {"rack": rack, "slot": slot, "unit": unit}
        own_profile = profile and (_relative(profile, target) if Path(profile).suffix else profile)
        lines = [f"{key}: {value}" for key, value in {**settings, "profile": own_profile}.items() if value is not None]
        devices = _device(
            source, found.devices[0], target, lines + ([f"inventory: {{db: {status_db}}}"] if status_db else [])
        )
        parts = _parts(found.devices[0], database)
    listed = f"libraries: [{', '.join(_relative(library, target) for library in libraries)}]\n" if libraries else ""
    template = Template((CONFIGS / "new-project.yaml.template").read_text(encoding="utf-8"))
    create_file(
        target, template.substitute(name=_quoted(target.stem), libraries=listed, devices=devices, parts=parts).encode()
    )
    return target


def _device(source: str, found: ScannedDevice, project: Path, settings: list[str]) -> str:
    if "://" in source:
        device = device_at(source, {})
        lines = [
            f"connector: {device.connector}",
            f"host: {_quoted(device.host)}",
            f"port: {device.tcp_port}",
            *settings,
        ]
        if signature := found.inventory.signature:
            lines.append(f"# expect: {{signature: {_quoted(signature)}}}  # as found; enable it once it is accepted")
    else:
        cpu = next(
            (m for m, _ in found.modules if m.station == 0 and re.match(r"6ES7 ?[2-5]1", m.order_number or "")), None
        )
        lines = [
            "connector: s7",
            "host: 127.0.0.1  # put the CPU's address here",
            f"slot: {min(cpu.slot, 31) if cpu else 1}",
        ]
        lines.append(f"inventory: {{file: {_relative(source, project)}}}")
    return "  plc:\n" + "".join(f"    {line}\n" for line in lines)


def _parts(found: ScannedDevice, database: Database) -> str:
    lines, others = [], []
    for module, component in found.modules:
        name = _comment(module.name or (component.name if component else ""))
        key = f"module_{module.station}_{module.slot}".replace("-", "left")
        at = f"{{device: plc, station: {module.station}, slot: {module.slot}}}"
        entry = f"{key}: {{component: {_quoted(module.order_number)}, at: {at}}}" + (f"  # {name}" if name else "")
        if database.is_safety_module(module.order_number):
            lines.append(f"  {entry}")
            if component and len(component.uses) > 1:
                lines.append(f"  # It has {len(component.uses)} use cases: pick one with `use`.")
        elif component is None and module.order_number:
            others.append(f"  # {entry}")
    if not lines:
        lines.append("  # No safety module was recognised in the source.")
    if others:
        lines += ["  # Not in the database. Enable any that is a safety module, and add its library.", *others]
    return "".join(f"{line}\n" for line in lines)


def demo_project(folder: Path) -> Path:
    """The bundled cell, copied into `folder`. A copy that has been edited is never replaced."""
    content, target = (CONFIGS / "examples" / "demo.yaml").read_bytes(), folder / "cell.yaml"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as cause:
        raise InputError(f"{folder}: cannot create the folder ({cause.strerror}). Name another.") from None
    if not target.is_file() or target.read_bytes() != content:
        create_file(target, content)
    return target
