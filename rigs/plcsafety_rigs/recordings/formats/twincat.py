"""TwinCAT Scope. Each `Name` heads a column of milliseconds, and the channels to its right have those times."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

from plcsafety.reading.tables import Heading
from plcsafety.reading.text import fold
from plcsafety.reading.values import number
from plcsafety_rigs.recordings.cells import is_number
from plcsafety_rigs.recordings.formats.layout import (
    FileLayout,
    cell,
    columns_of,
    find_rows,
    next_row,
    row_named,
    starts_with_number,
    trimmed,
)
from plcsafety_rigs.recordings.formats.table import TIMES
from plcsafety_rigs.recordings.grid import FileRows
from plcsafety_rigs.recordings.source import TimeBase

_FILETIME = 1e-7  # seconds in one tick of a Windows FILETIME, which counts from 1601
_FILETIME_RANGE = 1e17, 2e17  # a number in this range is taken for a FILETIME
_SETTINGS = ("datatype", "sampletimems", "starttimeofexport", "symbolname")
_NEUTRAL_SCALING = {"offset": 0, "scalefactor": 1, "unitoffset": 0, "unitscalefactor": 1}


def layout(grid: FileRows) -> FileLayout | None:
    data_at = next(find_rows(grid, starts_with_number), None)
    if data_at is None:
        return None
    name_rows = find_rows(grid, lambda row: fold(row[0]) == "name")
    header_at = max((index for index in name_rows if index < data_at), default=None)
    if header_at is None:
        return None
    header = trimmed(grid.head[header_at])
    first_row = trimmed(grid.head[data_at])
    time_indexes = [index for index, text in enumerate(header) if fold(text) == "name"]
    has_names_only = (
        next_row(grid, header_at)[0] == data_at
        and not any(Heading.of(text).name in TIMES for text in header)
        and grid.delimiter not in (" ", ":")
        and len(first_row) == len(header)
    )
    is_twincat = len(time_indexes) > 1 or has_names_only or row_named(grid, *_SETTINGS, before=data_at)
    if not is_twincat or len(first_row) < 2:
        return None
    if len(first_row) > len(header) or (grid.delimiter == " " and len(first_row) != len(header)):
        raise grid.error(header_at + 1, "its names do not fit its columns. Export it with tabs between them.")

    began = _filetime(first_row[0])
    scale = _FILETIME if began else 1e-3
    start = -number(first_row[0]) * _FILETIME if began else 0.0
    clocks = {index: TimeBase(data_at + 1, index, scale, start) for index in time_indexes}
    settings = {fold(row[0]): row for row in grid.head[header_at:data_at] if row and grid.delimiter != " "}
    symbols = settings.get("symbolname", [])
    units = [unit.partition("(")[0].strip() for unit in settings.get("unit", [])]
    columns = [
        replace(column, name=column.text, unit=cell(units, column.index), remark=_remark(settings, column.index))
        for column in columns_of(header, clocks, aliases=lambda index: [cell(symbols, index)])
    ]
    began = began or _filetime(cell(row_named(grid, "starttimeofexport", before=header_at), 1))
    return FileLayout(columns, len(header), ("EOF", "eof"), regular=True, ragged=True, began=began)


def _filetime(text: str) -> datetime | None:
    if not is_number(text):
        return None
    ticks = number(text, thousands="")
    if not _FILETIME_RANGE[0] < ticks < _FILETIME_RANGE[1]:
        return None
    return datetime(1601, 1, 1, tzinfo=UTC) + timedelta(seconds=ticks * _FILETIME)


def _remark(settings: dict[str, list[str]], index: int) -> str:
    for name, neutral in _NEUTRAL_SCALING.items():
        text = cell(settings.get(name, []), index)
        if is_number(text) and number(text, thousands="") != neutral:
            return "has a scale or an offset, and the file does not say whether it was applied. None was added"
    return ""
