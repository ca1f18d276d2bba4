"""Siglent oscilloscopes: `Source,CH1` over `Second,Volt`. Times are seconds, whatever `Horizontal Units` says."""

import re

from plcsafety.reading.tables import Heading
from plcsafety.reading.text import fold
from plcsafety_rigs.recordings.formats.layout import (
    VOLTS,
    FileLayout,
    cell,
    columns_of,
    row_named,
    rows_where,
    scope,
    trimmed,
)
from plcsafety_rigs.recordings.grid import FileRows
from plcsafety_rigs.recordings.source import TimeBase


def layout(grid: FileRows) -> FileLayout | None:
    at = next(rows_where(grid, lambda row: fold(row[0]) == "second" and len(trimmed(row)) > 1), None)
    if at is None:
        return None
    below, sources = trimmed(grid.head[at]), trimmed(row_named(grid, "source", before=at))
    is_units = all(fold(text) in (*VOLTS, "value", "ampere", "a", "second") for text in below[1:])
    has_header = any(Heading.of(row[0]).name in ("time", "zeit", "t", "x") for row in grid.head[:at][-1:] if row)
    if has_header or not (is_units or all(re.fullmatch(r"CH?\d", text, re.IGNORECASE) for text in below[1:])):
        return None
    if is_units and len(sources) not in (0, len(below)):
        raise grid.error(at + 1, "its columns are not those that 'Source' names. Save it again.")
    header = (sources or ["", *(f"CH{n}" for n in range(1, len(below)))]) if is_units else below
    stated = row_named(grid, "verticalunits", before=at)
    units = [
        cell(stated, index).rpartition(":")[2] or (text if is_units and fold(text) != "value" else "V")
        for index, text in enumerate(below)
    ]
    clocks = {i: TimeBase(at + 2, i, 1.0, heading=text) for i, text in enumerate(below) if fold(text) == "second"}
    return scope(columns_of(header, clocks, units), len(header))
