"""Libraries in plcsafety's own terms: YAML, CSV or XLSX."""

import re
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Annotated, Any

from pydantic import ValidationError

from plcsafety.components.component import Component, Kind, Library, Use
from plcsafety.errors import InputError
from plcsafety.findings import note
from plcsafety.project.model import Model, problems, refuse_empty_values, validated
from plcsafety.project.parts import RATE_FAMILIES, Figures, spelt
from plcsafety.project.quantities import RATE_UNITS, TIME_UNITS, Flag, Names, Text, any_case, unit_of
from plcsafety.reading.kinds import NUMBER_HEADINGS
from plcsafety.reading.tables import Heading, Table, read_tables, with_units
from plcsafety.reading.text import fold
from plcsafety.reading.yaml import Document, Key, read_yaml

_FIGURES = {spelt(field) for field in Figures.model_fields}
_HEADINGS = {
    **{fold(key): key for key in (*_FIGURES, "name", "manufacturer", "source", "kind", "labels", "revision", "remark")},
    "unconfirmed": "unconfirmed",
    **dict.fromkeys(NUMBER_HEADINGS, "order_number"),
    **{f"λ{suffix}": f"lambda_{suffix}" for suffix in ("d", "du", "dd", "s")},
    **dict.fromkeys(("use", "usecase"), "labels"),
    "pfhd": "pfh",
    "pfdavg": "pfd",
    "silcl": "sil",
    "cat": "category",
    "kategorie": "category",
    "bezeichnung": "name",
    "hersteller": "manufacturer",
    "quelle": "source",
}
_DATA = {*_FIGURES, "kind"}
_OTHER_RATES = {spelt(key) for family in RATE_FAMILIES for key in family} - {"b10"}
_OPERATIONS = ("cycles", "operations", "zyklen", "schaltspiele")
_UNITS: dict[str, Collection[str]] = {  # in any other column, a bracket is a remark
    **dict.fromkeys(("pfh", "lambda", "lambda_d", "lambda_du", "lambda_dd", "lambda_s"), RATE_UNITS),
    **dict.fromkeys(("pfd", "dc", "dangerous_fraction"), ("%",)),
    **dict.fromkeys(("mttfd", "response_time", "mission_time"), TIME_UNITS),
    **dict.fromkeys(("b10", "b10d"), _OPERATIONS),
}


class UseEntry(Figures):
    labels: Names = ()
    revision: Text | None = None
    source: Text | None = None
    remark: Text | None = None
    unconfirmed: Flag = False


class LibraryEntry(UseEntry):
    order_number: Text
    name: Text = ""
    manufacturer: Text | None = None
    kind: Annotated[Kind, any_case()] = "safety"
    uses: tuple[UseEntry, ...] = ()


class LibraryFile(Model):
    manufacturer: Text = ""
    source: Text | None = None
    unconfirmed: Flag = False
    components: tuple[LibraryEntry, ...]


def _figures(*layers: Figures) -> Figures:
    """Only the figures of the entries, the later over the earlier."""
    values = {key: getattr(layer, key) for layer in layers for key in layer.model_fields_set}
    return Figures.model_construct(**{key: value for key, value in values.items() if key in Figures.model_fields})


def _component(entry: LibraryEntry, place: str, head: LibraryFile | None = None) -> Component:
    manufacturer, source, unconfirmed = (
        (head.manufacturer, head.source, head.unconfirmed) if head else ("", None, False)
    )

    def cited(*sources: str | None) -> str:
        named = next(filter(None, (*sources, source)), None)
        return f"{named} ({place})" if named else place

    uses = tuple(
        Use(
            use.labels,
            _figures(entry, use),
            cited(use.source, entry.source),
            use.revision or entry.revision,
            remark=use.remark or entry.remark,
            unconfirmed=use.unconfirmed or entry.unconfirmed or unconfirmed,
        )
        for use in entry.uses or (entry,)
        if entry.kind == "safety"
    )
    return Component(
        entry.order_number, entry.name, entry.manufacturer or manufacturer, cited(entry.source), entry.kind, uses
    )


