"""Where a format keeps its times and values, and what the readers share to find that out."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from plcsafety.reading.tables import Heading
from plcsafety.reading.text import fold
from plcsafety_rigs.recordings.cells import is_number
from plcsafety_rigs.recordings.grid import FileRows
from plcsafety_rigs.recordings.source import Column, TimeBase

VOLTS = {"v": 1.0, "volt": 1.0, "volts": 1.0, "mv": 1e-3, "uv": 1e-6, "μv": 1e-6, "kv": 1e3}


@dataclass(frozen=True, slots=True)
class FileLayout:
    """`comment` begins a row that is no sample.

    Rows are `changes`, each within `tick` before its time, or `regular` samples, or else as the user says. In a
    `ragged` table some clocks end sooner. Where it `has_holes`, a cell may say that there is no value.
    """

    columns: Sequence[Column]
    width: int
    comment: tuple[str, ...] = ()
    changes: bool = False
    tick: float = 0.0
    regular: bool = False
    probe: bool = False
    ragged: bool = False
    has_holes: bool = True
    began: datetime | None = None
    notes: Sequence[str] = ()


def trimmed(cells: Sequence[str]) -> list[str]:
    return list(cells[: max((index + 1 for index, cell in enumerate(cells) if cell), default=0)])


def cell(row: Sequence[str], index: int) -> str:
    return row[index] if index < len(row) else ""


def rows_where(grid: FileRows, fits: Callable[[list[str]], object]) -> Iterator[int]:
    """Indexes into the head."""
    return (at for at, row in enumerate(grid.head) if any(row) and fits(row))


def row_named(grid: FileRows, *names: str, before: int | None = None) -> list[str]:
    return next((row for row in grid.head[:before] if row and fold(row[0]) in names), [])


def next_row(grid: FileRows, after: int) -> tuple[int, list[str]]:
    """The next that is not blank."""
    return next(((at, row) for at, row in enumerate(grid.head) if at > after and any(row)), (after + 1, []))


def is_numeric(row: Sequence[str]) -> bool:
    return bool(row) and is_number(row[0])


def volts(unit: str) -> str:
    return "V" if unit.casefold() in ("v", "volt", "volts") else unit


def columns_of(
    header: Sequence[str],
    clocks: Mapping[int, TimeBase],
    units: Sequence[str] = (),
    aliases: Callable[[int], Sequence[str]] = lambda index: (),
) -> list[Column]:
    """All that have a heading and are no clock. Each has the nearest clock to its left, or else the first."""
    columns, clock = [], clocks[min(clocks)]
    for index, text in enumerate(header):
        if index in clocks:
            clock = clocks[index]
        elif text:
            unit = Heading.of(text).unit
            name = text[: text.rfind(unit)].rstrip("([/_ ").removesuffix(" in") if unit else text
            unit = volts(cell(units, index).strip("()[] ") or unit)
            columns.append(Column(text, name or text, unit, index, clock, tuple(filter(None, aliases(index)))))
    return columns


def scope(columns: Sequence[Column], width: int) -> FileLayout | None:
    return FileLayout(columns, width, regular=True, probe=True) if columns else None
