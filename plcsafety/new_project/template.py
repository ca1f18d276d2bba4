"""A project to start from."""

import json
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from string import Template

from plcsafety.api.inputs import File, database_of
from plcsafety.components.component import Component
from plcsafety.components.database import Database
from plcsafety.components.uses import describe
from plcsafety.connectors.exports import is_export
from plcsafety.errors import DeviceError, InputError
from plcsafety.output import create_file
from plcsafety.project.devices import S7_WEB
from plcsafety.reading.kinds import misplaced
from plcsafety.resources import CONFIGS
from plcsafety.scanning.sources import ScannedDevice, scan_source
from plcsafety.scanning.urls import FORMS, device_at, stated

_READ_ALL_THE_SAME = ("cpu-stop", "module-unknown")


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
    connection: str | None = None,
    local_tsap: int | str | None = None,
    remote_tsap: int | str | None = None,
    user: str | None = None,
    password_env: str | None = None,
    fingerprint: str | None = None,
    certificate: File | None = None,
    timeout: float | str | None = None,
    libraries: Iterable[File] = (),
) -> Path:
    """Write a commented project, with the devices and safety modules of an export or URL. Never overwrites."""
    target, libraries = Path(path), list(libraries)
    if target.exists():
        raise InputError(f"{target}: exists already and is left as it is. Choose another name.")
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
    database, devices, parts = database_of(None, libraries), "", ""
    if source is not None:
        if "://" not in source and not is_export(Path(source)):
            wrong = misplaced(Path(source), "export")
            raise wrong or InputError(f"{source}: not a source. Give a .aml or .cfg export, or {FORMS}.")
        found = scan_source(source, given, libraries)
        if problem := next((f for f in found.findings if f.doubt and f.code not in _READ_ALL_THE_SAME), None):
            raise DeviceError(problem.message)
        devices, parts = _device(source, found.devices[0], target, given), _parts(found.devices[0], database)
    listed = f"libraries: [{', '.join(_relative(library, target) for library in libraries)}]\n" if libraries else ""
    template = Template((CONFIGS / "new-project.yaml.template").read_text(encoding="utf-8"))
    create_file(
        target, template.substitute(name=_quoted(target.stem), libraries=listed, devices=devices, parts=parts).encode()
    )
    return target


def _setting(key: str, value: str, project: Path) -> str:
    if key == "status_db":
        return f"inventory: {{db: {value}}}"
    if key == "certificate" or (key == "profile" and Path(value).suffix):
        return f"{key}: {_relative(value, project)}"
    return f"{key}: {value if re.fullmatch(r'[1-9][0-9]{0,4}|0', value) else _quoted(value)}"


def _device(source: str, found: ScannedDevice, project: Path, settings: Mapping[str, str]) -> str:
    if "://" in source:
        device = device_at(source, {})
        lines = [f"connector: {device.connector}", f"host: {_quoted(device.host)}", f"port: {device.tcp_port}"]
        lines += (_setting(key, value, project) for key, value in settings.items())
        if signature := found.inventory.signature:
            expect = f"expect: {{signature: {_quoted(signature)}}}"
            if device.connector == S7_WEB:
                lines.append(f"{expect}  # as found; compare it with the accepted program's safety summary")
            else:
                lines.append(f"# {expect}  # as found; enable it once it is accepted")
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
    lines, others, keys = [], [], Counter[str]()
    for module, component in found.modules:
        name = _comment(module.name or (component.name if component else ""))
        key = f"module_{module.station}_{module.slot}".replace("-", "left")
        keys[key] += 1
        key += f"_{keys[key]}" if keys[key] > 1 else ""
        station = _quoted(module.known_as) if module.known_as else module.station
        what = f"component: {_quoted(module.order_number)}, " if module.order_number else ""
        entry = f"{key}: {{{what}at: {{device: plc, station: {station}, slot: {module.slot}}}}}"
        entry += f"  # {name}" if name else ""
        if module.fail_safe or database.is_safety_module(module.order_number):
            lines += [f"  {entry}", *(f"  # {_comment(step)}" for step in _steps(component))]
        elif component is None and (module.order_number or module.source == "export"):
            others.append(f"  # {entry}")
    if not lines:
        lines.append("  # No safety module was recognised in the source.")
    if others:
        lines += ["  # Not in the database. Enable any that is a safety module, and add its library.", *others]
    return "".join(f"{line}\n" for line in lines)


def _steps(component: Component | None) -> Iterator[str]:
    """What the engineer must still say about the part above."""
    if component is None or not component.uses:
        yield "  The database has no figures for it: add its maker's library, or its data sheet's figures."
        return
    if len(component.uses) > 1:
        yield f"  Its worst use case counts until `use` picks one: {'; '.join(map(describe, component.uses))}"
    if component.unconfirmed:
        yield "  Its figures are unconfirmed: compare them with its data sheet, and name that under `source`."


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
