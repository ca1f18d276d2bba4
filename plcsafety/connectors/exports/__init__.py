"""Reads hardware exports, which list the hardware that is configured in the engineering tool."""

from collections.abc import Mapping
from pathlib import Path

from plcsafety.errors import InputError
from plcsafety.inventory import Export
from plcsafety.project.project import Project
from plcsafety.reading import limits
from plcsafety.reading.kinds import expecting, file_kind, start_as_text, xml_root_name
from plcsafety.reading.text import read_bytes

SUFFIXES = (".aml", ".xml", ".cfg")


def is_export(path: Path) -> bool:
    return path.suffix.lower() in SUFFIXES or file_kind(path) == "export"


def read_export(path: Path, host: str | None = None) -> Export:
    """Read a hardware export. If it has several CPUs, `host` selects the one with that address."""
    with expecting(path, "export"):
        if not is_export(path):
            raise InputError(
                f"{path}: not a hardware export. Give AutomationML (.aml) or a STEP 7 station export (.cfg)."
            )
        if path.suffix.lower() == ".cfg" or not _is_xml(path):
            from plcsafety.connectors.exports.step7 import read_cfg

            return read_cfg(path)
        from plcsafety.connectors.exports.automationml import read_aml

        return read_aml(path, host)


def _is_xml(path: Path) -> bool:
    return path.suffix.lower() in SUFFIXES or bool(
        xml_root_name(start_as_text(read_bytes(path, limits.XML_BYTES), path))
    )


def exports_of(project: Project) -> Mapping[str, Export]:
    """Read the export of each device that has one, by the device's name."""
    exports = {}
    for name, device in project.devices.items():
        if device.inventory.file:
            try:
                exports[name] = read_export(project.resolve(device.inventory.file), device.host)
            except InputError as problem:
                raise project.document.error(("devices", name, "inventory", "file"), str(problem)) from None
    return exports