def _entries(document: Document) -> tuple[dict[str, Any], list[Key]]:
    """The file as `LibraryFile` wants it. Entries can be a list, or keyed by order number."""
    root = document.root
    if not root or isinstance(root, str):
        raise InputError(f"{document.path}:1: not a component library. List the entries under 'components:'.")
    refuse_empty_values(document, root)
    wrapped = isinstance(root, dict) and "components" in root
    data, at = (dict(root), ("components",)) if wrapped else ({"components": root}, ())
    entries = data["components"]
    if isinstance(entries, dict):
        data["components"] = [{"order_number": n, **e} if isinstance(e, dict) else e for n, e in entries.items()]
        return data, [(*at, number) for number in entries]
    if not isinstance(entries, list):
        raise document.error(at, "a list of entries belongs here, each with an order_number.")
    return data, [(*at, index) for index in range(len(entries))]


def read_yaml_library(path: Path) -> Library:
    document = read_yaml(path)
    data, keys = _entries(document)
    head = validated(LibraryFile, {**data, "components": []}, document)
    return Library(
        tuple(
            _component(
                validated(LibraryEntry, entry, document, key),
                f"{path.name}:{document.line(key)}",
                head,
            )
            for entry, key in zip(data["components"], keys, strict=True)
        )
    )


def _keys(header: Sequence[Heading]) -> set[str | None]:
    return {_HEADINGS.get(heading.name) for heading in header}


def read_table_library(path: Path) -> Library:
    """Each visible sheet with such a table adds its rows."""
    wanted = "a column 'order_number' and columns such as 'pfh' and 'sil'"
    tables, findings = read_tables(path, lambda header: "order_number" in _keys(header), wanted)
    rated = [table for table in tables if not _keys(table.header).isdisjoint(_DATA)]
    if not rated:
        raise tables[0].error(tables[0].line, f"no column holds a figure. Name them {', '.join(sorted(_FIGURES))}.")
    components: list[Component] = []
    for table in tables:
        columns = _columns(table) if table in rated else {}
        if columns:
            table = with_units(table, _is_unit)
            components += (_component(_row(table, columns, *row), table.cite(row[0])) for row in table.rows)
        if ignored := [h.text for index, h in enumerate(table.header) if h.text and index not in columns.values()]:
            where = f" of the sheet '{table.sheet}'" if table.sheet else ""
            message = f"These columns{where} were not read: {', '.join(ignored)}."
            findings.append(note("columns-ignored", path.name, message))
    if not components:
        raise rated[0].error(rated[0].line, "no row follows the header. Add the parts, or leave the library out.")
    return Library(tuple(components), tuple(findings))


def _columns(table: Table) -> dict[str, int]:
    if any(not _keys(header).isdisjoint(_DATA) for header in table.above):
        raise table.error(table.line, "a second table starts here. Give each table a sheet or a file of its own.")
    columns: dict[str, int] = {}
    for index, heading in enumerate(table.header):
        if (key := _HEADINGS.get(heading.name)) and columns.setdefault(key, index) != index:
            raise table.error(table.line, f"two columns give '{key}'. Keep one.")
    return columns


def _is_unit(heading: Heading, unit: str) -> bool:
    """Under the order number nothing is one but the row's own label, so no part's row is taken for units."""
    key = _HEADINGS.get(heading.name)
    if key == "order_number":
        return fold(unit) in ("unit", "units", "einheit")
    return key is None or not unit_of(unit) or unit_of(unit) in _UNITS.get(key, ())


def _row(table: Table, columns: dict[str, int], line: int, cells: list[str]) -> LibraryEntry:
    values: dict[str, Any] = {}
    for key, index in columns.items():
        text, unit = cells[index], unit_of(table.header[index].unit)
        if text in ("", "-"):
            continue
        if key == "labels":
            values[key] = [label.strip() for label in re.split(r"[,;|]", text) if label.strip()]
        elif key in _UNITS and unit not in ("", *_OPERATIONS) and text[-1] in "0123456789.,":
            values[key] = f"{text} {unit}"  # if it is none of that figure's, such as 1e-9/h, the value is refused
        else:
            values[key] = text
    if "b10" in values and (rates := sorted(values.keys() & _OTHER_RATES)):  # data sheets list both
        unused = f"its b10 of {values.pop('b10')} is not used beside its {rates[0]}"
        values["remark"] = "; ".join(filter(None, (values.get("remark"), unused)))
    try:
        return LibraryEntry.model_validate(values)
    except ValidationError as failure:
        where, message = next(problems(LibraryEntry, failure))
        raise table.error(line, f"{where[0]}: {message}") from None
