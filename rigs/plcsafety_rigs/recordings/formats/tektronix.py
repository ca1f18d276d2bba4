"""Tektronix oscilloscopes: settings above a table, or in older models beside each channel's rows."""

import re
from collections.abc import Sequence

from plcsafety.reading import times
from plcsafety.reading.text import fold
from plcsafety_rigs.recordings.cells import is_number
from plcsafety_rigs.recordings.formats.layout import (
    FileLayout,
    cell,
    columns_of,
    is_numeric,
    next_row,
    row_named,
    rows_where,
    scope,
    trimmed,
    volts,
)
from plcsafety_rigs.recordings.grid import FileRows
from plcsafety_rigs.recordings.source import Column, TimeBase

_CHANNEL = re.compile(r"ch ?\d", re.IGNORECASE)
_SETTINGS = ("model", "recordlength", "sampleinterval", "horizontalunits", "verticalunits", "waveformtype")


def layout(grid: FileRows) -> FileLayout | None:
    return _beside(grid) or _above(grid)


def _above(grid: FileRows) -> FileLayout | None:
    at = next(rows_where(grid, lambda row: fold(row[0]) == "time" and len(trimmed(row)) > 1), None)
    if at is None or not is_numeric(next_row(grid, at)[1]):
        return None
    header = trimmed(grid.head[at])
    is_bare = header[0] == "TIME" and all(_CHANNEL.fullmatch(text) for text in header[1:])
    if not is_bare and sum(bool(row_named(grid, name, before=at)) for name in _SETTINGS) < 2:
        return None
    scale = _scale(grid, at + 1, cell(row_named(grid, "horizontalunits", before=at), 1))
    clocks = {i: TimeBase(at + 2, i, scale, heading=text) for i, text in enumerate(header) if fold(text) == "time"}
    units, labels = (row_named(grid, name, before=at) for name in ("verticalunits", "label"))
    units = [cell(units, i) or "V" * bool(_CHANNEL.match(text)) for i, text in enumerate(header)]
    return scope(columns_of(header, clocks, units, lambda index: [cell(labels, index)]), len(header))


def _beside(grid: FileRows) -> FileLayout | None:
    """Settings in columns 1 and 2, time in 4 and volts in 5. Further channels can follow in the same way."""
    at = next(rows_where(grid, lambda row: fold(row[0]) in _SETTINGS and _is_sample(row, 0)), None)
    if at is None:
        return None
    first, columns = grid.head[at], list[Column]()
    for start in (i for i, text in enumerate(first) if text == first[0] and _is_sample(first, i)):
        settings = {fold(cell(row, start)): cell(row, start + 1) for row in grid.head[at:]}
        in_name = _CHANNEL.search(grid.path.stem)
        name = settings.get("source") or (in_name[0].upper() if in_name and not start else f"CH{len(columns) + 1}")
        clock = TimeBase(at + 1, start + 3, _scale(grid, at + 1, settings.get("horizontalunits", "")))
        columns.append(Column(name, name, volts(settings.get("verticalunits") or "V"), start + 4, clock))
    return scope(columns, columns[-1].index + 1)


def _is_sample(row: Sequence[str], start: int) -> bool:
    return is_number(cell(row, start + 3)) and bool(cell(row, start + 4)) and not is_number(cell(row, start + 2))


def _scale(grid: FileRows, line: int, unit: str) -> float:
    if (scale := times.unit_size(unit or "s")) is None:
        raise grid.error(line, f"its horizontal unit is '{unit[:20]}', which is no time. Save the waveform itself.")
    return scale
