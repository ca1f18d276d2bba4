"""Saleae Logic. A digital export has a row at each change, and an analogue one a row to each sample."""

import re
from collections.abc import Sequence
from itertools import pairwise

from plcsafety.reading import times
from plcsafety.reading.values import number
from plcsafety_rigs.recordings.cells import is_number
from plcsafety_rigs.recordings.formats.layout import FileLayout, cell, columns_of, find_rows, next_row, trimmed
from plcsafety_rigs.recordings.grid import FileRows
from plcsafety_rigs.recordings.source import Column, TimeBase

_NINE_DECIMALS = re.compile(r"[.,]\d{9}")
_CHANNEL = re.compile(r"channel \d+.*", re.IGNORECASE)


def _is_time(text: str) -> bool:
    return text.replace(" ", "").lower() == "time[s]"


def layout(grid: FileRows) -> FileLayout | None:
    header_at = next(find_rows(grid, lambda row: _is_time(row[0]) and len(row) > 1), None)
    if header_at is None:
        return None
    header = trimmed(grid.head[header_at])
    rows = [row for row in grid.head[header_at + 1 :] if any(row)]
    if rows and not any(map(str.isdigit, rows[0][0])):  # a row of units
        header_at, _ = next_row(grid, header_at)
        rows = rows[1:]

    # Other programs also write "Time [s]". Saleae is known by its channel names, or else by
    # digital values whose times have nine decimals.
    has_channel_names = any(map(_CHANNEL.fullmatch, header))
    has_nine_decimals = sum(bool(_NINE_DECIMALS.search(row[0])) for row in rows) > len(rows) / 2
    if not has_nine_decimals and not has_channel_names:
        return None
    clocks = {i: TimeBase(header_at + 2, i, 1.0, heading=text) for i, text in enumerate(header) if _is_time(text)}
    columns = columns_of(header, clocks)
    values = [_numbers_in(row, columns) for row in rows]
    is_digital = {value for row in values for value in row} <= {0, 1}
    if not is_digital and not has_channel_names:
        return None

    differing_rows = sum(earlier != later for earlier, later in pairwise(values))
    nearly_all_differ = differing_rows >= max(len(rows) - 2, 1) * 0.9
    # Samples of a fast signal also differ in every row, but they are evenly spaced.
    are_changes = is_digital and nearly_all_differ and not _are_evenly_spaced([row[0] for row in rows])
    return FileLayout(columns, len(header), changes=are_changes, probe=True, ragged=len(clocks) > 1)


def _numbers_in(row: Sequence[str], columns: Sequence[Column]) -> list[float]:
    texts = (cell(row, column.index) for column in columns)
    return [number(text, thousands="") for text in texts if is_number(text)]


def _are_evenly_spaced(cells: Sequence[str]) -> bool:
    try:
        steps = [later - earlier for earlier, later in pairwise(map(times.TimeCells(1.0), cells))]
    except (ValueError, OverflowError, OSError):
        return False
    return len(steps) > 3 and max(steps) < 1.01 * min(steps)
