"""Which columns of a recording play which roles. What is stated outranks what only looks alike."""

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
_UNNAMED = re.compile(r"channel (\d+)", re.IGNORECASE)  # as an analyser calls what nobody has named
_MOST_SHOWN = 30
# From the strictest to the loosest.
_LIKENESSES: tuple[Callable[[Column, str], bool], ...] = (
    lambda column, name: column.text in (name, str(as_text(name)).strip()),
    lambda column, name: name.casefold() in (column.text.casefold(), column.name.casefold()),
    lambda column, name: bool(fold(name)) and fold(name) in (fold(column.text), fold(column.name)),
    lambda column, name: bool(fold(name)) and fold(name) in map(fold, column.aliases),
)
_STRICT, _LOOSE = _LIKENESSES[:2], _LIKENESSES[2:]


@dataclass(frozen=True, slots=True)
class Pick:
    column: Column
    bit: int | None = None
    inverted: bool = False

    def __str__(self) -> str:
        return "!" * self.inverted + self.column.text + ("" if self.bit is None else f".{self.bit}")


class Mapper:
    """`columns` are those that may play a role."""

    def __init__(self, source: Source, columns: Sequence[Column]) -> None:
        self._source, self._columns = source, columns

    def _error(self, message: str) -> InputError:
        return InputError(f"{self._source.label}: {message}")

    def _listed(self) -> str:
        names = [column.text for column in self._columns]
        hint = " Files of one shot need the same number in their names." * (len(names) == 1 and self._source.probe)
        return f"The file has: {', '.join(names[:_MOST_SHOWN])}{', ...' * (len(names) > _MOST_SHOWN)}.{hint}"

    def _only(self, role: str, found: Sequence[Column]) -> Column | None:
        if len(found) > 1:
            listed = " and ".join(f"'{c.text}' (#{self._source.columns.index(c) + 1})" for c in found[:_MOST_SHOWN])
            raise self._error(f"two columns could be '{role}': {listed}. Pick one, as with --column {role}=#N.")
        return found[0] if found else None

    def _find(self, role: str, name: str, likenesses: Sequence[Callable[[Column, str], bool]]) -> Column | None:
        each = ([column for column in self._columns if is_like(column, name)] for is_like in likenesses)
        return self._only(role, next(filter(None, each), []))

    def _stated(self, role: str, text: str) -> Pick:
        """HEADING, HEADING.BIT or #N, each perhaps after a `!`."""
        name = text.strip()
        inverted = name.startswith("!") and self._find(role, name, _STRICT) is None
        name = name[inverted:].strip()
        readings = [(name, None), *([(bit[1], int(bit[2]))] if (bit := _BIT.fullmatch(name)) else [])]
        # Loosely, `word.3` is also `word_3`, so there the bit comes first.
        for likenesses, ordered in ((_STRICT, readings), (_LOOSE, readings[::-1])):
            for heading, number in ordered:
                position = _POSITION.fullmatch(heading) if likenesses is _LOOSE else None
                placed = self._source.columns[int(position[1]) - 1 :][:1] if position and int(position[1]) else []
                if column := next(iter(placed), None) if position else self._find(role, heading, likenesses):
                    return Pick(column, number, inverted)
        raise self._error(f"no column '{name}' for the role '{role}'. {self._listed()}")

    def knows_any(self, test: Test, vocabulary: Vocabulary, stated: Mapping[str, str], more: Collection[str]) -> bool:
        texts = [text.strip("! ") for text in stated.values()]
        names = [*vocabulary.roles, *test.observe.values(), *test.drive.values(), *more, *texts]
        names += [text.rpartition(".")[0] for text in texts]
        is_named = any(like(column, name) for like in _LIKENESSES for column in self._columns for name in names)
        return is_named or any(text.startswith("#") for text in texts)

    def picks(
        self, project: Project, test: Test, vocabulary: Vocabulary, stated: Mapping[str, str], *, by_signal: bool
    ) -> dict[str, Pick]:
        """With `by_signal` the headings are the project's signals, to the letter."""
        found = {role: self._stated(role, text) for role, text in stated.items() if role in vocabulary.roles}
        for role in (role for role in vocabulary.roles if role not in found):
            signals = list(filter(None, (test.observe.get(role), test.drive.get(role))))
            # A signal that is named like another role must not take that role's column.
            signals = signals[:1] if by_signal else [name for name in signals if name not in vocabulary.roles]
            each = ((name, self._find(role, name, _STRICT if by_signal else _LIKENESSES)) for name in signals)
            for name, column in each:
                if column and role not in found:
                    self._refuse_raw(role, name, project)
                    found[role] = Pick(column)
        if not (by_signal and test.signals):
            found |= self._by_role(vocabulary, found)
        for role in vocabulary.ignores(test, set(found)) if vocabulary.ignores else ():
            if role in stated:
                others = ", ".join(other for other in found if other != role)
                raise self._error(
                    f"beside {others}, the test has no use for the role '{role}'. Remove its column from the "
                    "mapping, or rename the file's columns that are not meant."
                )
            found.pop(role, None)
        return {role: found[role] for role in vocabulary.roles if role in found}

    def has_all(self, names: Collection[str], stated: Collection[str]) -> bool:
        return all(name in stated or self._find(name, name, _LIKENESSES) for name in names)

    def is_called(self, pick: Pick, names: Collection[str]) -> bool:
        return any(is_like(pick.column, name) for name in names for is_like in _LIKENESSES)

    def of_source(self, role: str, name: str, project: Project, stated: str | None) -> Pick:
        """The column of a signal that the role is derived from."""
        if stated:
            return self._stated(name, stated)
        if (column := self._find(name, name, _LIKENESSES)) is None:
            remedy = f"Name one so, or say --column {name}=HEADING."
            raise self._error(f"no column for '{name}', which the role '{role}' comes from. {remedy} {self._listed()}")
        self._refuse_raw(name, name, project)
        return Pick(column)

    def _refuse_raw(self, role: str, name: str, project: Project) -> None:
        signal = project.signals[name]
        if self._source.format not in ("table", "vcd") and (signal.invert or signal.scale != 1):
            remedy = (
                f"--column '{role}=!{name}', or the same without the !"
                if signal.invert
                else f"--column '{role}={name}'"
            )
            raise self._error(f"the signal '{name}' is inverted or scaled, and a recorder sees it raw. Say {remedy}.")

    def _by_role(self, vocabulary: Vocabulary, taken: Mapping[str, Pick]) -> dict[str, Pick]:
        numbers = {match[1] for column in self._columns if (match := _UNNAMED.fullmatch(column.name))}
        trusts_numbers = not taken and numbers <= {"1", "2"} and not self._source.probe
        free = [
            column
            for column in self._columns
            if all(pick.column is not column for pick in taken.values())
            and (trusts_numbers or not _UNNAMED.fullmatch(column.name))
        ]
        found = {}
        for role in (role for role in vocabulary.roles if role not in taken):
            each = ([column for column in free if is_like(column, role)] for is_like in _LOOSE)
            if column := self._only(role, next(filter(None, each), [])):
                found[role] = Pick(column)
        return found

    def check(self, found: Mapping[str, Pick], test: Test, vocabulary: Vocabulary, derived: Collection[str]) -> None:
        """The `derived` roles have the columns of their sources."""
        named = [role for role in test.signals if role not in vocabulary.rig_only]
        for role in (*required_roles(test, {*found, *derived}), *named):
            if role not in found and role not in derived:
                signal = f" or '{test.signals[role]}'" if role in test.signals else ""
                remedy = f"Name one '{role}'{signal}, or say --column {role}=HEADING."
                raise self._error(f"no column for the role '{role}'. {remedy} {self._listed()}")
        players: dict[tuple[Column, int | None], str] = {}
        for role, pick in found.items():
            if role in vocabulary.analog and pick.bit is not None:
                raise self._error(f"'{role}' is a number, and '{pick}' is a bit. Name a whole column.")
            if (other := players.setdefault((pick.column, pick.bit), role)) != role:
                # One signal can be a source of several inputs, or of several outputs.
                (first, _, source), (second, _, same) = other.partition(": "), role.partition(": ")
                sides = {name in vocabulary.inputs for name in (first, second)}
                if len(sides) == 1 and (source or test.signals.get(first)) == (same or test.signals.get(second, "")):
                    continue
                raise self._error(f"one column is both '{other}' and '{role}'. Record each by itself.")
