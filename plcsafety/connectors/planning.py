"""Merging neighbouring addresses into few requests."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Generic, TypeVar

K = TypeVar("K")


@dataclass(frozen=True, slots=True)
class ReadItem(Generic[K]):
    """`size` units at `start`, in the units of one address space."""

    start: int
    size: int
    key: K


@dataclass(frozen=True, slots=True)
class ReadRange(Generic[K]):
    start: int
    size: int
    items: tuple[ReadItem[K], ...]


def merge_items(
    items: Iterable[ReadItem[K]], most: int, cuts: Collection[int] = (), *, gaps: bool = True
) -> list[ReadRange[K]]:
    """The fewest spans of at most `most` units. An item that starts at one of `cuts` starts a span.

    Without `gaps`, a span holds no unit that was not asked for.
    """
    groups: list[list[ReadItem[K]]] = []
    for item in sorted(items, key=lambda item: (item.start, -item.size)):
        touches = gaps or (groups and item.start <= max(each.start + each.size for each in groups[-1]))
        if groups and touches and _joins(groups[-1], item, most, cuts):
            groups[-1].append(item)
        else:
            groups.append([item])
    return [ReadRange(g[0].start, max(i.start + i.size for i in g) - g[0].start, tuple(g)) for g in groups]


def _joins(group: list[ReadItem[K]], item: ReadItem[K], most: int, cuts: Collection[int]) -> bool:
    if item.start == group[-1].start:
        return True
    crosses_cut = any(group[-1].start < cut <= item.start for cut in cuts)
    return not crosses_cut and item.start + item.size - group[0].start <= most


def widest_gap(span: ReadRange[K]) -> int | None:
    """Where to cut a span that a device refuses; None if it is a single address."""
    starts = sorted({item.start for item in span.items})
    middle = span.start + span.size / 2
    gaps = [(b - a, -abs(b - middle), b) for a, b in pairwise(starts)]
    return max(gaps)[2] if gaps else None
