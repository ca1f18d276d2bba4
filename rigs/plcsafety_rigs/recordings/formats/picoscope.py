"""PicoScope: headings in the user's language, over a row of units in brackets."""

import re
from collections.abc import Sequence
from dataclasses import replace

from plcsafety.reading import times
from plcsafety.reading.text import fold
from plcsafety_rigs.recordings.formats.layout import (
    VOLTS,
    FileLayout,
    cell,
    columns_of,
    find_rows,
    next_row,
    oscilloscope_layout,
    starts_with_number,
    trimmed,
)
from plcsafety_rigs.recordings.grid import FileRows
from plcsafety_rigs.recordings.source import Column, TimeBase

_UNIT = re.compile(r"\([^()]*\)")
_CHANNEL = re.compile(r"\w+ ([A-H])", re.IGNORECASE)


def layout(grid: FileRows) -> FileLayout | None:
    for header_at in find_rows(grid, lambda row: len(trimmed(row)) > 1 and not starts_with_number(row)):
        header = trimmed(grid.head[header_at])
        units_at, units = next_row(grid, header_at)
        scale = times.unit_size(cell(units, 0))
        if scale and all(_UNIT.fullmatch(unit) for unit in trimmed(units)) and _is_picoscope(header, units):
            columns = columns_of(header, {0: TimeBase(units_at + 2, 0, scale, heading=header[0])}, units)
            return oscilloscope_layout(list(map(_with_letter_aliases, columns)), len(header))
    return None


def _with_letter_aliases(column: Column) -> Column:
    match = _CHANNEL.fullmatch(column.text)
    return replace(column, aliases=(match[1], f"Channel {match[1]}")) if match else column


def _is_picoscope(header: Sequence[str], units: Sequence[str]) -> bool:
    return any(map(_CHANNEL.fullmatch, header)) or all(fold(unit) in VOLTS for unit in trimmed(units)[1:])
