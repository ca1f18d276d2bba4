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
    find_rows,
    next_row,
    normalised_unit,
    oscilloscope_layout,
    starts_with_number,
    trimmed,
)
from plcsafety_rigs.recordings.grid import FileRows
from plcsafety_rigs.recordings.source import Column, TimeBase

_CHANNEL = re.compile(r"(CH\d)\s*\(?(m?V)\)?|X\((CH\d)\)", re.IGNORECASE)
_SETTING = re.compile(r"(t0|tinc)\s*=\s*(\S+)", re.IGNORECASE)


def layout(grid: FileRows) -> FileLayout | None:
    for header_at in find_rows(grid, lambda row: len(row) > 1 and not starts_with_number(row)):
        if found := _with_increment(grid, header_at) or _with_settings(grid, header_at) or _with_times(grid, header_at):
            return found
    return None


def _start_and_increment(grid: FileRows, header_at: int, start: str, increment: str) -> tuple[float, float]:
    if not (is_number(start) and is_number(increment) and 0 < number(increment, thousands="") < 1e6):
        raise grid.error(
            header_at + 1, "its start or increment is missing, so its samples have no times. Save it again."
        )
    return number(start, thousands=""), number(increment, thousands="")


def _layout_of(columns: Sequence[Column], width: int) -> FileLayout | None:
    """Make the layout. Split each heading such as "CH1V" into the name "CH1" and the unit "V"."""
    named = []
    for column in columns:
        if match := _CHANNEL.fullmatch(column.text):
            column = replace(column, name=match[1] or match[3], unit=match[2] or column.unit)
        named.append(column)
    return oscilloscope_layout(named, width)


def _with_increment(grid: FileRows, header_at: int) -> FileLayout | None:
    """Recognise `X,CH1,Start,Increment`. X counts the samples, and not always from 0."""
    header = trimmed(grid.head[header_at])
    if list(map(fold, header[-2:])) != ["start", "increment"] or len(header) < 3:
        return None
    units_at, units = next_row(grid, header_at)
    width = len(header) - 2
    start, step = _start_and_increment(grid, units_at, cell(units, width), cell(units, width + 1))
    has_counter = fold(header[0]) in ("x", "") or fold(units[0]) in ("sequence", "counter")
    clock = TimeBase(units_at + 2, 0 if has_counter else None, step, start, heading=header[0])
    return _layout_of(columns_of(header[:width], {0 if has_counter else -1: clock}, units), width)


def _with_settings(grid: FileRows, header_at: int) -> FileLayout | None:
    """Recognise `CH1V,CH2V,t0 =-1e-3, tInc = 1e-6`."""
    header = trimmed(grid.head[header_at])
    settings = {match[1].lower(): match[2] for text in header if (match := _SETTING.fullmatch(text))}
    if len(settings) < 2:
        return None
    start, step = _start_and_increment(grid, header_at, settings["t0"], settings["tinc"])
    names = [text for text in header if not _SETTING.fullmatch(text)]
    has_times = bool(names) and Heading.of(names[0]).name == "time"
    clocks = {0: TimeBase(header_at + 2, 0, 1.0)} if has_times else {-1: TimeBase(header_at + 2, None, step, start)}
    return _layout_of(columns_of(names, clocks), len(names))


def _with_times(grid: FileRows, header_at: int) -> FileLayout | None:
    """Recognise `Time(s),CH1V`, or `X,CH1` above `Second,Volt`, perhaps with an X for each channel."""
    header = trimmed(grid.head[header_at])
    units_at, units = next_row(grid, header_at)
    has_time_heading = header[0].replace(" ", "").lower() == "time(s)"
    if has_time_heading and all(re.fullmatch(r"CH\dV", text, re.IGNORECASE) for text in header[1:]):
        return _layout_of(columns_of(header, {0: TimeBase(header_at + 2, 0, 1.0)}), len(header))
    if Heading.of(header[0]).name not in ("x", "time") or fold(cell(units, 0)) != "second":
        return None
    clocks = {
        i: TimeBase(units_at + 2, i, 1.0, heading=cell(header, i)) for i, u in enumerate(units) if fold(u) == "second"
    }
    is_rigol = any("ch" in text.lower() for text in header) and any(normalised_unit(unit) == "V" for unit in units)
    return _layout_of(columns_of(header, clocks, units), len(header)) if is_rigol else None
