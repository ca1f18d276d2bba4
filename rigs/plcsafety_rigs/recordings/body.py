"""Reads the rows below a header into arrays: with NumPy if they are plain numbers, else cell by cell."""

import io
import math
import warnings
from array import array
from collections.abc import Callable, Collection, Mapping, Sequence
from heapq import nsmallest

import numpy as np

from plcsafety.reading import times
from plcsafety.trace import Floats
from plcsafety_rigs.recordings.cells import DecimalMarks, is_sample, value_of
from plcsafety_rigs.recordings.formats.layout import FileLayout, trimmed
from plcsafety_rigs.recordings.grid import Chunk, FileRows

_CACHE_SIZE = 1000  # different texts of one column whose values are remembered
_NO_VALUE = ("", "nan", "-nan", "-", "--", "---", "n/a", "#n/a", "?", "-?")


class Body:
    """Reads some columns of a table.

    `headings` has every column to read, by index. `scales` has those that are times, with their
    unit in seconds.
    """

    def __init__(
        self,
        grid: FileRows,
        layout: FileLayout,
        headings: Mapping[int, str],
        scales: Mapping[int, float],
        tolerant: bool,
    ) -> None:
        self._grid = grid
        self._layout = layout
        self._headings = headings
        self._scales = scales
        self._tolerant = tolerant
        self._marks = DecimalMarks()
        self.clocks = {index: times.TimeCells(scale) for index, scale in scales.items()}
        self._steps: dict[int, list[float]] = {index: [] for index in scales}
        self._parts: dict[int, list[Floats]] = {index: [] for index in headings}
        self._header_rows: dict[str, list[list[str]]] = {}
        for row in grid.head[: layout.columns[0].clock.first - 1]:
            if any(row) and not is_sample(row):
                self._header_rows.setdefault(row[0], []).append(trimmed(row))
        self._lines: list[Sequence[int]] = []  # for each chunk, the line of each row that was read

    def read(self, first: int, last: int | None, progress: Callable[[float], None]) -> dict[int, Floats]:
        for number, chunk in enumerate(self._grid.chunks(first, last)):
            # The first chunk is always read cell by cell, to learn the digits, dates and decimal mark.
            is_first = number == 0
            if is_first or not self._read_with_numpy(chunk):
                self._read_cell_by_cell(chunk, note_steps=is_first)
            progress(chunk.done)
        progress(1.0)
        self._refuse_ambiguous_thousands()
        return {index: np.concatenate([np.empty(0), *self._parts.pop(index)]) for index in self._headings}

    def line_of(self, row: int) -> int:
        for lines in self._lines:
            if row < len(lines):
                return lines[row]
            row -= len(lines)
        return 1

    def digits(self, index: int) -> float:
        """Return the value of the last digit in a time column, in seconds.

        Programs drop trailing zeros, so the cells with the most digits count. One such cell alone
        could be an accident, so the second finest is taken.
        """
        return max(nsmallest(2, self._steps[index]), default=0.0)

    def _refuse_ambiguous_thousands(self) -> None:
        marks = self._marks
        if marks.settled or self._tolerant:
            return
        for index, (line, text) in marks.ambiguous.items():
            # A time of 1.400 s is taken as written. But 1.400 ms may well be 1400 ms, and the
            # shorter reading could give a false pass.
            is_time = index in self._scales
            is_doubtful = self._scales[index] < 1 if is_time else index in marks.columns_with_integers
            if is_doubtful:
                message = f"'{text}' can mean {text[:-4]}{text[-3:]} or {text.replace(',', '.')}"
                raise self._grid.error(line, f"{self._headings[index]}: {message}. Save it with no thousands marks.")

    def _with_decimal_points(self, data: bytes) -> bytes | None:
        """Return the data with decimal points, or None if it must be checked cell by cell."""
        marks = self._marks
        has_commas = self._grid.delimiter != "," and b"," in data
        if b'"' in data or not data.isascii():
            return None
        if has_commas:
            return data.replace(b",", b".") if marks.settled and marks.comma and b"." not in data else None
        return data if b"." not in data or (marks.settled and marks.point) else None

    def _read_with_numpy(self, chunk: Chunk) -> bool:
        """Read a chunk quickly. Return False, and read nothing, if anything in it is unusual."""
        delimiter = self._grid.delimiter
        data = self._with_decimal_points(chunk.data.rstrip(b"\r\n"))
        if not delimiter or not data or not all(clock.is_bare for clock in self.clocks.values()):
            return False
        first_row = data[: data.find(b"\n")].split(delimiter.encode())
        count = data.count(b"\n") + 1
        has_equal_rows = data.count(delimiter.encode()) == count * (len(first_row) - 1)
        if not has_equal_rows or b"".join(first_row[self._layout.width :]).strip():
            return False
        try:
            with warnings.catch_warnings(action="ignore"):
                lines = io.StringIO(data.decode("ascii"), newline=None)
                numbers = np.loadtxt(lines, delimiter=delimiter, comments=None, ndmin=2, usecols=list(self._headings))
        except ValueError:
            return False
        if len(numbers) != count or np.isnan(numbers).any():
            return False
        for column, index in zip(numbers.T, self._headings, strict=True):
            self._parts[index].append(column * self._scales.get(index, 1.0))
        self._lines.append(range(chunk.first, chunk.first + count))
        return True

    def _read_cell_by_cell(self, chunk: Chunk, *, note_steps: bool) -> None:
        lines = array("q")
        readers = [(index, array("d"), dict[str, float]()) for index in self._headings]
        for line, cells in chunk.rows():
            if not any(cells) or self._is_header_or_comment(cells):
                continue
            self._refuse_wrong_width(line, cells)
            lines.append(line)
            for index, values, cache in readers:
                text = cells[index] if index < len(cells) else ""
                value = cache.get(text)
                if value is None:
                    value = self._cell(line, index, text)
                    if len(cache) < _CACHE_SIZE:
                        cache[text] = value
                    if note_steps and text and index in self._scales:
                        self._steps[index].append(times.step(text, self._scales[index]))
                values.append(value)
        self._lines.append(lines)
        for index, values, _ in readers:
            self._parts[index].append(np.array(values))

    def _is_header_or_comment(self, cells: Sequence[str]) -> bool:
        """Some recorders repeat their header rows among the samples."""
        is_repeat = cells[0] in self._header_rows and trimmed(cells) in self._header_rows[cells[0]]
        return is_repeat or cells[0].startswith(self._layout.comment)

    def _refuse_wrong_width(self, line: int, cells: Collection[str]) -> None:
        width = self._layout.width
        if len(cells) > width and any(list(cells)[width:]):
            raise self._grid.error(
                line,
                f"more cells than the {width} that the header has. If numbers have decimal commas, separate the "
                "columns with semicolons.",
            )
        if self._grid.delimiter == " " and len(cells) < width:
            raise self._grid.error(line, "a cell is missing, and spaces do not show which. Export it with tabs.")

    def _cell(self, line: int, index: int, text: str) -> float:
        is_time = index in self.clocks
        if is_time:
            if self._layout.ragged and not text:
                return math.nan
        elif self._layout.has_holes and text.casefold() in _NO_VALUE:
            return math.nan
        try:
            if not text:
                raise ValueError("the cell is empty. Fill it in, or delete the row to leave a gap")
            value = self.clocks[index](text) if is_time else value_of(text)
            if self._grid.delimiter:
                self._marks.check(index, line, text)
        except (ValueError, OverflowError, OSError) as problem:
            if self._tolerant and not is_time:
                return math.nan
            raise self._grid.error(line, f"{self._headings[index]}: {problem}.") from None
        return value
