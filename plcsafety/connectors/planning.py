"""Merges neighbouring addresses into few read requests."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Generic, TypeVar

K = TypeVar("K")


@dataclass(frozen=True, slots=True)
class ReadItem(Generic[K]):
    """One value to read. `start` and `size` are in bytes, registers or bits, as the protocol counts."""

    start: int
    size: int
    key: K


@dataclass(frozen=True, slots=True)
class ReadRange(Generic[K]):
    """The addresses that one request reads, with the items that lie in them."""

    start: int
    size: int
    items: tuple[ReadItem[K], ...]


def merge_items(
    items: Iterable[ReadItem[K]], max_size: int, cuts: Collection[int] = (), *, gaps: bool = True
) -> list[ReadRange[K]]:
    """Merge the items into the fewest ranges of at most `max_size` units.

    Items before and after an address in `cuts` are never merged. Without `gaps`, a range has no
    address that no item needs.
    """
    groups: list[list[ReadItem[K]]] = []
    for item in sorted(items, key=lambda item: (item.start, -item.size)):
        if groups and _can_join(groups[-1], item, max_size, cuts, gaps=gaps):
            groups[-1].append(item)
        else:
            groups.append([item])
    return [ReadRange(group[0].start, _end_of(group) - group[0].start, tuple(group)) for group in groups]


def _end_of(group: list[ReadItem[K]]) -> int:
    return max(item.start + item.size for item in group)


def _can_join(group: list[ReadItem[K]], item: ReadItem[K], max_size: int, cuts: Collection[int], *, gaps: bool) -> bool:
    if not gaps and item.start > _end_of(group):
        return False
    if item.start == group[-1].start:
        return True
    crosses_cut = any(group[-1].start < cut <= item.start for cut in cuts)
    return not crosses_cut and item.start + item.size - group[0].start <= max_size


def widest_gap(span: ReadRange[K]) -> int | None:
    """Return the address after the widest gap, where a refused range is cut. None if it has one address.

    Of equal gaps, the one nearest to the middle is chosen.
    """
    starts = sorted({item.start for item in span.items})
    middle = span.start + span.size / 2
    gaps = [(after - before, -abs(after - middle), after) for before, after in pairwise(starts)]
    if not gaps:
        return None
    _, _, address = max(gaps)
    return address
