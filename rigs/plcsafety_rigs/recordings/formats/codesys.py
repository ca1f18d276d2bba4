"""CODESYS trace: settings, and then the rows of one variable after another."""

import re
from collections.abc import Iterator

from plcsafety.reading import limits
from plcsafety_rigs.recordings.formats.layout import FileLayout, cell
from plcsafety_rigs.recordings.grid import FileRows
from plcsafety_rigs.recordings.source import Column, TimeBase

_KEY = re.compile(r"(\d{1,4})\.(variable|data)", re.IGNORECASE)
_SCALES = {16: 1e-3, 32: 1e-6}  # the unit of time in seconds, by the bit that is set in "Flags"


def layout(grid: FileRows) -> FileLayout | None:
    if not any(len(row) > 1 and _KEY.fullmatch(row[0]) for row in grid.head):
        return None
    flags_row = next((row for row in grid.head if row and row[0].lower() == "flags"), [])
    flags = cell(flags_row, 1)
    scales = [scale for bit, scale in _SCALES.items() if re.fullmatch(r"[0-9]{1,10}", flags) and int(flags) & bit]
    scale = scales[0] if len(scales) == 1 else None
    columns = []
    for name, first, last in _blocks(grid):
        clock = TimeBase(first, 1, scale, last=last, unit="" if scales else "unknown")
        short_names = (name.rpartition(".")[2], name.partition(".")[2])
        columns.append(Column(name, name, "", 2, clock, short_names))
    return FileLayout(columns[: limits.COLUMNS], 3, regular=True) if columns else None


def _blocks(grid: FileRows) -> Iterator[tuple[str, int, int]]:
    """Yield each variable's name, first line and last line. Rows of data begin with an empty cell."""
    names: dict[str, str] = {}
    block: tuple[str, int] | None = None
    line = 0
    for line, cells in grid.rows():
        if not cells or not cells[0]:
            continue
        if block:
            yield *block, line - 1
        block = None
        if key := _KEY.fullmatch(cells[0]):
            if key[2].lower() == "variable":
                names[key[1]] = cell(cells, 1)
            elif name := names.get(key[1]):
                block = name, line + 1
    if block:
        yield *block, line
