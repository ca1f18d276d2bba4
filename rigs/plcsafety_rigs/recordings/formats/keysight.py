"""Keysight and Agilent InfiniiVision oscilloscopes: `x-axis,1,2`, and a row of units."""

from plcsafety.reading import times
from plcsafety.reading.text import fold
from plcsafety_rigs.recordings.formats.layout import (
    FileLayout,
    columns_of,
    find_rows,
    next_row,
    oscilloscope_layout,
    starts_with_number,
    trimmed,
)
from plcsafety_rigs.recordings.grid import FileRows
from plcsafety_rigs.recordings.source import TimeBase


def layout(grid: FileRows) -> FileLayout | None:
    header_at = next(find_rows(grid, lambda row: fold(row[0]) == "xaxis" and len(row) > 1), None)
    if header_at is None:
        return None
    header = trimmed(grid.head[header_at])
    units_at, units = next_row(grid, header_at)
    if starts_with_number(units) or not units:
        # There is no row of units. The numbered channels are the analog ones, in volts.
        units_at = header_at
        units = ["second", *("V" if text.isdigit() else "" for text in header[1:])]

    def aliases(index: int) -> list[str]:
        return [f"CH{header[index]}"] if header[index].isdigit() else []

    clock = TimeBase(units_at + 2, 0, times.unit_size(units[0]), heading=header[0], unit=units[0])
    return oscilloscope_layout(columns_of(header, {0: clock}, units, aliases), len(header))
