"""Hardware exports: what the engineering tool says is configured."""

from collections.abc import Mapping
from pathlib import Path

from plcsafety.errors import InputError
from plcsafety.inventory import Export
from plcsafety.project.project import Project

SUFFIXES = (".aml", ".xml", ".cfg")


def read_export(path: Path, host: str | None = None) -> Export:
    """`host` picks the CPU in an export that holds several."""
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: not a hardware export. Give AutomationML (.aml) or a STEP 7 station export (.cfg).")
    if path.suffix.lower() == ".cfg":
        from plcsafety.connectors.exports.step7 import read_cfg

        return read_cfg(path)
    from plcsafety.connectors.exports.automationml import read_aml

    return read_aml(path, host)


def exports_of(project: Project) -> Mapping[str, Export]:
    exports = {}
    for name, device in project.devices.items():
        if device.inventory.file:
            try:
                exports[name] = read_export(project.resolve(device.inventory.file), device.host)
            except InputError as problem:
                raise project.document.error(("devices", name, "inventory", "file"), str(problem)) from None
    return exports
