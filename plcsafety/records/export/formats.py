"""Records as JSON, CSV, XLSX and JUnit XML."""

import csv
import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from xml.etree import ElementTree

from plcsafety.grid import Grid
from plcsafety.reading.text import xml_safe
from plcsafety.records.store.record import Record

COLUMNS = (
    *("record", "machine", "test", "function", "performed", "tester", "evidence", "verdict", "note"),
    *("check", "check_verdict", "measured_low_s", "measured_high_s", "limit_s", "reason", "hash"),
)


def _rows(records: Iterable[Record]) -> Iterator[list[object]]:
    """One row to a check."""
    for r in records:
        head = [r.id, r.machine, r.test, r.function, r.performed.isoformat(), r.tester, r.evidence, r.verdict]
        for check in r.checks:
            low, high = check.measured or (None, None)
            yield [*head, r.details["note"], check.id, check.verdict, low, high, check.limit, check.remark, r.seal.hash]


def as_text(cell: object) -> object:
    """CSV cannot mark a cell as text, so what a spreadsheet would run gets a leading apostrophe."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def write_json(records: Iterable[Record], path: Path) -> None:
    with path.open("w", encoding="utf-8") as file:
        json.dump({"records": [record.to_json() for record in records]}, file, ensure_ascii=False, indent=1)


def write_csv(records: Iterable[Record], path: Path) -> None:
    with path.open("w", encoding="utf-8-sig", newline="") as file:  # without the mark Excel misreads accents
        csv.writer(file).writerows([COLUMNS, *(map(as_text, row) for row in _rows(records))])


def write_xlsx(records: Iterable[Record], path: Path) -> None:
    """The checks on the first sheet, and each matrix on one of its own."""
    from plcsafety.records.export.workbook import Book

    book = Book(COLUMNS)
    for record in records:
        book.add_rows(_rows([record]))
        if cells := record.cells:
            book.add_grid(record, Grid.of(cells))
    book.save(path)


def write_junit(records: Iterable[Record], path: Path) -> None:
    """A suite to a record and a case to a check. Inconclusive is an error, so that no CI shows it green."""

    def add(parent: ElementTree.Element, tag: str, **attributes: object) -> ElementTree.Element:
        return ElementTree.SubElement(parent, tag, {key: xml_safe(str(value)) for key, value in attributes.items()})

    root = ElementTree.Element("testsuites")
    tags = {"fail": "failure", "inconclusive": "error", "waived": "skipped"}
    for record in records:
        verdicts = [check.verdict for check in record.checks]
        counts = {"failures": "fail", "errors": "inconclusive", "skipped": "waived"}
        suite = add(
            root,
            "testsuite",
            name=f"{record.test} ({record.evidence})",
            id=record.id,
            timestamp=record.performed.isoformat(),
            tests=len(verdicts),
            **{name: sum(verdict == wanted for verdict in verdicts) for name, wanted in counts.items()},
        )
        properties = add(suite, "properties")
        for name in ("machine", "function", "tester", "evidence"):
            add(properties, "property", name=name, value=getattr(record, name))
        add(properties, "property", name="note", value=record.details["note"])
        for check in record.checks:
            case = add(suite, "testcase", classname=record.test, name=check.id)
            if check.measured:
                add(properties, "property", name=f"{check.id}.measured", value=json.dumps(check.measured))
            if check.verdict in tags:
                add(case, tags[check.verdict], message=f"{check.verdict}: {check.reason}")
    ElementTree.indent(root)
    ElementTree.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)


WRITERS = {"json": write_json, "csv": write_csv, "xlsx": write_xlsx, "junit": write_junit}
