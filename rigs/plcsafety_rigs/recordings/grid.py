"""Splits a text file or a sheet into cells: its first rows, to recognise it by, and all rows in chunks."""

import csv
import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from plcsafety.errors import InputError
from plcsafety.reading import limits
from plcsafety.reading.text import decode, read_bytes

Row = tuple[int, list[str]]  # the line, counted from 1, and its cells
HEAD_ROWS = 200
_MOST_LINES_IN_A_CELL = 100

# In bytes. The first chunk is small, because it is read cell by cell.
_FIRST_CHUNK = 1 << 15
_CHUNK = 4 * limits.MB
_LARGEST_IN_MEMORY = 16 * limits.MB


@dataclass(frozen=True, slots=True)
class Chunk:
    """Some consecutive rows.

    Attributes:
        first: The line of the first row.
        rows: Gives the rows, split into cells.
        data: The same rows unparsed, if they are from a text file.
        done: The share of the file that has been read with this chunk, from 0 to 1.
    """

    first: int
    rows: Callable[[], Iterator[Row]]
    data: bytes = b""
    done: float = 1.0


@dataclass(frozen=True, slots=True)
class FileRows:
    """The rows of a text file or a sheet.

    Attributes:
        label: Its name in messages.
        delimiter: The separator of the cells. It is None for a sheet.
        head: The first rows as cells. `head[n]` is line n + 1.
        lines: The same rows as text.
        chunks: Gives the rows from a first line to a last line, or to the end.
    """

    path: Path
    label: str
    delimiter: str | None
    head: list[list[str]]
    lines: list[str]
    chunks: Callable[[int, int | None], Iterator[Chunk]]

    def rows(self) -> Iterator[Row]:
        return (row for chunk in self.chunks(1, None) for row in chunk.rows())

    def error(self, line: int, message: str) -> InputError:
        return InputError(f"{self.label}:{line}: {message}")


def sheet_grid(path: Path, label: str, rows: Callable[[], Iterator[Row]]) -> FileRows:
    def trimmed(first: int, last: int | None) -> Iterator[Row]:
        return ((line, [cell.strip() for cell in cells]) for line, cells in islice(rows(), first - 1, last))

    head = [cells[: limits.COLUMNS] for _, cells in trimmed(1, HEAD_ROWS)]
    lines = [",".join(cells) for cells in head]
    return FileRows(
        path, label, None, head, lines, lambda first, last: iter([Chunk(first, partial(trimmed, first, last))])
    )


def beginning_of(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            if path.stat().st_size <= limits.RECORDING_BYTES:
                return file.read(4 * limits.LINE_CHARACTERS)
    except (OSError, ValueError):
        pass
    return read_bytes(path, limits.RECORDING_BYTES)  # this raises the error, with the usual message


class TextFile:
    """A text file. A large one is read from the disk in chunks, and a small one is decoded whole."""

    def __init__(self, path: Path, beginning: bytes) -> None:
        self._path = path
        self._size = path.stat().st_size
        self._decoded: bytes | None = None
        # UTF-16, which has zero bytes, and other line ends cannot be split at the byte "\n".
        can_be_split = b"\0" not in beginning[:400] and b"\n" in beginning
        if self._size <= _LARGEST_IN_MEMORY or not can_be_split:
            self._decoded = decode(read_bytes(path, limits.TABLE_BYTES), path).encode()
            self._size = len(self._decoded)
            beginning = self._decoded[: len(beginning) * 2]
        head = beginning.split(b"\n", HEAD_ROWS)[:HEAD_ROWS]
        self.lines = self._decode(b"\n".join(head) + b"\n").split("\n")[: len(head)]
        if self._size > limits.RECORDING_ROWS:
            with self._open() as file:
                count = sum(block.count(b"\n") for block in iter(partial(file.read, _CHUNK), b""))
            if count > limits.RECORDING_ROWS:
                raise InputError(f"{path}: more than {limits.RECORDING_ROWS:,} rows. Export less, or split the file.")

    def _open(self) -> BinaryIO:
        return self._path.open("rb") if self._decoded is None else io.BytesIO(self._decoded)

    def _decode(self, data: bytes) -> str:
        return decode(data, self._path) if self._decoded is None else data.decode(errors="ignore")

    def grid(self, delimiter: str) -> FileRows:
        # Line by line, so that a stray quote in a title cannot swallow the header.
        head = [_split(line, delimiter) for line in self.lines]
        return FileRows(self._path, str(self._path), delimiter, head, self.lines, partial(self._chunks, delimiter))

    def _chunks(self, delimiter: str, first: int, last: int | None) -> Iterator[Chunk]:
        with self._open() as file:
            line = 1
            size = _FIRST_CHUNK
            while line < first and self._read_line(file, line):
                line += 1
            while last is None or line <= last:
                data = file.read(size)
                if not data:
                    break
                data += self._read_line(file, line + data.count(b"\n"))
                if data.count(b'"') % 2:  # the chunk ends inside a quoted cell that has a line break
                    data += self._read_to_closing_quote(file, line)
                if last is not None and line + data.count(b"\n") > last:
                    wanted = last - line + 1
                    data = b"\n".join(data.split(b"\n", wanted)[:wanted]) + b"\n"
                yield Chunk(line, partial(self._rows, data, delimiter, line), data, file.tell() / self._size)
                line += data.count(b"\n")
                size = _CHUNK

    def _read_to_closing_quote(self, file: BinaryIO, line: int) -> bytes:
        lines = []
        for _ in range(_MOST_LINES_IN_A_CELL):
            lines.append(self._read_line(file, line))
            if lines[-1].count(b'"') % 2:
                break
        return b"".join(lines)

    def _read_line(self, file: BinaryIO, line: int) -> bytes:
        data = file.readline(limits.LINE_CHARACTERS)
        if len(data) == limits.LINE_CHARACTERS:
            raise InputError(f"{self._path}:{line}: a line is longer than 1 MB. Check the line ends.")
        return data

    def _rows(self, data: bytes, delimiter: str, first: int) -> Iterator[Row]:
        reader = csv.reader(io.StringIO(self._decode(data)), delimiter=delimiter, skipinitialspace=True)
        try:
            for cells in reader:
                yield first + reader.line_num - 1, [cell.strip() for cell in cells]
        except csv.Error as cause:
            line = first + reader.line_num - 1
            raise InputError(f"{self._path}:{line}: {cause}. Check the quotes and line ends.") from None


def _split(line: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [cell.strip() for cell in cells[: limits.COLUMNS]]
