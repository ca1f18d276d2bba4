"""Finds the column of a recording for each role.

A role takes the column that the user states. Otherwise it takes the one that is named like its signal, and otherwise
the one that is named like the role. If two columns match equally well, the user must choose.
"""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass

from plcsafety.errors import InputError
from plcsafety.project.project import Project
from plcsafety.project.tests import Test
from plcsafety.project.vocabulary import Vocabulary, required_roles
from plcsafety.reading.text import fold
from plcsafety.records.export.formats import as_text
from plcsafety_rigs.recordings.source import Column, Source

_BIT = re.compile(r"(.+)\.%?[xX]?([0-9]{1,2})")
_POSITION = re.compile(r"#([0-9]{1,4})")
_UNNAMED = re.compile(r"channel (\d+)", re.IGNORECASE)  # a logic analyser's default name
_MOST_SHOWN = 30

_Comparison = Callable[[Column, str], bool]  # whether a column has this name


def _is_exact(column: Column, name: str) -> bool:
    """Our own export may have escaped the name."""
    return column.text in (name, str(as_text(name)).strip())


def _differs_in_case(column: Column, name: str) -> bool:
    return name.casefold() in (column.text.casefold(), column.name.casefold())


def _differs_in_punctuation(column: Column, name: str) -> bool:
    return bool(fold(name)) and fold(name) in (fold(column.text), fold(column.name))


def _is_alias(column: Column, name: str) -> bool:
    return bool(fold(name)) and fold(name) in map(fold, column.aliases)


# Each is ordered from the strictest comparison to the loosest.
_STRICT = (_is_exact, _differs_in_case)
_LOOSE = (_differs_in_punctuation, _is_alias)
_ALL_COMPARISONS = (*_STRICT, *_LOOSE)


@dataclass(frozen=True, slots=True)
class Pick:
    """The column that a role is read from, or one bit of it."""

    column: Column
    bit: int | None = None
    inverted: bool = False

    def __str__(self) -> str:
        prefix = "!" if self.inverted else ""
        suffix = "" if self.bit is None else f".{self.bit}"
        return prefix + self.column.text + suffix


