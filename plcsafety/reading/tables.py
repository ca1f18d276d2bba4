"""Tables from CSV or XLSX: the header is found below any title, and blank rows are skipped."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from plcsafety.errors import InputError
from plcsafety.reading import limits
from plcsafety.reading.text import decode, fold, read_bytes

Row = tuple[int, list[str]]
IsHeader = Callable[[Sequence["Heading"]], bool]
_TITLE_ROWS = 60
_UNIT = re.compile(r"(.*?)\s*(?:\[([^\[\]]*)\]|\(([^()]*)\)|\s(?:in|/)\s+(\S+))")
_TIME_SUFFIX = re.compile(r"(.*(?:time|zeit)s?|t)[_ /](ms|us|µs|s|min)()()", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Heading:
    """`Time [ms]` has the name `time` and the unit `ms`."""

    text: str
    name: str
    unit: str

    @classmethod
    def of(cls, text: str) -> "Heading":
        text = text.strip()
        split = (_UNIT.fullmatch(text) or _TIME_SUFFIX.fullmatch(text)) if len(text) < 200 else None
        if split and split[1]:
            return cls(text, fold(split[1]), (split[2] or split[3] or split[4] or "").strip())
        return cls(text, fold(text), "")


@dataclass(frozen=True, slots=True)
class Table:
    """`rows` can be walked once. For a text file, `body` holds them unparsed, as UTF-8."""

    path: Path
    line: int
    header: tuple[Heading, ...]
    rows: Iterator[Row]
    delimiter: str | None = None
    body: bytes = b""

    def column(self, *names: str) -> int | None:
        """The column with the first of these names that occurs."""
        for name in map(fold, names):
            found = [index for index, heading in enumerate(self.header) if heading.name == name]
            if len(found) > 1:
                raise self.error(self.line, f"two columns are called '{self.header[found[0]].text}'. Rename one.")
            if found:
                return found[0]
        return None

    def error(self, line: int, message: str) -> InputError:
        return InputError(f"{self.path}:{line}: {message}")


def read_table(path: Path, is_header: IsHeader, wanted: str) -> Table:
    """The table whose header satisfies `is_header`; `wanted` describes that header to the user."""
    data = read_bytes(path, limits.TABLE_BYTES)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: an old or encrypted Excel file. Save it as .xlsx or .csv, with no password.")
    if data.startswith(b"PK\x03\x04"):
        table = _from_workbook(data, path, is_header)
    else:
        table = _from_text(decode(data, path).encode(), path, is_header)
    if table is None:
        raise InputError(f"{path}:1: no header row found. The table needs {wanted}.")
    return table


def _header(rows: Iterator[Row], is_header: IsHeader) -> tuple[int, tuple[Heading, ...]] | None:
    """The header among the first rows. Of several that fit, the widest is no title."""
    best = None
    for line, cells in islice(rows, _TITLE_ROWS):
        header = tuple(map(Heading.of, cells[: limits.COLUMNS]))
        if is_header(header) and (best is None or _width(header) > _width(best[1])):
            best = line, header
    return best


def _width(header: Sequence[Heading]) -> int:
    return sum(bool(heading.text) for heading in header)


def _from_text(data: bytes, path: Path, is_header: IsHeader) -> Table | None:
    head = data[: 4 * limits.LINE_CHARACTERS].split(b"\n", _TITLE_ROWS)[:_TITLE_ROWS]
    best = None
    for delimiter in ";\t,":
        # Line by line, so that a stray quote in a title cannot swallow the header.
        rows = ((n, _split(line, delimiter)) for n, line in enumerate(head, 1))
        found = _header(rows, is_header)
        if found and (best is None or _width(found[1]) > _width(best[1])):
            best = *found, delimiter
    if best is None:
        return None
    line, header, delimiter = best
    body = data[sum(len(text) + 1 for text in head[:line]) :]
    return Table(path, line, header, _fitted(_text_rows(body, delimiter, line, path), header, path), delimiter, body)


def _split(line: bytes, delimiter: str) -> list[str]:
    try:
        return next(csv.reader([line.decode(errors="ignore")], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []


def _text_rows(body: bytes, delimiter: str, first: int, path: Path) -> Iterator[Row]:
    def lines() -> Iterator[str]:
        stream = io.BytesIO(body)
        while line := stream.readline(limits.LINE_CHARACTERS):
            if len(line) == limits.LINE_CHARACTERS:
                raise csv.Error("a line is longer than 1 MB")
            yield line.decode()

    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            yield first + reader.line_num, cells
    except csv.Error as cause:
        raise InputError(f"{path}:{first + reader.line_num}: {cause}. Check the quotes and line ends.") from None


def _fitted(rows: Iterator[Row], header: Sequence[Heading], path: Path) -> Iterator[Row]:
    """Rows trimmed and as wide as the header. A wider one would shift its values, so it is refused."""
    width = max(index for index, heading in enumerate(header) if heading.text) + 1
    for line, cells in rows:
        if line > limits.ROWS:
            raise InputError(f"{path}: more than {limits.ROWS:,} rows. Split the file.")
        cells = [cell.strip() for cell in cells]
        if len(cells) > width and any(cells[width:]):
            raise InputError(
                f"{path}:{line}: more cells than the {width} that the header has. If numbers have decimal "
                "commas, separate the columns with semicolons."
            )
        if any(cells):
            yield line, cells + [""] * (len(header) - len(cells))


def _from_workbook(data: bytes, path: Path, is_header: IsHeader) -> Table | None:
    from plcsafety.reading.workbook import sheets

    for rows_of_sheet in sheets(data, path):
        if found := _header(rows_of_sheet(), is_header):
            line, header = found
            return Table(path, line, header, _fitted(islice(rows_of_sheet(), line, None), header, path))
    return None
