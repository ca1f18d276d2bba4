"""What a report is made of. All text in it is plain, and no renderer reads it as markup."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from plcsafety.language.translation import _, current_language, term

Tone = Literal["plain", "good", "bad", "open", "code"]
_GOOD = ("met", "pass", "ok", "yes", "intact", "run", "on", "as designed")
_BAD = (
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
)
_LINE, _UNBROKEN = 108, 24  # characters across a table, and of a word that the PDF keeps whole
_SIGNS = {"good": "✓", "bad": "✗", "open": "?"}


@dataclass(frozen=True, slots=True)
class Text:
    text: str
    tone: Tone = "plain"
    sign: str = ""


def verdict(word: str) -> str:
    return term("verdict", word.replace("-", " "))


def mark(word: str, text: str | None = None) -> Text:
    """A verdict as a sign and a word, so that it reads without colour."""
    tone: Tone = "good" if word in _GOOD else "bad" if word in _BAD else "open"
    sign = "!" if word in ("warning", "due-soon", "waived") else _SIGNS[tone]
    return Text(text or verdict(word), tone, sign)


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
    """`widths` are shares of the page's width. With no header, the first column holds labels."""

    header: Sequence[str]
    widths: Sequence[float]
    rows: Sequence[Sequence[Text]]
    kind: str = "table"


def _longest_word(column: Sequence[Text]) -> int:
    return max((len(word) + 2 * bool(cell.sign) for cell in column for word in cell.text.split()), default=0)


def _fitted(widths: Sequence[float], rows: Sequence[Sequence[Text]]) -> list[float]:
    """A column is widened for its longest word, from what the others can spare."""
    needs = [min(_longest_word(column), _UNBROKEN) + 2 for column in zip(*rows, strict=True)]
    spare = [_LINE * width / sum(widths) - need for width, need in zip(widths, needs, strict=True)]
    kept = max(0, sum(spare)) / (sum(max(0, each) for each in spare) or 1)
    return [round(need + kept * max(0, each), 1) for need, each in zip(needs, spare, strict=True)]


def table(columns: dict[str, float], rows: Sequence[Sequence[Text | str]], *, header: bool = True) -> ReportTable:
    cells = [[cell if isinstance(cell, Text) else Text(cell) for cell in row] for row in rows]
    widths = _fitted(list(columns.values()), [list(map(Text, columns)), *cells])
    return ReportTable(list(columns) if header else [], widths, cells)


def facts(rows: Sequence[Sequence[Text | str]]) -> ReportTable:
    return table({"label": 1, "value": 3.6}, rows, header=False)


@dataclass(frozen=True, slots=True)
class Crosses:
    """A grid with upright headings, and a label to each row."""

    header: Sequence[str]
    rows: Sequence[tuple[str, Sequence[Text]]]
    kind: str = "crosses"


@dataclass(frozen=True, slots=True)
class Answers:
    """The questions of the first page, each with its answer and a line of detail."""

    items: Sequence[tuple[str, Text, str]]
    kind: str = "answers"


@dataclass(frozen=True, slots=True)
class Figure:
    svg: str
    caption: str
    keeps_with_next: bool = False
    kind: str = "figure"


@dataclass(frozen=True, slots=True)
class Working:
    """Lines of a calculation."""

    title: str
    lines: Sequence[str]
    kind: str = "working"


@dataclass(frozen=True, slots=True)
class Signatures:
    roles: Sequence[str]
    kind: str = "signatures"


Block = SectionHeading | Paragraph | ReportTable | Crosses | Answers | Figure | Working | Signatures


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
    """`banner` stands on every page. `labels` are the words of the templates."""

    title: str
    subtitle: str
    footer: str
    banner: str = ""
    blocks: Sequence[Block] = field(default_factory=list)
    language: str = field(default_factory=current_language)
    labels: dict[str, str] = field(default_factory=_labels)
