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
from plcsafety_rigs.recordings.formats.layout import FileLayout, cell, columns_of, next_row, rows_where, trimmed
from plcsafety_rigs.recordings.grid import FileRows
from plcsafety_rigs.recordings.source import UNIX_TIMES, TimeBase, unix_time

TIMES = ("time", "zeit", "timestamp", "zeitstempel", "t", "datetime")
_DATES = ("date", "datum")
_TITLE_ROWS = 60


def layout(grid: FileRows) -> FileLayout | None:
    headers = [at for at in rows_where(grid, _is_header) if at < _TITLE_ROWS]
    if not headers:
        return None
    at = max(headers, key=lambda at: sum(map(bool, grid.head[at])))  # of several that fit, the widest is no title
    header, (below, units) = trimmed(grid.head[at]), next_row(grid, at)
    headings = list(map(Heading.of, header))
    name = next(name for name in TIMES if any(heading.name == name for heading in headings))
    indexes = [index for index, heading in enumerate(headings) if heading.name == name]
    if not _is_units(units, indexes[0]):
        below, units = at, []
    clocks = {index: _clock(below + 2, index, headings[index], cell(units, index)) for index in indexes}
    is_export = {UNCERTAIN, ORIGINAL} <= {heading.name for heading in headings}
    found = FileLayout(columns_of(header, clocks, units), len(header), has_holes=is_export or len(clocks) > 1)
    found = replace(found, changes=is_export, ragged=len(clocks) > 1)
    try:
        return replace(found, began=_began(headings, next_row(grid, below)[1], indexes[0]))
    except ValueError as problem:
        return replace(found, notes=[f"Its date is not used: {problem}."])


def _is_header(row: Sequence[str]) -> bool:
    return len(trimmed(row)) > 1 and any(Heading.of(text).name in TIMES for text in row)


def _is_units(row: Sequence[str], time: int) -> bool:
    unit = cell(row, time).strip("()[] ")
    if not unit:
        return any(row) and not any(is_number(text) or is_truth(text) for text in row)
    return (
        times.unit_size(unit) is not None or re.fullmatch(r"[hms:.,f0]*:[ms:.,f0]*s[.,f0]*", unit.lower()) is not None
    )


def _clock(first: int, index: int, heading: Heading, below: str) -> TimeBase:
    unit = below.strip("()[] ") or heading.unit
    return TimeBase(first, index, times.unit_size(unit), heading=heading.text, unit="" if ":" in unit else unit)


def _began(headings: Sequence[Heading], row: Sequence[str], time: int) -> datetime | None:
    """From a column beside the time: a date, a timestamp, or Unix time."""
    own = cell(row, time)
    for index in (i for i, heading in enumerate(headings) if i != time and heading.name in (*_DATES, *TIMES)):
        text = cell(row, index)
        if moment := times.timestamp(text):
            is_day_only = moment.time() == datetime.min.time()
            return (
                moment + timedelta(seconds=times.clock_time(own) % times.DAY)
                if is_day_only and own.count(":") == 2
                else moment
            )
        seconds = number(text, thousands="") if is_number(text) else 0.0
        if stamp := next((each for each in (seconds, seconds / 1000) if UNIX_TIMES < each < 2**32), None):
            return unix_time(stamp)
    return None
