"""Saleae Logic. A digital export has a row at each change, and an analogue one a row to each sample."""

import re
from collections.abc import Sequence
from itertools import pairwise

from plcsafety.reading import times
from plcsafety.reading.values import number
from plcsafety_rigs.recordings.cells import is_number
from plcsafety_rigs.recordings.formats.layout import FileLayout, cell, columns_of, next_row, rows_where, trimmed
from plcsafety_rigs.recordings.grid import FileRows
from plcsafety_rigs.recordings.source import TimeBase

_FINE = re.compile(r"[.,]\d{9}")
_CHANNEL = re.compile(r"channel \d+.*", re.IGNORECASE)


def _is_time(text: str) -> bool:
    return text.replace(" ", "").lower() == "time[s]"


def layout(grid: FileRows) -> FileLayout | None:
    at = next(rows_where(grid, lambda row: _is_time(row[0]) and len(row) > 1), None)
    if at is None:
        return None
    header, rows = trimmed(grid.head[at]), [row for row in grid.head[at + 1 :] if any(row)]
    if rows and not any(map(str.isdigit, rows[0][0])):  # a row of units
        at, rows = next_row(grid, at)[0], rows[1:]
    is_fine = sum(bool(_FINE.search(row[0])) for row in rows) > len(rows) / 2
    if not is_fine and not any(map(_CHANNEL.fullmatch, header)):
        return None
    clocks = {i: TimeBase(at + 2, i, 1.0, heading=text) for i, text in enumerate(header) if _is_time(text)}
    columns = columns_of(header, clocks)
    values = [[number(text, thousands="") for c in columns if is_number(text := cell(row, c.index))] for row in rows]
    is_digital = {value for row in values for value in row} <= {0, 1}
    if not is_digital and not any(map(_CHANNEL.fullmatch, header)):
        return None
    differing = sum(earlier != later for earlier, later in pairwise(values))
    are_changes = is_digital and differing >= max(len(rows) - 2, 1) * 0.9 and not _is_even([row[0] for row in rows])
    return FileLayout(columns, len(header), changes=are_changes, probe=True, ragged=len(clocks) > 1)


def _is_even(cells: Sequence[str]) -> bool:
    """Samples of a fast signal differ in every row too."""
    try:
        steps = [later - earlier for earlier, later in pairwise(map(times.TimeCells(1.0), cells))]
    except (ValueError, OverflowError, OSError):
        return False
    return len(steps) > 3 and max(steps) < 1.01 * min(steps)
