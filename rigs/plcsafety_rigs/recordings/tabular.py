"""Reads a table whose layout has been recognised into series, and checks their times."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial

import numpy as np

from plcsafety.errors import InputError
from plcsafety.reading import times
from plcsafety.trace import Floats
from plcsafety_rigs.recordings.body import Body
from plcsafety_rigs.recordings.cells import NO_READING, OVER_RANGE, is_sample
from plcsafety_rigs.recordings.formats.layout import FileLayout
from plcsafety_rigs.recordings.grid import FileRows
from plcsafety_rigs.recordings.source import UNIX_TIMES, Column, ReadOptions, Series, TimeBase, unix_time

_LARGEST_TIME = 1e19  # even nanoseconds since 1970 are less
# Seconds. If the first time is larger, it is subtracted, so that a float has digits left for fractions.
_LARGEST_OFFSET = 1e6


class TableSource:
    """The `Source` for a text file or a sheet."""

    def __init__(self, grid: FileRows, name: str, layout: FileLayout) -> None:
        first_line = layout.columns[0].clock.first
        samples_above = [line for line, row in enumerate(grid.head[: first_line - 1], 1) if is_sample(row)]
        if len(samples_above) > 1:
            message = f"there are samples here, but another table begins in line {first_line}."
            raise grid.error(samples_above[0], f"{message} Give each table a file or sheet of its own.")
        self._grid = grid
        self._layout = layout
        self.paths = (grid.path,)
        self.label = grid.label
        self.format = name
        self.probe = layout.probe
        self.columns = layout.columns
        self.notes = layout.notes

    def read(self, columns: Sequence[Column], reading: ReadOptions) -> dict[Column, Series]:
        blocks: dict[tuple[int, int | None], list[Column]] = {}
        for column in dict.fromkeys(columns):
            blocks.setdefault((column.clock.first, column.clock.last), []).append(column)
        found: dict[Column, Series] = {}
        for block in blocks.values():
            found |= self._read_block(block, reading)
        origin = min((float(series.time[0]) for series in found.values() if len(series.time)), default=0.0)
        if abs(origin) <= _LARGEST_OFFSET:
            return found
        return {column: replace(series, time=np.round(series.time - origin, 6)) for column, series in found.items()}

    def _scale(self, clock: TimeBase, reading: ReadOptions) -> float:
        if clock.scale and reading.time_unit and not 0.9 < clock.scale / reading.time_unit < 1.1:
            raise InputError(f"{self.label}: the file gives its times another unit. Leave --time-unit out.")
        return clock.scale or reading.time_unit or 1.0

    def _read_block(self, columns: Sequence[Column], reading: ReadOptions) -> dict[Column, Series]:
        """Read columns that have the same first and last line, in one pass over the file."""
        clocks = {column.clock: self._scale(column.clock, reading) for column in columns}
        scales = {clock.index: scale for clock, scale in clocks.items() if clock.index is not None}
        headings = {clock.index: clock.heading for clock in clocks if clock.index is not None}
        headings |= {index: column.text for column in columns for index in column.norm or [column.index]}
        body = Body(self._grid, self._layout, headings, scales, reading.tolerant)
        rows = columns[0].clock
        progress = partial(reading.progress or (lambda *_: None), self.label)
        found: dict[Column, Series] = {}
        with np.errstate(all="ignore"):
            cells = body.read(rows.first, rows.last, progress)
            count = len(cells[columns[0].index])
            for clock, scale in clocks.items():
                time = clock.start + (scale * np.arange(count) if clock.index is None else cells[clock.index])
                values = {column: _values(column, cells) for column in columns if column.clock == clock}
                used_rows = None
                if self._layout.ragged:
                    used_rows = np.flatnonzero(~np.isnan(time))
                    time = time[used_rows]
                    values = {column: each[used_rows] for column, each in values.items()}
                place = partial(self._place, body, used_rows)
                series = self._checked_times(clock, time, list(values.values()), body, place, reading)
                found |= {column: replace(series, values=each) for column, each in values.items()}
        return found

    def _place(self, body: Body, used_rows: "np.typing.NDArray[np.intp] | None", row: int) -> str:
        if used_rows is not None:
            row = int(used_rows[row])
        return f"{self.label}:{body.line_of(row)}"

    def _checked_times(
        self,
        clock: TimeBase,
        time: Floats,
        values: list[Floats],
        body: Body,
        place: Callable[[int], str],
        reading: ReadOptions,
    ) -> Series:
        """Return a series that has these times. The caller puts each column's values into it."""
        layout = self._layout
        cells = None if clock.index is None else body.clocks.get(clock.index)
        if len(time) < 2 and not reading.tolerant:
            raise self._grid.error(max(clock.first - 1, 1), "fewer than two rows follow the header. Record for longer.")
        is_plausible = np.abs(time) < _LARGEST_TIME
        if not is_plausible.all():
            where = place(int(np.argmin(is_plausible)))
            raise InputError(f"{where}: {clock.heading} has an impossibly large value. Check it.")
        unit_is_known = bool(clock.scale or reading.time_unit or not cells or not cells.is_bare)
        if not unit_is_known and clock.unit:
            message = f"'{clock.heading}' has an unknown unit. Use {times.UNIT_NAMES}, or give --time-unit."
            raise self._grid.error(max(clock.first - 1, 1), message)
        began = layout.began or (cells and cells.began) or _date_of(time, self._scale(clock, reading))
        if len(time):
            if cells and cells.began:  # timestamps count from the first
                time = time - time[0]
            time = np.round(time, 12)
        changes = layout.changes or (reading.on_change and not layout.regular)
        time = self._in_order(time, [] if changes or reading.tolerant else values, place)
        digits = body.digits(clock.index) if changes and not layout.tick and clock.index is not None else 0.0
        return Series(time, time, place, changes, layout.tick, digits, began, unit_is_known)

    def _in_order(self, time: Floats, values: list[Floats], place: Callable[[int], str]) -> Floats:
        """Refuse times that run backwards, or that stand still while one of `values` changes."""
        steps = np.diff(time)
        if not len(steps) or steps.min() > 0:
            return time
        if (steps < 0).any():
            where = place(int(np.argmax(steps < 0)) + 1)
            raise InputError(f"{where}: time runs backwards here. Look for joined files, a clock change or midnight.")
        # A long record can have more samples than its times have digits for. They are still evenly spaced.
        even = np.linspace(time[0], time[-1], len(time))
        if self._layout.probe and self._layout.regular and 0 < np.abs(even - time).max() <= steps.max():
            return even
        for column in values:
            is_lost = (steps == 0) & (np.abs(np.diff(column)) > 0)
            if is_lost.any():
                where = place(int(np.argmax(is_lost)) + 1)
                raise InputError(f"{where}: time stands still while values change. Record the time with more digits.")
        return time


def _values(column: Column, cells: dict[int, Floats]) -> Floats:
    values = np.sqrt(sum(cells[index] ** 2 for index in column.norm)) if column.norm else cells[column.index]
    is_mark = np.abs(values) >= OVER_RANGE
    if is_mark.any():
        meanings = np.where(values == NO_READING, np.nan, values * np.inf)
        values = np.where(is_mark, meanings, values)
    return values


def _date_of(time: Floats, scale: float) -> datetime | None:
    if len(time) and scale == times.DAY:
        return times.spreadsheet_date(time[0] / times.DAY)
    return unix_time(time[0]) if len(time) and time[0] > UNIX_TIMES else None
