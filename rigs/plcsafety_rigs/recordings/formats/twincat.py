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
    is_numeric,
    next_row,
    row_named,
    rows_where,
    trimmed,
)
from plcsafety_rigs.recordings.formats.table import TIMES
from plcsafety_rigs.recordings.grid import FileRows
from plcsafety_rigs.recordings.source import TimeBase

_FILETIME = 1e-7  # seconds; such times count from 1601
_FILETIMES = 1e17, 2e17
_ROWS = ("datatype", "sampletimems", "starttimeofexport", "symbolname")


def layout(grid: FileRows) -> FileLayout | None:
    data = next(rows_where(grid, is_numeric), None)
    at = max((at for at in rows_where(grid, lambda row: fold(row[0]) == "name") if at < (data or 0)), default=None)
    if data is None or at is None:
        return None
    header, first = trimmed(grid.head[at]), grid.head[data]
    starts = [index for index, text in enumerate(header) if fold(text) == "name"]
    is_bare = next_row(grid, at)[0] == data and not any(Heading.of(text).name in TIMES for text in header)
    is_bare &= grid.delimiter not in (" ", ":") and len(trimmed(first)) == len(header)
    if not (len(starts) > 1 or is_bare or row_named(grid, *_ROWS, before=data)) or len(trimmed(first)) < 2:
        return None
    if len(trimmed(first)) > len(header) or (grid.delimiter == " " and len(trimmed(first)) != len(header)):
        raise grid.error(at + 1, "its names do not fit its columns. Export it with tabs between them.")
    began = _filetime(first[0])
    scale, start = (_FILETIME, -number(first[0]) * _FILETIME) if began else (1e-3, 0.0)
    clocks = {index: TimeBase(data + 1, index, scale, start) for index in starts}
    rows = {fold(row[0]): row for row in grid.head[at:data] if row and grid.delimiter != " "}
    symbols, units = rows.get("symbolname", []), rows.get("unit", [])
    units = [unit.partition("(")[0].strip() for unit in units]
    columns = [
        replace(column, name=column.text, unit=cell(units, column.index), remark=_remark(rows, column.index))
        for column in columns_of(header, clocks, aliases=lambda i: [cell(symbols, i)])
    ]
    began = began or _filetime(cell(row_named(grid, "starttimeofexport", before=at), 1))
    return FileLayout(columns, len(header), ("EOF", "eof"), regular=True, ragged=True, began=began)


def _filetime(text: str) -> datetime | None:
    if not is_number(text) or not _FILETIMES[0] < (ticks := number(text, thousands="")) < _FILETIMES[1]:
        return None
    return datetime(1601, 1, 1, tzinfo=UTC) + timedelta(seconds=ticks * _FILETIME)


def _remark(rows: dict[str, list[str]], index: int) -> str:
    plain = {"offset": 0, "scalefactor": 1, "unitoffset": 0, "unitscalefactor": 1}
    stated = ((cell(rows.get(name, []), index), usual) for name, usual in plain.items())
    is_scaled = any(is_number(text) and number(text, thousands="") != usual for text, usual in stated)
    return "has a scale or an offset, and the file does not say whether it was applied. None was added" * is_scaled
