"""Keysight and Agilent InfiniiVision oscilloscopes: `x-axis,1,2`, and a row of units."""

from plcsafety.reading import times
from plcsafety.reading.text import fold
from plcsafety_rigs.recordings.formats.layout import (
    FileLayout,
    columns_of,
    is_numeric,
    next_row,
    rows_where,
    scope,
    trimmed,
)
from plcsafety_rigs.recordings.grid import FileRows
from plcsafety_rigs.recordings.source import TimeBase


def layout(grid: FileRows) -> FileLayout | None:
    at = next(rows_where(grid, lambda row: fold(row[0]) == "xaxis" and len(row) > 1), None)
    if at is None:
        return None
    header, (below, units) = trimmed(grid.head[at]), next_row(grid, at)
    if is_numeric(units) or not units:
        below, units = at, ["second", *("V" * text.isdigit() for text in header[1:])]
    clock = TimeBase(below + 2, 0, times.unit_size(units[0]), heading=header[0], unit=units[0])
    columns = columns_of(header, {0: clock}, units, lambda index: [f"CH{header[index]}" * header[index].isdigit()])
    return scope(columns, len(header))
