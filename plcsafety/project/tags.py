"""PLC tags from an AutomationML export or a TIA Portal tag table."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from plcsafety.errors import suggest
from plcsafety.project.addresses import SignalType
from plcsafety.reading.tables import Heading, read_table

_NAMES = ("name", "tag", "tagname", "symbol")
_ADDRESSES = ("logicaladdress", "logischeadresse", "address", "adresse")
_TYPES: dict[str, SignalType] = {
    "bool": "bool",
    **dict.fromkeys(("sint", "int"), "int"),
    **dict.fromkeys(("usint", "byte", "uint", "word"), "uint"),
    **dict.fromkeys(("dint", "time"), "dint"),
    **dict.fromkeys(("udint", "dword"), "udint"),
    "real": "real",
}
_AREAS = {"input": "I", "output": "Q", "memory": "M"}


@dataclass(frozen=True, slots=True)
class Tag:
    address: str
    data_type: str


Tags = Mapping[str, Mapping[Tag, str]]  # by folded name, each with the name as written


def read_tags(path: Path) -> Tags:
    tags: dict[str, dict[Tag, str]] = {}
    for name, tag in _from_export(path) if path.suffix.lower() in (".aml", ".xml") else _from_table(path):
        name = name.strip().strip('"')
        tags.setdefault(name.casefold(), {})[tag] = name
    return tags


def look_up(tags: Tags, name: str) -> tuple[str, SignalType | None]:
    """A tag's address and type. TIA Portal's names ignore case, and so does this."""
    found = tags.get(name.strip().strip('"').casefold())
    if not found:
        names = (written for variants in tags.values() for written in variants.values())
        raise ValueError(f"no tag '{name}'. {suggest(name, names)}")
    if len(found) > 1:
        raise ValueError(f"the tag '{name}' occurs with different addresses or types. Give 'address' instead.")
    (tag,) = found
    if not tag.address or (tag.data_type and tag.data_type.casefold() not in _TYPES):
        what = f"is of type {tag.data_type}" if tag.address else "has no address in the file"
        raise ValueError(f"the tag '{name}' {what}, so it cannot be a signal. Give 'address' instead.")
    return tag.address, _TYPES.get(tag.data_type.casefold())


def _from_export(path: Path) -> Iterator[tuple[str, Tag]]:
    from plcsafety.reading.xml import read_xml

    for hierarchy in read_xml(path).iter("InstanceHierarchy"):
        for interface in hierarchy.iter("ExternalInterface"):
            if not interface.get("RefBaseClassPath", "").endswith("/Tag"):
                continue
            values = {a.get("Name"): (a.findtext("Value") or "").strip() for a in interface.findall("Attribute")}
            address = values.get("LogicalAddress", "")
            # TIA Portal writes the area apart from the rest: Input and W42.
            if re.match(r"[XBWD]?\d", address):
                area = _AREAS.get(values.get("IoType", "").casefold())
                address = area + address if area else ""
            yield interface.get("Name", ""), Tag(address, values.get("DataType", ""))


def _is_header(header: Sequence[Heading]) -> bool:
    names = {heading.name for heading in header}
    return bool(names & {*_NAMES}) and bool(names & {*_ADDRESSES})


def _from_table(path: Path) -> Iterator[tuple[str, Tag]]:
    table = read_table(path, _is_header, "the columns 'Name' and 'Logical Address'")
    name, address, kind = (table.column(*_NAMES), table.column(*_ADDRESSES), table.column("datatype", "datentyp"))
    assert name is not None and address is not None
    for _, cells in table.rows:
        yield cells[name], Tag(cells[address], "" if kind is None else cells[kind])
