"""The rows under a header as arrays: by numpy where they are plain numbers, and else cell by cell."""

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

_REMEMBERED = 1000  # texts of a column
_UNKNOWN = ("", "nan", "-nan", "-", "--", "---", "n/a", "#n/a", "?", "-?")


class Body:
    """`scales` has the time columns, and `headings` names all that are read."""

    def __init__(
        self,
        grid: FileRows,
        layout: FileLayout,
        headings: Mapping[int, str],
        scales: Mapping[int, float],
        tolerant: bool,
    ) -> None:
        self._grid, self._layout, self._headings, self._scales = grid, layout, headings, scales
        self._tolerant, self._marks = tolerant, DecimalMarks()
        self.clocks = {index: times.TimeCells(scale) for index, scale in scales.items()}
        self._steps: dict[int, list[float]] = {index: [] for index in scales}
        self._parts: dict[int, list[Floats]] = {index: [] for index in headings}
        self._above: dict[str, list[list[str]]] = {}
        for row in grid.head[: layout.columns[0].clock.first - 1]:
            if any(row) and not is_sample(row):
                self._above.setdefault(row[0], []).append(trimmed(row))
        self._lines: list[Sequence[int]] = []

    def read(self, first: int, last: int | None, progress: Callable[[float], None]) -> dict[int, Floats]:
        for number, chunk in enumerate(self._grid.chunks(first, last)):
            # The first chunk shows the digits, the dates and the decimal mark.
            if not (number and self._quickly(chunk)):
                self._cell_by_cell(chunk, note_steps=not number)
            progress(chunk.done)
        progress(1.0)
        self._refuse_thousands()
        return {index: np.concatenate([np.empty(0), *self._parts.pop(index)]) for index in self._headings}

    def line_of(self, row: int) -> int:
        for lines in self._lines:
            if row < len(lines):
                return lines[row]
            row -= len(lines)
        return 1

    def digits(self, index: int) -> float:
        """Programs drop trailing zeros, so the finest step counts. But one cell alone proves nothing."""
        return max(nsmallest(2, self._steps[index]), default=0.0)

    def _refuse_thousands(self) -> None:
        marks = self._marks
        for index, (line, text) in () if marks.settled or self._tolerant else marks.doubtful.items():
            # As seconds, 1.400 is the longer reading of a time. As milliseconds it is the shorter.
            if self._scales[index] < 1 if index in self._scales else index in marks.whole:
                message = f"'{text}' can mean {text[:-4]}{text[-3:]} or {text.replace(',', '.')}"
                raise self._grid.error(line, f"{self._headings[index]}: {message}. Save it with no thousands marks.")

    def _plain(self, data: bytes) -> bytes | None:
        """With decimal points, unless its marks need a closer look."""
        has_commas, marks = self._grid.delimiter != "," and b"," in data, self._marks
        if b'"' in data or not data.isascii():
            return None
        if has_commas:
            return data.replace(b",", b".") if marks.settled and marks.comma and b"." not in data else None
        return data if b"." not in data or (marks.settled and marks.point) else None

    def _quickly(self, chunk: Chunk) -> bool:
        delimiter, data = self._grid.delimiter, self._plain(chunk.data.rstrip(b"\r\n"))
        if not delimiter or not data or not all(clock.is_bare for clock in self.clocks.values()):
            return False
        cells, count = data[: data.find(b"\n")].split(delimiter.encode()), data.count(b"\n") + 1
        is_even = data.count(delimiter.encode()) == count * (len(cells) - 1)
        if not is_even or b"".join(cells[self._layout.width :]).strip():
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

    def _cell_by_cell(self, chunk: Chunk, *, note_steps: bool) -> None:
        lines = array("q")
        readers = [(index, array("d"), dict[str, float]()) for index in self._headings]
        for line, cells in chunk.rows():
            if not any(cells) or self._is_no_sample(cells):
                continue
            self._refuse_shifted(line, cells)
            lines.append(line)
            for index, values, known in readers:
                text = cells[index] if index < len(cells) else ""
                if (value := known.get(text)) is None:
                    value = self._cell(line, index, text)
                    if len(known) < _REMEMBERED:
                        known[text] = value
                    if note_steps and text and index in self._scales:
                        self._steps[index].append(times.step(text, self._scales[index]))
                values.append(value)
        self._lines.append(lines)
        for index, values, _ in readers:
            self._parts[index].append(np.array(values))

    def _is_no_sample(self, cells: Sequence[str]) -> bool:
        """What stood above the samples may come again among them."""
        is_repeat = cells[0] in self._above and trimmed(cells) in self._above[cells[0]]
        return is_repeat or cells[0].startswith(self._layout.comment)

    def _refuse_shifted(self, line: int, cells: Collection[str]) -> None:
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
        is_time, layout = index in self.clocks, self._layout
        if (layout.ragged and not text) if is_time else (layout.has_holes and text.casefold() in _UNKNOWN):
            return math.nan
        try:
            if not text:
                raise ValueError("the cell is empty. Fill it in, or delete the row to leave a gap")
            value = self.clocks[index](text) if is_time else value_of(text)
            if self._grid.delimiter:
                self._marks.see(index, line, text)
        except (ValueError, OverflowError, OSError) as problem:
            if self._tolerant and not is_time:
                return math.nan
            raise self._grid.error(line, f"{self._headings[index]}: {problem}.") from None
        return value
