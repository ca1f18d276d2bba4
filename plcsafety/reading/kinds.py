"""Recognises the kind of a file by its content, so that an error can say when the wrong file was given."""

import codecs
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

from plcsafety.errors import InputError
from plcsafety.reading import limits
from plcsafety.reading.archive import ZIP, is_workbook, xml_files
from plcsafety.reading.tables import Heading, NoHeaderError
from plcsafety.reading.text import decode, read_bytes

KIND_NAMES = {
    "project": "a project file",
    "library": "a component library",
    "tags": "a tag list",
    "export": "a hardware export",
    "recording": "a recording",
    "log": "a log of tests",
}
_HOW_TO_USE = {
    "project": "Rate it with 'plcsafety assess {}'.",
    "library": "Name it under a project's 'libraries', or search it with 'plcsafety components --library {}'.",
    "tags": "Name it under a device's 'tags', or list it with 'plcsafety inspect {}'.",
    "export": "List its modules with 'plcsafety scan {}', or name it under a device's 'inventory: {{file: ...}}'.",
    "recording": "Judge it with 'plcsafety judge PROJECT TEST {}'.",
    "log": "Give the project to 'plcsafety log list', with '--log {}'.",
}

NAME_HEADINGS = ("name", "tag", "tagname", "symbol")
ADDRESS_HEADINGS = ("logicaladdress", "logischeadresse", "address", "adresse", "operand")
NUMBER_HEADINGS = (
    *("ordernumber", "partnumber", "articlenumber", "orderno", "partno"),
    *("bestellnummer", "artikelnummer", "mlfb", "component"),
)
# An S7 address or block that a symbol can stand for, in German and English mnemonics.
OPERAND = (
    r"%?(?:[IEQAM]X? {0,9}\d{1,5}\.\d|DB ?\d{1,5}\.DB[XBWD] {0,9}\d{1,5}(?:\.\d)?"
    r"|(?:P?[IEQA][BWD]|M[BWD]|[TCZ]|S?F[BC]|[DO]B|UDT|VAT|SDB) {0,9}\d{1,5})(?::P)?"
)

_HEAD_BYTES = 256 * 1024
_ROWS_EXAMINED = 60
_KIND_OF_XML_ROOT = {"VDMA66413": "library", "CAEXFile": "export", "Tagtable": "tags", "Tagtables": "tags"}
_COMMENT_OR_TAG = re.compile(r"<!--.*?(?:-->|\Z)|<(?:[\w.-]{1,40}:)?([A-Za-z_][\w.-]*)", re.DOTALL)
# The text formats that are neither XML nor a plain table. The first match counts.
_FORM_PATTERNS = {
    "project": r"""^[ {]{0,8}["']?plcsafety["']? {0,8}:""",
    "cfg": r'^ {0,8}(?:FILEVERSION +"|STATION +\w+ *, *"|(?:RACK|DPSUBSYSTEM|IOSUBSYSTEM) +\d+ *,)',
    "source": r'^[ \t]{0,40}(?:DATA_BLOCK[ \t]+["\w]|TYPE[ \t]+(?:"|UDT *\d)|END_(?:TYPE|DATA_BLOCK)\b)',
    "asc": rf"^ {{0,8}}126,[^\n,;\t]{{1,24}}?{OPERAND} ",
    "recording": r"^\s{0,8}\$(?:timescale|enddefinitions|var)\b|^\[key\] ?[;,\t] ?\[value\]",
    "unmarked project": r"^(?:functions|parts|devices|tests) {0,8}:",
    "library": r"^components {0,8}:|^-[ {]{1,8}order_number {0,8}:|^[^#\n]{0,200}[ {](?:pfh|b10d?|mttfd): +\d",
}
# Every other form has the name of its kind.
_KIND_OF_FORM = {"cfg": "export", "source": "tags", "asc": "tags", "unmarked project": None}
_SAMPLE_VALUE = re.compile(r"[-+]?[.,]?\d[-+\d.,:/TZe]*(?:[mµun]?s)?|true|false|wahr|falsch", re.IGNORECASE)


def file_kind(path: Path) -> str | None:
    """Return a key of KIND_NAMES, or None if the file is of no known kind or cannot be read."""
    try:
        if not path.is_file():  # reading a pipe would use it up
            return None
        with path.open("rb") as file:
            data = file.read(_HEAD_BYTES)
        if data.startswith(b"SQLite format 3\0"):
            return "log"
        if data.startswith(ZIP):
            return _archive_kind(read_bytes(path, limits.TABLE_BYTES), path)
        return _text_kind(start_as_text(data, path))
    except (InputError, OSError, ValueError):
        return None


def wrong_kind_error(path: Path, *wanted: str) -> InputError | None:
    """Return an error if the file is of a known kind that is not `wanted`. The message names the first wanted kind."""
    kind = file_kind(path)
    if kind is None or kind in wanted:
        return None
    return InputError(
        f"{path}: this is {KIND_NAMES[kind]}, not {KIND_NAMES[wanted[0]]}. {_HOW_TO_USE[kind].format(path)}"
    )