class Mapper:
    """Finds columns in one file. In its methods, `stated` is the user's own mapping from roles to headings."""

    def __init__(self, source: Source, columns: Sequence[Column]) -> None:
        """`columns` are those of the source that may play a role."""
        self._source = source
        self._columns = columns

    def picks(
        self, project: Project, test: Test, vocabulary: Vocabulary, stated: Mapping[str, str], *, by_signal: bool
    ) -> dict[str, Pick]:
        """The column of each role that has one. With `by_signal` the headings are the exact names of signals."""
        found = {role: self._pick_stated(role, text) for role, text in stated.items() if role in vocabulary.roles}
        for role in vocabulary.roles:
            if role not in found and (pick := self._pick_by_signal(role, project, test, vocabulary, exact=by_signal)):
                found[role] = pick
        if not (by_signal and test.signals):
            found |= self._picks_by_role_name(vocabulary, found)

        unused = vocabulary.ignores(test, set(found)) if vocabulary.ignores else ()
        for role in unused:
            if role in stated:
                others = ", ".join(other for other in found if other != role)
                raise self._error(
                    f"beside {others}, the test has no use for the role '{role}'. Remove its column from the "
                    "mapping, or rename the file's columns that are not meant."
                )
            found.pop(role, None)
        return {role: found[role] for role in vocabulary.roles if role in found}

    def of_source(self, role: str, name: str, project: Project, stated: str | None) -> Pick:
        """The column of a signal that the role is derived from."""
        if stated:
            return self._pick_stated(name, stated)
        if (column := self._find(name, name, _ALL_COMPARISONS)) is None:
            remedy = f"Name one so, or say --column {name}=HEADING."
            problem = f"no column for '{name}', which the role '{role}' comes from."
            raise self._error(f"{problem} {remedy} {self._list_of_columns()}")
        self._refuse_raw_values(name, name, project)
        return Pick(column)

    def knows_any(self, test: Test, vocabulary: Vocabulary, stated: Mapping[str, str], more: Collection[str]) -> bool:
        """Whether any column could belong to the test. `more` are further names that count."""
        headings = [text.strip("! ") for text in stated.values()]
        if any(heading.startswith("#") for heading in headings):
            return True
        without_bit = [heading.rpartition(".")[0] for heading in headings]
        names = [*vocabulary.roles, *test.observe.values(), *test.drive.values(), *more, *headings, *without_bit]
        return any(_has_any_name(column, names) for column in self._columns)

    def has_all(self, names: Collection[str], stated: Collection[str]) -> bool:
        return all(name in stated or self._find(name, name, _ALL_COMPARISONS) for name in names)

    def is_called(self, pick: Pick, names: Collection[str]) -> bool:
        return _has_any_name(pick.column, names)

    def check(self, found: Mapping[str, Pick], test: Test, vocabulary: Vocabulary, derived: Collection[str]) -> None:
        """Raise if a role has no column, or one that it cannot use. `derived` roles use their sources' columns."""
        named = [role for role in test.signals if role not in vocabulary.rig_only]
        for role in (*required_roles(test, {*found, *derived}), *named):
            if role not in found and role not in derived:
                signal = f" or '{test.signals[role]}'" if test.signals.get(role, role) != role else ""
                remedy = f"Name one '{role}'{signal}, or say --column {role}=HEADING."
                raise self._error(f"no column for the role '{role}'. {remedy} {self._list_of_columns()}")
        first_role_of: dict[tuple[Column, int | None], str] = {}
        for role, pick in found.items():
            if role in vocabulary.analog and pick.bit is not None:
                raise self._error(f"'{role}' is a number, and '{pick}' is a bit. Name a whole column.")
            other = first_role_of.setdefault((pick.column, pick.bit), role)
            if other != role and not _may_share_a_column(other, role, test, vocabulary):
                remedy = "Record each by itself."
                if frozenset({other, role}) in vocabulary.may_share:
                    remedy += " If one signal reports both, give both that column under the test's 'columns'."
                raise self._error(f"one column is both '{other}' and '{role}'. {remedy}")

    def _pick_stated(self, role: str, text: str) -> Pick:
        """The text is HEADING, HEADING.BIT or #N. A `!` before it inverts it, unless it is part of a heading."""
        name = text.strip()
        inverted = name.startswith("!") and self._find(role, name, _STRICT) is None
        if inverted:
            name = name.removeprefix("!").strip()
        meanings: list[tuple[str, int | None]] = [(name, None)]
        if with_bit := _BIT.fullmatch(name):
            meanings.append((with_bit[1], int(with_bit[2])))

        for heading, bit in meanings:
            if column := self._find(role, heading, _STRICT):
                return Pick(column, bit, inverted)
        # A loose comparison would take `word.3` for a column `word_3`, so here the bit is tried first.
        for heading, bit in reversed(meanings):
            position = _POSITION.fullmatch(heading)
            column = self._column_at(int(position[1])) if position else self._find(role, heading, _LOOSE)
            if column:
                return Pick(column, bit, inverted)
        raise self._error(f"no column '{name}' for the role '{role}'. {self._list_of_columns()}")

    def _pick_by_signal(
        self, role: str, project: Project, test: Test, vocabulary: Vocabulary, *, exact: bool
    ) -> Pick | None:
        signals = [name for name in (test.observe.get(role), test.drive.get(role)) if name]
        # In a recorder's file, a signal that is named like another role must not take that role's column.
        signals = (
            signals[:1] if exact else [name for name in signals if name not in vocabulary.roles or name in test.mode]
        )
        pick = None
        for name in signals:
            # The second signal is looked up too, so that two columns with its name are refused.
            column = self._find(role, name, _STRICT if exact else _ALL_COMPARISONS)
            if column and pick is None:
                self._refuse_raw_values(role, name, project)
                pick = Pick(column)
        return pick

    def _picks_by_role_name(self, vocabulary: Vocabulary, taken: Mapping[str, Pick]) -> dict[str, Pick]:
        # An analyser's default name "Channel 1" looks like the role channel_1. It counts only if nothing else fits.
        default_numbers = {match[1] for column in self._columns if (match := _UNNAMED.fullmatch(column.name))}
        accepts_default_names = not taken and default_numbers <= {"1", "2"} and not self._source.probe
        free = [
            column
            for column in self._columns
            if all(pick.column is not column for pick in taken.values())
            and (accepts_default_names or not _UNNAMED.fullmatch(column.name))
        ]
        found = {}
        for role in vocabulary.roles:
            if role not in taken and (column := self._find_among(free, role, role, _LOOSE)):
                found[role] = Pick(column)
        return found

    def _column_at(self, number: int) -> Column | None:
        columns = self._source.columns
        return columns[number - 1] if 1 <= number <= len(columns) else None

    def _find(self, role: str, name: str, comparisons: Sequence[_Comparison]) -> Column | None:
        return self._find_among(self._columns, role, name, comparisons)

    def _find_among(
        self, columns: Sequence[Column], role: str, name: str, comparisons: Sequence[_Comparison]
    ) -> Column | None:
        """The column with that name, by the first comparison that finds any. `role` is for the message."""
        for has_name in comparisons:
            found = [column for column in columns if has_name(column, name)]
            if len(found) > 1:
                listed = " and ".join(map(self._with_number, found[:_MOST_SHOWN]))
                raise self._error(f"two columns could be '{role}': {listed}. Pick one, as with --column {role}=#N.")
            if found:
                return found[0]
        return None

    def _refuse_raw_values(self, role: str, name: str, project: Project) -> None:
        """A recorder sees a signal before it is inverted or scaled, so the user must say how to read its column."""
        signal = project.signals[name]
        if self._source.format in ("table", "vcd") or not (signal.invert or signal.scale != 1):
            return
        if signal.invert:
            remedy = f"--column '{role}=!{name}', or the same without the !"
        else:
            remedy = f"--column '{role}={name}'"
        raise self._error(f"the signal '{name}' is inverted or scaled, and a recorder sees it raw. Say {remedy}.")

    def _error(self, message: str) -> InputError:
        return InputError(f"{self._source.label}: {message}")

    def _with_number(self, column: Column) -> str:
        return f"'{column.text}' (#{self._source.columns.index(column) + 1})"

    def _list_of_columns(self) -> str:
        names = [column.text for column in self._columns]
        if len(names) > _MOST_SHOWN:
            names = [*names[:_MOST_SHOWN], "..."]
        text = f"The file has: {', '.join(names)}."
        if len(names) == 1 and self._source.probe:
            text += " Files of one shot need the same number in their names."
        return text


def _has_any_name(column: Column, names: Collection[str]) -> bool:
    return any(has_name(column, name) for name in names for has_name in _ALL_COMPARISONS)


def _may_share_a_column(first: str, second: str, test: Test, vocabulary: Vocabulary) -> bool:
    """One signal can be a source of several inputs, or of several outputs.

    `first` and `second` are each a role, or "ROLE: SIGNAL" for a source of a derived role.
    """
    if frozenset({first, second}) in vocabulary.may_share and first in test.columns:
        return test.columns[first] == test.columns.get(second)
    first_role, _, first_source = first.partition(": ")
    second_role, _, second_source = second.partition(": ")
    if (first_role in vocabulary.inputs) != (second_role in vocabulary.inputs):
        return False
    first_signal = first_source or test.signals.get(first_role)
    second_signal = second_source or test.signals.get(second_role)
    return first_signal is not None and first_signal == second_signal
