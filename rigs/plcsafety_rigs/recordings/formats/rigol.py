"""Rigol oscilloscopes. Most give a start and an increment in place of a time column."""

import re
from collections.abc import Sequence
from dataclasses import replace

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
    rows_where,
    scope,
    trimmed,
    volts,
)
from plcsafety_rigs.recordings.grid import FileRows
from plcsafety_rigs.recordings.source import Column, TimeBase

_CHANNEL = re.compile(r"(CH\d)\s*\(?(m?V)\)?|X\((CH\d)\)", re.IGNORECASE)
_SETTING = re.compile(r"(t0|tinc)\s*=\s*(\S+)", re.IGNORECASE)


def layout(grid: FileRows) -> FileLayout | None:
    for at in rows_where(grid, lambda row: len(row) > 1 and not is_numeric(row)):
        if found := _with_increment(grid, at) or _with_settings(grid, at) or _with_times(grid, at):
            return found
    return None


def _figures(grid: FileRows, at: int, start: str, increment: str) -> tuple[float, float]:
    if not (is_number(start) and is_number(increment) and 0 < number(increment, thousands="") < 1e6):
        raise grid.error(at + 1, "its start or increment is missing, so its samples have no times. Save it again.")
    return number(start, thousands=""), number(increment, thousands="")


def _named(columns: Sequence[Column]) -> list[Column]:
    """CH1V is CH1, in volts."""
    matches = ((column, _CHANNEL.fullmatch(column.text)) for column in columns)
    return [replace(c, name=m[1] or m[3], unit=m[2] or c.unit) if m else c for c, m in matches]


def _with_increment(grid: FileRows, at: int) -> FileLayout | None:
    """`X,CH1,Start,Increment`. X counts the samples, and not always from 0."""
    header = trimmed(grid.head[at])
    if list(map(fold, header[-2:])) != ["start", "increment"] or len(header) < 3:
        return None
    (below, units), width = next_row(grid, at), len(header) - 2
    start, step = _figures(grid, below, cell(units, width), cell(units, width + 1))
    counts = fold(header[0]) in ("x", "") or fold(units[0]) in ("sequence", "counter")
    clock = TimeBase(below + 2, 0 if counts else None, step, start, heading=header[0])
    return scope(_named(columns_of(header[:width], {0 if counts else -1: clock}, units)), width)


def _with_settings(grid: FileRows, at: int) -> FileLayout | None:
    """`CH1V,CH2V,t0 =-1e-3, tInc = 1e-6`."""
    header = trimmed(grid.head[at])
    settings = {match[1].lower(): match[2] for text in header if (match := _SETTING.fullmatch(text))}
    if len(settings) < 2:
        return None
    start, step = _figures(grid, at, settings["t0"], settings["tinc"])
    names = [text for text in header if not _SETTING.fullmatch(text)]
    has_times = bool(names) and Heading.of(names[0]).name == "time"
    clocks = {0: TimeBase(at + 2, 0, 1.0)} if has_times else {-1: TimeBase(at + 2, None, step, start)}
    return scope(_named(columns_of(names, clocks)), len(names))


def _with_times(grid: FileRows, at: int) -> FileLayout | None:
    """`X,CH1` over `Second,Volt`, perhaps with an X to each channel; or `Time(s),CH1V`."""
    header, (below, units) = trimmed(grid.head[at]), next_row(grid, at)
    if header[0].replace(" ", "").lower() == "time(s)" and all(
        re.fullmatch(r"CH\dV", text, re.IGNORECASE) for text in header[1:]
    ):
        return scope(_named(columns_of(header, {0: TimeBase(at + 2, 0, 1.0)})), len(header))
    if Heading.of(header[0]).name not in ("x", "time") or fold(cell(units, 0)) != "second":
        return None
    clocks = {
        i: TimeBase(below + 2, i, 1.0, heading=cell(header, i)) for i, u in enumerate(units) if fold(u) == "second"
    }
    is_own = any("ch" in text.lower() for text in header) and any(volts(unit) == "V" for unit in units)
    return scope(_named(columns_of(header, clocks, units)), len(header)) if is_own else None
