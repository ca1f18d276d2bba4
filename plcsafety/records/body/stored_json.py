"""Helpers that read stored JSON lazily, and write it back without losing anything."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import fields
from functools import cache
from typing import Any, TypeVar, overload

Json = Mapping[str, Any]
Item = TypeVar("Item")


class StoredList(Sequence[Item]):
    """A list of a stored body, whose items are parsed on first use.

    It keeps the stored JSON, so it is written back exactly as it was read: with the keys that this release does
    not know, and without those that an older release did not write.
    """

    __slots__ = ("_items", "_read_item", "stored")

    def __init__(self, stored: Sequence[Json], read_item: Callable[[Json], Item]) -> None:
        self.stored = stored
        self._read_item = read_item
        self._items: tuple[Item, ...] | None = None

    def _parsed(self) -> tuple[Item, ...]:
        if self._items is None:
            self._items = tuple(map(self._read_item, self.stored))
        return self._items

    @overload
    def __getitem__(self, index: int) -> Item: ...

    @overload
    def __getitem__(self, index: slice) -> Sequence[Item]: ...

    def __getitem__(self, index: int | slice) -> Item | Sequence[Item]:
        return self._parsed()[index]

    def __iter__(self) -> Iterator[Item]:
        return iter(self._parsed())

    def __len__(self) -> int:
        return len(self.stored)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and self._parsed() == tuple(other)

    def __repr__(self) -> str:
        return repr(self._parsed())


def list_to_json(items: Sequence[Item], write_item: Callable[[Item], Json]) -> list[Json]:
    """Return the items as JSON. A list that was read from a record is returned as it was stored."""
    if isinstance(items, StoredList):
        return list(items.stored)
    return [write_item(item) for item in items]


def other_keys(data: Json, known: Collection[str]) -> dict[str, Any]:
    """Return the part of `data` whose keys are not in `known`."""
    return {key: value for key, value in data.items() if key not in known}


def without_none(data: Json) -> dict[str, Any]:
    return {key: value for key, value in data.items() if value is not None}


@cache
def _field_names(dataclass_type: Any) -> frozenset[str]:
    return frozenset(field.name for field in fields(dataclass_type))


def known_fields(dataclass_type: type, data: Json) -> Json:
    """Return the part of `data` that the data class has fields for. A later release may have stored more."""
    names = _field_names(dataclass_type)
    if data.keys() <= names:
        return data
    return {key: value for key, value in data.items() if key in names}
