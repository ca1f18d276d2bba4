"""The document model: the blocks that a report is made of.

All text in it is plain, and no renderer reads it as markup. A block's `kind` tells the templates how to draw it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from plcsafety.language.translation import _, current_language, term

Tone = Literal["plain", "good", "bad", "open", "code"]
# A status in neither set is drawn as open, so a new status never looks good by accident.
_GOOD_STATUSES = {"met", "pass", "ok", "yes", "intact", "run", "on", "as designed"}
_BAD_STATUSES = {
    "not-met",
    "fail",
    "failed",
    "overdue",
    "no",
    "altered",
    "error",
    "fault",
    "passivated",
    "missing",
    "off",
    "differs",
}
_WARNING_STATUSES = {"warning", "due-soon", "waived"}
_TABLE_WIDTH = 108  # characters
_LONGEST_UNBROKEN_WORD = 24  # characters; report.typ may break a longer word


@dataclass(frozen=True, slots=True)
class Text:
    """The content of a table cell.

    Attributes:
        tone: Its colour or font.
        sign: It is drawn before the text.
        note: It is printed small, below the text.
    """

    text: str
    tone: Tone = "plain"
    sign: str = ""
    note: str = ""


TableRow = Sequence[Text | str]


def status_word(status: str) -> str:
    """Return a verdict or a status in the report's language."""
    return term("verdict", status.replace("-", " "))


def status_mark(status: str, text: str | None = None) -> Text:
    """Return a verdict or a status with its sign, so that it can be read without colour. `text` replaces its word."""
    text = text or status_word(status)
    if status in _GOOD_STATUSES:
        return Text(text, "good", "✓")
    if status in _BAD_STATUSES:
        return Text(text, "bad", "✗")
    return Text(text, "open", "!" if status in _WARNING_STATUSES else "?")


def titled(name: str, title: str | None) -> str:
    """Return the name of a function or a test, with its title if it has one."""
    return f"{name}: {title}" if title else name


def code(text: str) -> Text:
    return Text(text, "code")


@dataclass(frozen=True, slots=True)
class SectionHeading:
    text: str
    level: int = 1
    new_page: bool = False
    kind: str = "heading"


@dataclass(frozen=True, slots=True)
class Paragraph:
    text: str
    style: Literal["plain", "small", "warning"] = "plain"
    kind: str = "paragraph"


@dataclass(frozen=True, slots=True)
class ReportTable:
    """A table. `widths` are shares of the page's width. If there is no header, the first column holds labels."""

    header: Sequence[str]
    widths: Sequence[float]
    rows: Sequence[Sequence[Text]]
    kind: str = "table"


def _width_needed(column: Sequence[Text]) -> int:
    """Return the characters that the column's longest word needs, with its sign and the cell's padding."""
    longest = 0
    for cell in column:
        sign_width = 2 if cell.sign else 0
        for word in (*cell.text.split(), *cell.note.split()):
            longest = max(longest, len(word) + sign_width)
    return min(longest, _LONGEST_UNBROKEN_WORD) + 2


def _fit_widths(shares: Sequence[float], rows: Sequence[Sequence[Text]]) -> list[float]:
    """Widen each column that is too narrow for its longest word, and take the room from the others."""
    needed = [_width_needed(column) for column in zip(*rows, strict=True)]
    # A column that is too narrow has negative spare room.
    spare = [_TABLE_WIDTH * share / sum(shares) - need for share, need in zip(shares, needed, strict=True)]
    available = sum(max(0, room) for room in spare)
    fraction_kept = max(0, sum(spare)) / (available or 1)
    return [round(need + fraction_kept * max(0, room), 1) for need, room in zip(needed, spare, strict=True)]


def table(columns: dict[str, float], rows: Sequence[TableRow], *, header: bool = True) -> ReportTable:
    """Build a table. `columns` gives each heading its share of the width."""
    cells = [[cell if isinstance(cell, Text) else Text(cell) for cell in row] for row in rows]
    headings = [Text(heading) for heading in columns]
    widths = _fit_widths(list(columns.values()), [headings, *cells])
    return ReportTable(list(columns) if header else [], widths, cells)


def label_table(rows: Sequence[TableRow]) -> ReportTable:
    """Build a table without a header, in which each row is a label and its value."""
    return table({"label": 1, "value": 3.6}, rows, header=False)


@dataclass(frozen=True, slots=True)
class MatrixTable:
    """A cause-and-effect matrix. `header` names the effects, and each row is a cause with its cells."""

    header: Sequence[str]
    rows: Sequence[tuple[str, Sequence[Text]]]
    kind: str = "matrix"


@dataclass(frozen=True, slots=True)
class SummaryAnswers:
    """The questions of the first page, each with its answer and a line of detail."""

    items: Sequence[tuple[str, Text, str]]
    kind: str = "answers"


@dataclass(frozen=True, slots=True)
class Figure:
    """A chart or a photo. With `keeps_with_next`, no page break follows it."""

    svg: str
    caption: str
    keeps_with_next: bool = False
    kind: str = "figure"


@dataclass(frozen=True, slots=True)
class CalculationSteps:
    """A calculation that is written out, one step to a line."""

    title: str
    lines: Sequence[str]
    kind: str = "calculation"


@dataclass(frozen=True, slots=True)
class SignatureLines:
    """An empty line for each person who signs the report."""

    roles: Sequence[str]
    kind: str = "signatures"


Block = (
    SectionHeading | Paragraph | ReportTable | MatrixTable | SummaryAnswers | Figure | CalculationSteps | SignatureLines
)


def _labels() -> dict[str, str]:
    return {
        "cause": _("Cause"),
        "name": _("Name"),
        "date": _("Date"),
        "signature": _("Signature"),
        "page": _("Page"),
        "of": _("of"),
    }


@dataclass(frozen=True, slots=True)
class ReportDocument:
    """A whole report. `banner` is printed on every page, and `labels` are the words that the templates need."""

    title: str
    subtitle: str
    footer: str
    banner: str = ""
    blocks: Sequence[Block] = field(default_factory=list)
    language: str = field(default_factory=current_language)
    labels: dict[str, str] = field(default_factory=_labels)
