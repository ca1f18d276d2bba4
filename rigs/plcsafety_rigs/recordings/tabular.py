"""A grid with a recognised layout, read into series."""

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
from plcsafety_rigs.recordings.source import UNIX_TIMES, Column, Reading, Series, TimeBase, unix_time

_LATEST = 1e19  # nanoseconds since 1970 are less
_FAR = 1e6  # seconds; from here on, times count from the first, to leave digits for their fractions


class Tabular:
    def __init__(self, grid: FileRows, name: str, layout: FileLayout) -> None:
        self._grid, self._layout = grid, layout
        above = [line for line, row in enumerate(grid.head[: layout.columns[0].clock.first - 1], 1) if is_sample(row)]
        if len(above) > 1:
            message = f"samples stand here, above another table in line {layout.columns[0].clock.first}."
            raise grid.error(above[0], f"{message} Give each table a file or sheet of its own.")
        self.paths, self.label, self.format, self.probe = (grid.path,), grid.label, name, layout.probe
        self.columns, self.notes = layout.columns, layout.notes

    def read(self, columns: Sequence[Column], reading: Reading) -> dict[Column, Series]:
        blocks: dict[tuple[int, int | None], list[Column]] = {}
        for column in dict.fromkeys(columns):
            blocks.setdefault((column.clock.first, column.clock.last), []).append(column)
        found = {c: s for block in blocks.values() for c, s in self._block(block, reading).items()}
        origin = min((float(series.time[0]) for series in found.values() if len(series.time)), default=0.0)
        if abs(origin) <= _FAR:
            return found
        return {column: replace(series, time=np.round(series.time - origin, 6)) for column, series in found.items()}

    def _scale(self, clock: TimeBase, reading: Reading) -> float:
        if clock.scale and reading.time_unit and not 0.9 < clock.scale / reading.time_unit < 1.1:
            raise InputError(f"{self.label}: the file gives its times another unit. Leave --time-unit out.")
        return clock.scale or reading.time_unit or 1.0

    def _block(self, columns: Sequence[Column], reading: Reading) -> dict[Column, Series]:
        clocks = {column.clock: self._scale(column.clock, reading) for column in columns}
        scales = {clock.index: scale for clock, scale in clocks.items() if clock.index is not None}
        headings = {clock.index: clock.heading for clock in clocks if clock.index is not None}
        headings |= {index: column.text for column in columns for index in column.norm or [column.index]}
        body, rows = Body(self._grid, self._layout, headings, scales, reading.tolerant), columns[0].clock
        with np.errstate(all="ignore"):
            cells = body.read(rows.first, rows.last, partial(reading.progress or (lambda *_: None), self.label))
            count, found = len(cells[columns[0].index]), dict[Column, Series]()
            for clock, scale in clocks.items():
                time = clock.start + (scale * np.arange(count) if clock.index is None else cells[clock.index])
                kept = np.flatnonzero(~np.isnan(time)) if self._layout.ragged else None
                values = {column: _values(column, cells) for column in columns if column.clock == clock}
                if kept is not None:
                    time, values = time[kept], {column: each[kept] for column, each in values.items()}
                series = self._timed(
                    clock, time, list(values.values()), body, partial(self._place, body, kept), reading
                )
                found |= {column: replace(series, values=each) for column, each in values.items()}
        return found

    def _place(self, body: Body, kept: "np.typing.NDArray[np.intp] | None", row: int) -> str:
        return f"{self.label}:{body.line_of(row if kept is None else int(kept[row]))}"

    def _timed(
        self,
        clock: TimeBase,
        time: Floats,
        values: list[Floats],
        body: Body,
        place: Callable[[int], str],
        reading: Reading,
    ) -> Series:
        layout, cells = self._layout, body.clocks.get(-1 if clock.index is None else clock.index)
        if len(time) < 2 and not reading.tolerant:
            raise self._grid.error(max(clock.first - 1, 1), "fewer than two rows follow the header. Record for longer.")
        if not (is_real := np.abs(time) < _LATEST).all():
            raise InputError(f"{place(int(np.argmin(is_real)))}: {clock.heading} is beyond any real time. Check it.")
        is_known = bool(clock.scale or reading.time_unit or not cells or not cells.is_bare)
        if not is_known and clock.unit:
            message = f"'{clock.heading}' has an unknown unit. Use {times.UNIT_NAMES}, or give --time-unit."
            raise self._grid.error(max(clock.first - 1, 1), message)
        began = layout.began or (cells and cells.began) or _date_of(time, self._scale(clock, reading))
        time = np.round(time - time[0] * bool(cells and cells.began), 12) if len(time) else time
        changes = layout.changes or (reading.on_change and not layout.regular)
        time = self._in_order(time, [] if changes or reading.tolerant else values, place)
        digits = body.digits(clock.index) if changes and not layout.tick and clock.index is not None else 0.0
        return Series(time, time, place, changes, layout.tick, digits, began, is_known)

    def _in_order(self, time: Floats, values: list[Floats], place: Callable[[int], str]) -> Floats:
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
            if (is_lost := (steps == 0) & (np.abs(np.diff(column)) > 0)).any():
                where = place(int(np.argmax(is_lost)) + 1)
                raise InputError(f"{where}: time stands still while values change. Record the time with more digits.")
        return time


def _values(column: Column, cells: dict[int, Floats]) -> Floats:
    values = np.sqrt(sum(cells[index] ** 2 for index in column.norm)) if column.norm else cells[column.index]
    if (np.abs(values) >= OVER_RANGE).any():
        values = np.where(np.abs(values) >= OVER_RANGE, np.where(values == NO_READING, np.nan, values * np.inf), values)
    return values


def _date_of(time: Floats, scale: float) -> datetime | None:
    if len(time) and scale == times.DAY:
        return times.spreadsheet_date(time[0] / times.DAY)
    return unix_time(time[0]) if len(time) and time[0] > UNIX_TIMES else None
