"""Reads symbol tables: with a header, without one (.sdf and .seq), and in fixed columns (.asc)."""

import csv
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from plcsafety.errors import InputError
from plcsafety.project.tags.listing import Tag, TagListing
from plcsafety.reading.kinds import ADDRESS_HEADINGS, NAME_HEADINGS, OPERAND, is_tag_header, is_tag_row
from plcsafety.reading.tables import Row, Table, read_tables, with_units
from plcsafety.reading.values import shown

WANTED = "the columns 'Name' and 'Logical Address'"
_FIXED_COLUMNS = re.compile(rf"126,(.{{24}})(?=.{{11}} )({OPERAND}) +(?<=^.{{40}})(.{{0,10}}).*", re.IGNORECASE)
_TYPE = r"BOOL|BYTE|CHAR|D?WORD|D?INT|REAL|S5TIME|TIMER?|DATE|TOD|TIME_OF_DAY|COUNTER|(?:S?F[BC]|[DO]B|UDT) +\d+"
# An editor or another code page can shift the columns. Then the address is recognised by the type after it.
_SHIFTED_COLUMNS = re.compile(rf"126,(\S.{{0,23}}?) {{0,24}}({OPERAND}) +({_TYPE}|(?= *$))(?: .*)?", re.IGNORECASE)


def read_asc(text: str, path: Path) -> TagListing:
    """Read an .asc file. A line has "126,", then 24 characters of name, 12 of address and 10 of type."""
    tags: list[Tag] = []
    for line, row in enumerate(text.split("\n"), 1):
        row = row.strip()[:400]
        if not row or (not tags and "126," not in row):  # a title
            continue
        found = _FIXED_COLUMNS.fullmatch(row.ljust(50)) or _SHIFTED_COLUMNS.fullmatch(row + " ")
        if found and found.start(2) <= 28:  # a later match could be part of the comment
            tags.append(Tag(found[1], found[2], found[3]))
        elif row.startswith("126,") and row[27:28] in ("", " ") and not row[28:40].strip():
            tags.append(Tag(row[4:28], "", row[40:50]))  # STEP 7 keeps a symbol that is not finished
        else:
            raise InputError(f"{path}:{line}: {shown(row)} is not a symbol with its address. Export the table again.")
    return TagListing(tuple(tags))


def read_with_header(path: Path) -> TagListing:
    tables, notes = read_tables(path, is_tag_header, WANTED)
    return TagListing(tuple(tag for table in tables for tag in _table_tags(table)), findings=tuple(notes))


def _table_tags(table: Table) -> Iterator[Tag]:
    if table.above:
        raise table.error(table.line, "a second table starts here. Give each table a sheet or a file of its own.")
    table = with_units(table, lambda heading, unit: False)
    name = table.column(*NAME_HEADINGS)
    address = table.column(*ADDRESS_HEADINGS)
    kind = table.column("datatype", "datentyp")
    assert name is not None and address is not None
    for _, cells in table.rows:
        yield Tag(cells[name], cells[address], "" if kind is None else cells[kind])


def read_without_header(text: str, path: Path) -> TagListing | None:
    """Read a table of symbols that has no header. Return None if the text is not such a table."""
    lines = text.split("\n")
    head = {delimiter: [_split(line, delimiter) for line in lines[:100]] for delimiter in ",;\t"}
    delimiter = max(head, key=lambda delimiter: sum(map(is_tag_row, head[delimiter])))
    if not any(map(is_tag_row, head[delimiter])):
        return None
    rows = ((n, _split(line, delimiter)) for n, line in enumerate(lines, 1))
    return TagListing(tuple(_row_tags(rows, path, is_tabbed=delimiter == "\t")))


def _split(line: str, delimiter: str) -> list[str]:
    """Split one line by itself, so that a stray quote in its comment cannot join it to the next line."""
    return [cell.strip() for cell in next(csv.reader([line[:4000]], delimiter=delimiter, skipinitialspace=True), [])]


def _row_tags(rows: Iterable[Row], path: Path, *, is_tabbed: bool) -> Iterator[Tag]:
    has_begun = False
    for line, cells in rows:
        name, address, third = (*cells, "", "", "")[:3]
        if is_tag_row(cells):
            has_begun = True
            if is_tabbed and not name:  # a .seq file has the name after the address
                yield Tag(third, address, "")
            else:
                yield Tag(name, address, third)
        elif len(cells) > 2 and name and not address and has_begun:
            yield Tag(name, "", third)
        elif has_begun and address:
            raise InputError(f"{path}:{line}: {shown(address)} is not an address. Export the table again.")
