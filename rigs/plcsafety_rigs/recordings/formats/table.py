"""Any other table: a time column, perhaps a row of units, and perhaps a column with the date."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from plcsafety.reading import times
from plcsafety.reading.tables import Heading
from plcsafety.reading.values import is_truth, number
from plcsafety.records.export.trace import ORIGINAL, UNCERTAIN
from plcsafety_rigs.recordings.cells import is_number
from plcsafety_rigs.recordings.formats.layout import FileLayout, cell, columns_of, find_rows, next_row, trimmed
from plcsafety_rigs.recordings.grid import FileRows
from plcsafety_rigs.recordings.source import UNIX_TIMES, TimeBase, unix_time

TIMES = ("time", "zeit", "timestamp", "zeitstempel", "t", "datetime")
_DATES = ("date", "datum")
_TITLE_ROWS = 60  # the most rows that may stand above the header


def layout(grid: FileRows) -> FileLayout | None:
    headers = [header_at for header_at in find_rows(grid, _is_header) if header_at < _TITLE_ROWS]
    if not headers:
        return None
    # A title can also contain the word "time". The row with the most cells is the header.
    header_at = max(headers, key=lambda index: sum(map(bool, grid.head[index])))
    header = trimmed(grid.head[header_at])
    units_at, units = next_row(grid, header_at)
    headings = list(map(Heading.of, header))
    name = next(name for name in TIMES if any(heading.name == name for heading in headings))
    indexes = [index for index, heading in enumerate(headings) if heading.name == name]
    if not _is_units(units, indexes[0]):
        units_at = header_at
        units = []
    clocks = {index: _clock(units_at + 2, index, headings[index], cell(units, index)) for index in indexes}
    is_export = {UNCERTAIN, ORIGINAL} <= {heading.name for heading in headings}
    has_several_clocks = len(clocks) > 1
    result = FileLayout(
        columns_of(header, clocks, units),
        len(header),
        changes=is_export,
        ragged=has_several_clocks,
        has_holes=is_export or has_several_clocks,
    )
    try:
        return replace(result, began=_began(headings, next_row(grid, units_at)[1], indexes[0]))
    except ValueError as problem:
        return replace(result, notes=[f"Its date is not used: {problem}."])


def _is_header(row: Sequence[str]) -> bool:
    return len(trimmed(row)) > 1 and any(Heading.of(text).name in TIMES for text in row)


def _is_units(row: Sequence[str], time: int) -> bool:
    unit = cell(row, time).strip("()[] ")
    if not unit:
        return any(row) and not any(is_number(text) or is_truth(text) for text in row)
    is_time_format = re.fullmatch(r"[hms:.,f0]*:[ms:.,f0]*s[.,f0]*", unit.lower()) is not None  # as "hh:mm:ss"
    return times.unit_size(unit) is not None or is_time_format


def _clock(first: int, index: int, heading: Heading, unit_cell: str) -> TimeBase:
    unit = unit_cell.strip("()[] ") or heading.unit
    return TimeBase(first, index, times.unit_size(unit), heading=heading.text, unit="" if ":" in unit else unit)


def _began(headings: Sequence[Heading], row: Sequence[str], time_index: int) -> datetime | None:
    """Return when the recording began, if another column has a date, a timestamp or Unix time."""
    time_text = cell(row, time_index)
    for index, heading in enumerate(headings):
        if index == time_index or heading.name not in (*_DATES, *TIMES):
            continue
        text = cell(row, index)
        if moment := times.timestamp(text):
            is_day_only = moment.time() == datetime.min.time()
            if is_day_only and time_text.count(":") == 2:
                return moment + timedelta(seconds=times.clock_time(time_text) % times.DAY)
            return moment
        value = number(text, thousands="") if is_number(text) else 0.0
        for seconds in (value, value / 1000):  # Unix time may be in seconds or milliseconds
            if UNIX_TIMES < seconds < 2**32:
                return unix_time(seconds)
    return None
