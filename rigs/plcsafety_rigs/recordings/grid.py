"""A text file or a sheet as cells: its first rows to be recognised by, and then all of them in chunks."""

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

Row = tuple[int, list[str]]
HEAD_ROWS = 200
_FIRST_CHUNK, _CHUNK = 1 << 15, 4 * limits.MB
_IN_MEMORY = 16 * limits.MB


@dataclass(frozen=True, slots=True)
class Chunk:
    """Rows from line `first` on. `data` holds those of a text file unparsed, and `done` is the share read so far."""

    first: int
    rows: Callable[[], Iterator[Row]]
    data: bytes = b""
    done: float = 1.0


@dataclass(frozen=True, slots=True)
class FileRows:
    """`head[n]` is line n + 1, and `lines` are the same unsplit. A sheet has no `delimiter`."""

    path: Path
    label: str
    delimiter: str | None
    head: list[list[str]]
    lines: list[str]
    chunks: Callable[[int, int | None], Iterator[Chunk]]  # of the lines from the first to the last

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
    return read_bytes(path, limits.RECORDING_BYTES)  # it words the refusal


class TextFile:
    """A large file is left on the disk, if its bytes can be split into lines as they are."""

    def __init__(self, path: Path, beginning: bytes) -> None:
        self._path, self._size, self._decoded = path, path.stat().st_size, None
        if self._size <= _IN_MEMORY or b"\0" in beginning[:400] or b"\n" not in beginning:
            self._decoded = decode(read_bytes(path, limits.TABLE_BYTES), path).encode()
            self._size, beginning = len(self._decoded), self._decoded[: len(beginning) * 2]
        head = beginning.split(b"\n", HEAD_ROWS)[:HEAD_ROWS]
        self.lines = self._text(b"\n".join(head) + b"\n").split("\n")[: len(head)]
        if self._size > limits.RECORDING_ROWS:
            with self._open() as file:
                count = sum(block.count(b"\n") for block in iter(partial(file.read, _CHUNK), b""))
            if count > limits.RECORDING_ROWS:
                raise InputError(f"{path}: more than {limits.RECORDING_ROWS:,} rows. Export less, or split the file.")

    def _open(self) -> BinaryIO:
        return self._path.open("rb") if self._decoded is None else io.BytesIO(self._decoded)

    def _text(self, data: bytes) -> str:
        return decode(data, self._path) if self._decoded is None else data.decode(errors="ignore")

    def grid(self, delimiter: str) -> FileRows:
        # Line by line, so that a stray quote in a title cannot swallow the header.
        head = [_split(line, delimiter) for line in self.lines]
        return FileRows(self._path, str(self._path), delimiter, head, self.lines, partial(self._chunks, delimiter))

    def _chunks(self, delimiter: str, first: int, last: int | None) -> Iterator[Chunk]:
        with self._open() as file:
            line, size = 1, _FIRST_CHUNK
            while line < first and self._line(file, line):
                line += 1
            while (last is None or line <= last) and (data := file.read(size)):
                data += self._line(file, line + data.count(b"\n"))
                for _ in range(100 * (data.count(b'"') % 2)):  # a cell can hold a line break
                    data += (more := self._line(file, line))
                    if more.count(b'"') % 2:
                        break
                if last is not None and line + data.count(b"\n") > last:
                    data = b"\n".join(data.split(b"\n", last - line + 1)[: last - line + 1]) + b"\n"
                yield Chunk(line, partial(self._rows, data, delimiter, line), data, file.tell() / self._size)
                line, size = line + data.count(b"\n"), _CHUNK

    def _line(self, file: BinaryIO, line: int) -> bytes:
        if len(data := file.readline(limits.LINE_CHARACTERS)) == limits.LINE_CHARACTERS:
            raise InputError(f"{self._path}:{line}: a line is longer than 1 MB. Check the line ends.")
        return data

    def _rows(self, data: bytes, delimiter: str, first: int) -> Iterator[Row]:
        reader = csv.reader(io.StringIO(self._text(data)), delimiter=delimiter, skipinitialspace=True)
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
