"""Reads a cause-and-effect matrix from the engineer's own spreadsheet.

The causes are in one column, and the effects in a row above them. Titles, comments and legends may be around them.
A cross that is overlooked would never be tested. So a row or column that may have one, and that names no signal, is
refused. Whatever else is left out is named in a warning.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

from plcsafety.errors import InputError, suggest
from plcsafety.findings import Finding, note, warning
from plcsafety.reading.tables import Row, read_grids
from plcsafety.reading.text import fold

_CROSSES = ("x", "xx", "×", "✗", "✘", "✕", "✓", "✔", "●", "•", "■", "*", "off", "aus", "stop", "trip")
_NO_MARK = ("", "-", "--", "–", "—", ".", "no", "n", "nein", "false", "falsch", "n/a", "nop")
# Names of columns and rows that are no effects or causes, whatever their cells hold.
_COMMENTS = re.compile(
    "(comment|remark|note|descr|result|test(ed|er)|checked|approved|signed|signature|legend|revision|location|drawing|reset"
    "|kommentar|bemerkung|hinweis|beschreibung|geprüft|ergebnis).*"
    "|done|date|datum|plr?|sil|no|nr|ok|cat|category|zone|area|tag|address|type|function|key|total"
)
_SIMILARITY = 0.8  # from 0 to 1; a name that is so close to a signal's is taken for a misspelling
_LONGEST_NAME = 200
_MOST_NAMED = 8


@dataclass(frozen=True, slots=True)
class Matrix:
    crosses: Mapping[str, Sequence[str]]
    effects: Sequence[str]
    findings: Sequence[Finding]


class _SignalNames:
    """Finds a signal by its name, however its case and spaces are written."""

    def __init__(self, signals: Collection[str]) -> None:
        self.signals = signals
        counts = Counter(map(fold, signals))
        self._folded = {fold(name): name for name in signals if counts[fold(name)] == 1 and len(fold(name)) > 1}

    def signal_named(self, text: str) -> str | None:
        if text in self.signals:
            return text
        if text.startswith("#"):
            return None
        return self._folded.get(fold(text[:_LONGEST_NAME]))

    def signals_in(self, cells: Sequence[str]) -> dict[int, str]:
        """The signals that a row names, by column."""
        return {column: signal for column, text in enumerate(cells) if text and (signal := self.signal_named(text))}

    def resembles_a_signal(self, text: str, except_for: Collection[str]) -> bool:
        others = [folded for folded, name in self._folded.items() if name not in except_for]
        return bool(get_close_matches(fold(text[:_LONGEST_NAME]), others, 1, _SIMILARITY))


def _looks_like_a_mark(text: str) -> bool:
    """A few letters, or a short text with a digit such as "500 ms". A bare number may be a row's number."""
    longest = 7 if any(map(str.isdigit, text)) else 3
    return not text.isdigit() and len(text) <= longest


def _texts_without_a_mark(texts: Collection[str]) -> set[str]:
    """What counts as an empty cell, in a matrix whose cells hold these texts."""
    blank = set(_NO_MARK)
    # Among empty cells a 0 is a mark, such as a stop category. If no cell is empty, it means "no mark".
    if "0" in texts and not any(text in _NO_MARK for text in texts):
        blank.add("0")
    if "off" in texts or "aus" in texts:
        blank |= {"on", "ein"}
    return blank


def read_matrix(path: Path, sheet: str, signals: Collection[str], test: str) -> Matrix:
    """With an empty `sheet`, the file must have only one sheet with a matrix. `test` is for the findings."""
    names = _SignalNames(signals)
    grids = read_grids(path, lambda text: names.signal_named(text.strip()) is not None)
    if sheet and sheet not in grids:
        raise InputError(f"{path}: no visible sheet '{sheet}'. {suggest(sheet, grids)}")
    with_a_matrix = {}
    for name, rows in grids.items():
        candidate = _Sheet(f"{path}[{name}]" if name else str(path), rows, names)
        if candidate.effects and sheet in ("", name):
            with_a_matrix[name] = candidate
    if not with_a_matrix:
        raise InputError(
            f"{path}: no matrix found. It needs the names of signals down one side, for the causes, and along a row "
            "above them, for the effects."
        )
    first, *more = with_a_matrix
    if more:
        raise InputError(f"{path}: '{first}' and '{more[0]}' both hold a matrix. Name one, as in {path.name}#{first}.")
    other_sheets = [f"the sheet '{name}'" for name, rows in grids.items() if rows and name != first and not sheet]
    return with_a_matrix[first].matrix(test, other_sheets)


