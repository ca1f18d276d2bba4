"""Describes where a file has its times and values, with helpers that all formats use to find out."""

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
    """What a format's reader has found out about a file.

    Attributes:
        columns: The columns of values. The time columns are not among them.
        width: How many cells a row has.
        comment: A row that begins with one of these is not a sample.
        changes: There is a row for each change, and not for each sample.
        tick: With `changes`, a change happened up to this many seconds before its row's time.
        regular: There is a row for each sample, even if the user gives --on-change.
        probe: The recorder measures wires, as an oscilloscope or a logic analyser does.
        ragged: Some time columns may end sooner than others.
        has_holes: A cell may say that there is no value.
        began: When the recording began, if the file says so.
        notes: Remarks for the user about how the file was read.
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
    """Return the cells without the empty ones at the end."""
    return list(cells[: max((index + 1 for index, cell in enumerate(cells) if cell), default=0)])


def cell(row: Sequence[str], index: int) -> str:
    return row[index] if index < len(row) else ""


def find_rows(grid: FileRows, fits: Callable[[list[str]], object]) -> Iterator[int]:
    """Yield the index in `grid.head` of each row that is not blank and meets the condition."""
    return (at for at, row in enumerate(grid.head) if any(row) and fits(row))


def row_named(grid: FileRows, *names: str, before: int | None = None) -> list[str]:
    """Return the first row whose first cell, folded, is one of the names. It is empty if there is none."""
    return next((row for row in grid.head[:before] if row and fold(row[0]) in names), [])


def next_row(grid: FileRows, after: int) -> tuple[int, list[str]]:
    """Return the index and the cells of the next row that is not blank."""
    return next(((at, row) for at, row in enumerate(grid.head) if at > after and any(row)), (after + 1, []))


def starts_with_number(row: Sequence[str]) -> bool:
    return bool(row) and is_number(row[0])


def normalised_unit(unit: str) -> str:
    return "V" if unit.casefold() in ("v", "volt", "volts") else unit


def columns_of(
    header: Sequence[str],
    clocks: Mapping[int, TimeBase],
    units: Sequence[str] = (),
    aliases: Callable[[int], Sequence[str]] = lambda index: (),
) -> list[Column]:
    """Make a column for each heading that is not a time column.

    Each uses the nearest time column to its left, or else the first. In `clocks`, the index -1
    stands for times that are calculated and have no column.
    """
    columns = []
    clock = clocks[min(clocks)]
    for index, text in enumerate(header):
        if index in clocks:
            clock = clocks[index]
        elif text:
            unit = Heading.of(text).unit
            name = text[: text.rfind(unit)].rstrip("([/_ ").removesuffix(" in") if unit else text
            unit = normalised_unit(cell(units, index).strip("()[] ") or unit)
            columns.append(Column(text, name or text, unit, index, clock, tuple(filter(None, aliases(index)))))
    return columns


def oscilloscope_layout(columns: Sequence[Column], width: int) -> FileLayout | None:
    return FileLayout(columns, width, regular=True, probe=True) if columns else None