@contextmanager
def expecting(path: Path, *wanted: str) -> Iterator[None]:
    """If reading fails and the file is of another kind than `wanted`, report that instead."""
    try:
        yield
    except InputError as problem:
        wrong_kind = wrong_kind_error(path, *wanted)
        if wrong_kind is None:
            raise
        message = str(wrong_kind)
        # Any table of numbers looks like a recording. It may be the right file with the wrong headings.
        if isinstance(problem, NoHeaderError) and file_kind(path) == "recording":
            message += f" As {KIND_NAMES[wanted[0]]}, it needs {problem.needs}"
        raise InputError(message) from None


def start_as_text(data: bytes, path: Path) -> str:
    """Decode the start of a file, even if the cut falls inside a character."""
    data = data[:_HEAD_BYTES]
    if data.startswith(codecs.BOM_UTF8):
        data = data.decode(errors="ignore").encode()
    return decode(data, path)


def xml_root_name(text: str) -> str | None:
    """Return the name of the first element, or None if the text is not XML."""
    if not text.lstrip().startswith("<"):
        return None
    return next((found[1] for found in _COMMENT_OR_TAG.finditer(text) if found[1]), None)


def text_form(text: str) -> str | None:
    """Return the key of the first of `_FORM_PATTERNS` that the text matches."""
    for form, pattern in _FORM_PATTERNS.items():
        if re.search(pattern, text, re.MULTILINE | re.IGNORECASE):
            return form
    return None


def is_tag_header(header: Sequence[Heading]) -> bool:
    names = {heading.name for heading in header}
    return not names.isdisjoint(NAME_HEADINGS) and not names.isdisjoint(ADDRESS_HEADINGS)


def has_tag_header(text: str) -> bool:
    """Return whether one of the first rows is the header of a tag list.

    A tag can be called `Name` and have the comment `Address`, so a row that holds an address is no header.
    """
    return any(is_tag_header(_header(cells)) and not is_tag_row(cells) for cells in _first_rows(text))


def is_tag_row(cells: Sequence[str]) -> bool:
    """Return whether the second cell is an address, as in a symbol table with no header."""
    return len(cells) > 1 and bool(re.fullmatch(OPERAND, cells[1].strip(' "'), re.IGNORECASE))


def _archive_kind(data: bytes, path: Path) -> str | None:
    if not is_workbook(data):
        files, _ = xml_files(data, path)
        roots = (xml_root_name(start_as_text(content, path)) for _, content in files)
        return "library" if "VDMA66413" in roots else None
    from plcsafety.reading.workbook import sheets

    for sheet in sheets(data, path):
        if sheet.hidden:
            continue
        rows = [cells for _, cells in islice(sheet.rows(), 2 * _ROWS_EXAMINED) if cells]
        kind = _table_kind(rows[:_ROWS_EXAMINED]) or _recording_kind([" ".join(cells) for cells in rows])
        if kind:
            return kind
    return None


def _text_kind(text: str) -> str | None:
    if root := xml_root_name(text):
        is_openness = root == "Document" and re.search(r"<(?:SW\.|Engineering\b)", text)
        return "tags" if is_openness else _KIND_OF_XML_ROOT.get(root)
    if form := text_form(text):
        return _KIND_OF_FORM.get(form, form)
    return _table_kind(_first_rows(text)) or _recording_kind([line[:4000] for line in text.split("\n") if line.strip()])


def _first_rows(text: str) -> list[list[str]]:
    return [
        re.split(r"[;,\t]", line[:4000]) for line in text.split("\n", _ROWS_EXAMINED)[:_ROWS_EXAMINED] if line.strip()
    ]


def _header(cells: Sequence[str]) -> list[Heading]:
    return [Heading.of(cell.strip(' "')) for cell in cells[:100]]


def _table_kind(rows: Sequence[Sequence[str]]) -> str | None:
    for cells in rows:
        header = _header(cells)
        names = {heading.name for heading in header}
        has_order_number = not names.isdisjoint(NUMBER_HEADINGS)
        if has_order_number and any(re.match("pf|sil|pl$|b10|mttf|lambda|λ|kind", name) for name in names):
            return "library"
        if is_tag_header(header):
            return "tags"
    tag_rows = sum(map(is_tag_row, rows))
    return "tags" if tag_rows > len(rows) / 2 else None


def _recording_kind(lines: Sequence[str]) -> str | None:
    """Return "recording" if at least half of the last lines are samples. The first lines can all be settings."""
    last = lines[-10:]
    samples = sum(map(_is_sample_line, last))
    return "recording" if len(last) > 1 and samples >= len(last) / 2 else None


def _is_sample_line(line: str) -> bool:
    """Return whether most cells are numbers, times or truth values."""
    cells = re.findall(r'[^\s;,"]+', line)
    values = [cell for cell in cells if _SAMPLE_VALUE.fullmatch(cell)]
    return len(values) > len(cells) / 2