class _Sheet:
    """One sheet of the file. A `line` is a row's number in the file, and a `column` counts from 0.

    Attributes:
        effects: By column. It is empty if the sheet has no matrix.
    """

    def __init__(self, label: str, rows: Sequence[Row], names: _SignalNames) -> None:
        self._label = label
        self._names = names
        self._width = max((len(cells) for _, cells in rows), default=0)
        self._rows = {line: cells + [""] * (self._width - len(cells)) for line, cells in rows}
        self._signals = {line: names.signals_in(cells) for line, cells in rows}

        # The causes are in the column that is most often a row's first with a signal.
        first_columns = Counter(min(in_row) for in_row in self._signals.values() if in_row)
        cause_column = min(first_columns, key=lambda column: (-first_columns[column], column), default=0)
        self._cause_column = cause_column
        self._causes = {line: in_row[cause_column] for line, in_row in self._signals.items() if cause_column in in_row}

        # The effects are in the row above the causes that names most signals.
        above = [line for line in self._signals if line < min(self._causes, default=0)]
        self._effect_line = max(above, key=lambda line: (len(self._signals[line]), line), default=0)
        in_effect_row = self._signals.get(self._effect_line, {})
        self.effects = {column: name for column, name in in_effect_row.items() if column != cause_column}

    def matrix(self, test: str, other_sheets: Sequence[str]) -> Matrix:
        self._refuse_duplicates()
        texts = {self._text(line, column) for line in self._causes for column in self.effects}
        blank = _texts_without_a_mark(texts)
        marks = {*_CROSSES, *texts} - blank
        crosses = {
            cause: [effect for column, effect in self.effects.items() if self._text(line, column) not in blank]
            for line, cause in self._causes.items()
        }
        findings = []
        if left_out := [*self._other_columns(marks, blank), *self._other_rows(marks, blank), *other_sheets]:
            listed = ", ".join(left_out[:_MOST_NAMED])
            if len(left_out) > _MOST_NAMED:
                listed += ", ..."
            findings.append(warning("matrix-read", test, f"No signal is named in {listed}, so that is not tested."))
        if words_for_no := sorted(text for text in texts & blank if text.isalnum()):
            findings.append(note("matrix-read", test, f"A cell with '{words_for_no[0]}' is read as an empty one."))
        return Matrix(crosses, list(self.effects.values()), findings)

    def _text(self, line: int, column: int) -> str:
        return self._rows[line][column].casefold()

    def _refuse_duplicates(self) -> None:
        first_line_of: dict[str, int] = {}
        for line, cause in self._causes.items():
            first = first_line_of.setdefault(cause, line)
            if first != line:
                raise self._error(line, f"the cause '{cause}' is also in row {first}. Keep one row.")
        for effect, count in Counter(self.effects.values()).items():
            if count > 1:
                raise self._error(self._effect_line, f"the effect '{effect}' has {count} columns. Keep one.")
        for line, in_row in self._signals.items():
            has_other_effects = any(name != self.effects.get(column, name) for column, name in in_row.items())
            if line > self._effect_line and has_other_effects and line not in self._causes:
                raise self._error(line, "a second row of effects begins here. Give each matrix a sheet and a test.")

    def _other_columns(self, marks: Collection[str], blank: Collection[str]) -> Iterator[str]:
        """Name each column that is left out. Raise if one may be an effect."""
        for column in range(self._width):
            heading = self._rows[self._effect_line][column]
            if column == self._cause_column or column in self.effects:
                continue
            if self._is_comment(heading, self.effects.values()):
                continue
            filled = [text for line in self._causes if (text := self._text(line, column)) not in blank]
            is_misspelt = self._names.resembles_a_signal(heading, except_for=self.effects.values())
            if is_misspelt or self._column_has_marks(column, filled, marks):
                raise self._unknown_signal(self._effect_line, "effect", heading, f"column {column + 1}")
            if (filled or heading) and column > self._cause_column:
                yield f"the column '{heading[:40]}'" if heading else f"column {column + 1}"

    def _column_has_marks(self, column: int, filled: Sequence[str], marks: Collection[str]) -> bool:
        if not filled:
            return False
        if any(text in marks and not text.isdigit() for text in filled):
            return True
        if column > self._cause_column and all(text in marks for text in filled):
            return True
        return column > min(self.effects) and all(map(_looks_like_a_mark, filled))

    def _other_rows(self, marks: Collection[str], blank: Collection[str]) -> Iterator[str]:
        """Name each row that is left out. Raise if one may be a cause."""
        for line, cells in self._rows.items():
            name = cells[self._cause_column]
            if line <= self._effect_line or line in self._causes or self._is_comment(name, self._causes.values()):
                continue
            is_legend = name.casefold() in _CROSSES
            repeats_the_effects = self._signals[line].items() >= self.effects.items()
            if is_legend or repeats_the_effects:
                continue
            texts = [self._text(line, column) for column in self.effects if cells[column] != name]
            filled = [text for text in texts if text not in blank]
            is_misspelt = self._names.resembles_a_signal(name, except_for=self._causes.values())
            if is_misspelt or self._row_has_marks(line, name, filled, marks):
                raise self._unknown_signal(line, "cause", name, f"row {line}")
            if filled:
                yield f"row {line}"

    def _row_has_marks(self, line: int, name: str, filled: Sequence[str], marks: Collection[str]) -> bool:
        if any(text in marks for text in filled):
            return True
        if not name or not filled:
            return False
        # Above the first cause, a row with longer texts may be a second heading.
        return line > min(self._causes) or any(len(text) <= 3 for text in filled)

    def _is_comment(self, name: str, signals_found: Collection[str]) -> bool:
        if name.startswith("#"):
            return True
        has_a_comments_name = _COMMENTS.fullmatch(fold(name)) is not None
        return has_a_comments_name and not self._names.resembles_a_signal(name, except_for=signals_found)

    def _error(self, line: int, message: str) -> InputError:
        return InputError(f"{self._label}:{line}: {message}")

    def _unknown_signal(self, line: int, kind: str, name: str, where: str) -> InputError:
        remedy = suggest(name, self._names.signals) if name else "Name its signal."
        return self._error(
            line,
            f"the {kind} '{name[:60]}' ({where}) is no signal of the project. {remedy} If it is not to be tested, "
            "begin its name with #.",
        )
