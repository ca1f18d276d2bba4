"""TIA Portal trace: `Sample,X(ms) [10.12.2014 20:36:13 141 UTC],"Door[%I0.0]"`."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime

from plcsafety.reading import times
from plcsafety_rigs.recordings.formats.layout import FileLayout, columns_of, find_rows, trimmed
from plcsafety_rigs.recordings.grid import FileRows
from plcsafety_rigs.recordings.source import Column, TimeBase

_TIME = re.compile(r"X\s*\((\w+)\)\s*(?:\[(.*)\])?", re.IGNORECASE)
_BEGAN = re.compile(r"(\S+ \d\d:\d\d:\d\d)(?:[ .,](\d{3}))?\s*(UTC)?", re.IGNORECASE)


def layout(grid: FileRows) -> FileLayout | None:
    header_at = next(find_rows(grid, lambda row: len(row) > 2 and _TIME.fullmatch(row[1])), None)
    if header_at is None:
        return None
    header = trimmed(grid.head[header_at])
    time = _TIME.fullmatch(header[1])
    assert time
    clock = TimeBase(header_at + 2, 1, times.unit_size(time[1]), heading=f"X({time[1]})", unit=time[1])
    columns = [_with_aliases(column) for column in columns_of(["", *header[1:]], {1: clock})]
    began = _began(time[2] or "")
    notes = [f"Its date '{time[2]}' was not understood, and is not used."] if time[2] and not began else []
    return FileLayout(columns, len(header), regular=True, began=began, notes=notes)


def _with_aliases(column: Column) -> Column:
    """The square brackets of a heading can hold a unit, an address such as %I0.0, or an array's index."""
    if column.unit[:1] == "%" and column.unit != "%":
        column = replace(column, unit="", aliases=(column.unit,))
    elif column.unit.lstrip("-").isdigit():
        column = replace(column, name=column.text, unit="")
    return replace(column, aliases=(*column.aliases, column.name.rpartition(".")[2]))


def _began(text: str) -> datetime | None:
    match = _BEGAN.fullmatch(text.strip())
    if match:
        with suppress(ValueError):
            if moment := times.timestamp(match[1]):
                return moment.replace(microsecond=1000 * int(match[2] or 0), tzinfo=UTC if match[3] else None)
    return None
