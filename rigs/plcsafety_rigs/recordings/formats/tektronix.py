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
    find_rows,
    next_row,
    normalised_unit,
    oscilloscope_layout,
    row_named,
    starts_with_number,
    trimmed,
)
from plcsafety_rigs.recordings.grid import FileRows
from plcsafety_rigs.recordings.source import Column, TimeBase

_CHANNEL = re.compile(r"ch ?\d", re.IGNORECASE)
_SETTINGS = ("model", "recordlength", "sampleinterval", "horizontalunits", "verticalunits", "waveformtype")


def layout(grid: FileRows) -> FileLayout | None:
    return _with_settings_beside(grid) or _with_settings_above(grid)


def _with_settings_above(grid: FileRows) -> FileLayout | None:
    header_at = next(find_rows(grid, lambda row: fold(row[0]) == "time" and len(trimmed(row)) > 1), None)
    if header_at is None or not starts_with_number(next_row(grid, header_at)[1]):
        return None
    header = trimmed(grid.head[header_at])
    is_plain_header = header[0] == "TIME" and all(_CHANNEL.fullmatch(text) for text in header[1:])
    if not is_plain_header and sum(bool(row_named(grid, name, before=header_at)) for name in _SETTINGS) < 2:
        return None
    scale = _scale(grid, header_at + 1, cell(row_named(grid, "horizontalunits", before=header_at), 1))
    clocks = {
        i: TimeBase(header_at + 2, i, scale, heading=text) for i, text in enumerate(header) if fold(text) == "time"
    }
    vertical_units = row_named(grid, "verticalunits", before=header_at)
    labels = row_named(grid, "label", before=header_at)
    units = []
    for index, text in enumerate(header):
        default_unit = "V" if _CHANNEL.match(text) else ""
        units.append(cell(vertical_units, index) or default_unit)
    return oscilloscope_layout(columns_of(header, clocks, units, lambda index: [cell(labels, index)]), len(header))


def _with_settings_beside(grid: FileRows) -> FileLayout | None:
    """Recognise settings in columns 1 and 2, time in 4 and volts in 5. Further channels repeat this."""
    header_at = next(find_rows(grid, lambda row: fold(row[0]) in _SETTINGS and _is_sample(row, 0)), None)
    if header_at is None:
        return None
    first_row = grid.head[header_at]
    in_file_name = _CHANNEL.search(grid.path.stem)
    columns: list[Column] = []
    for start, text in enumerate(first_row):
        if text != first_row[0] or not _is_sample(first_row, start):
            continue
        settings = {fold(cell(row, start)): cell(row, start + 1) for row in grid.head[header_at:]}
        default_name = in_file_name[0].upper() if in_file_name and start == 0 else f"CH{len(columns) + 1}"
        name = settings.get("source") or default_name
        clock = TimeBase(header_at + 1, start + 3, _scale(grid, header_at + 1, settings.get("horizontalunits", "")))
        columns.append(Column(name, name, normalised_unit(settings.get("verticalunits") or "V"), start + 4, clock))
    return oscilloscope_layout(columns, columns[-1].index + 1)


def _is_sample(row: Sequence[str], start: int) -> bool:
    return is_number(cell(row, start + 3)) and bool(cell(row, start + 4)) and not is_number(cell(row, start + 2))


def _scale(grid: FileRows, line: int, unit: str) -> float:
    scale = times.unit_size(unit or "s")
    if scale is None:
        raise grid.error(line, f"its horizontal unit is '{unit[:20]}', which is not a time. Save the waveform itself.")
    return scale
