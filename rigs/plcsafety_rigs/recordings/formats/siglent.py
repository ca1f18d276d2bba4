"""Siglent oscilloscopes: `Source,CH1` over `Second,Volt`. Times are seconds, whatever `Horizontal Units` says."""

import re

from plcsafety.reading.tables import Heading
from plcsafety.reading.text import fold
from plcsafety_rigs.recordings.formats.layout import (
    VOLTS,
    FileLayout,
    cell,
    columns_of,
    find_rows,
    oscilloscope_layout,
    row_named,
    trimmed,
)
from plcsafety_rigs.recordings.grid import FileRows
from plcsafety_rigs.recordings.source import TimeBase


def layout(grid: FileRows) -> FileLayout | None:
    header_at = next(find_rows(grid, lambda row: fold(row[0]) == "second" and len(trimmed(row)) > 1), None)
    if header_at is None:
        return None
    # The row that begins with "Second" holds either units or the names of the channels.
    row = trimmed(grid.head[header_at])
    has_units = all(fold(text) in (*VOLTS, "value", "ampere", "a", "second") for text in row[1:])
    has_names = all(re.fullmatch(r"CH?\d", text, re.IGNORECASE) for text in row[1:])
    row_above = grid.head[header_at - 1] if header_at else []
    is_below_a_header = bool(row_above) and Heading.of(row_above[0]).name in ("time", "zeit", "t", "x")
    if is_below_a_header or not (has_units or has_names):
        return None

    header = row
    if has_units:
        sources = trimmed(row_named(grid, "source", before=header_at))
        if len(sources) not in (0, len(row)):
            raise grid.error(header_at + 1, "its columns are not those that 'Source' names. Save it again.")
        header = sources or ["", *(f"CH{n}" for n in range(1, len(row)))]

    vertical_units = row_named(grid, "verticalunits", before=header_at)  # cells such as "CH1:V"
    units = []
    for index, text in enumerate(row):
        default_unit = text if has_units and fold(text) != "value" else "V"
        units.append(cell(vertical_units, index).rpartition(":")[2] or default_unit)
    clocks = {i: TimeBase(header_at + 2, i, 1.0, heading=text) for i, text in enumerate(row) if fold(text) == "second"}
    return oscilloscope_layout(columns_of(header, clocks, units), len(header))
