"""Scattered S7 addresses packed into few requests, each of several parts.

A gap that is read across costs room in the reply, and a new part room in the request. So for each count of requests,
from the least that has room, the widest gaps are cut, and the parts are dealt out so that both rooms fill together.
"""

from bisect import insort
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, count, pairwise, product
from math import ceil, inf
from operator import attrgetter
from typing import Generic, TypeVar

from plcsafety.connectors.planning import ReadItem, ReadRange

K = TypeVar("K")
Space = tuple[str, int]  # area and block
Request = list[tuple[Space, ReadRange[K]]]
_REQUEST_HEAD, _REQUEST_PART, _REPLY_HEAD, _REPLY_PART = 12, 12, 14, 4
_TRIES = 8  # counts of cuts, for one count of requests
_ROOM = attrgetter("room")


@dataclass(frozen=True)
class _Part(Generic[K]):
    """Its items are in the order of their addresses."""

    space: Space
    items: Sequence[ReadItem[K]]

    @cached_property
    def sizes(self) -> list[int]:
        """Up to each item."""
        return list(accumulate((item.start + item.size - self.items[0].start for item in self.items), max))

    @cached_property
    def room(self) -> int:
        return _room(self.sizes[-1])

    def gaps(self) -> Iterator[tuple[float, int]]:
        """The width of each, and the item after it. The periphery has holes that cannot be read across."""
        for index, (before, item) in enumerate(pairwise(self.items), 1):
            if item.start > before.start:
                yield inf if self.space[0] == "P" else item.start - self.items[0].start - self.sizes[index - 1], index

    def cut(self, at: Collection[int]) -> list["_Part[K]"]:
        return [_Part(self.space, self.items[a:b]) for a, b in pairwise(sorted({0, *at, len(self.items)}))]


def _room(size: int) -> int:
    return _REPLY_PART + size + size % 2


def max_parts(pdu: int) -> int:
    return (pdu - _REQUEST_HEAD) // _REQUEST_PART


def pack_requests(spaces: Mapping[Space, Sequence[ReadItem[K]]], pdu: int, parts: int) -> list[Request[K]]:
    """At most `parts` to a request."""
    whole = [_Part(space, sorted(items, key=attrgetter("start"))) for space, items in spaces.items()]
    gaps = sorted(((width, n, at) for n, part in enumerate(whole) for width, at in part.gaps()), reverse=True)
    gaps, room = [gap for gap in gaps if gap[0] >= _REPLY_PART], pdu - _REPLY_HEAD

    def cut(widest: int) -> list[_Part[K]]:
        places: list[list[int]] = [[] for _ in whole]
        for _, n, at in gaps[:widest]:
            places[n].append(at)
        return [piece for part, at in zip(whole, places, strict=True) for piece in part.cut(at)]

    forced = sum(width == inf for width, _, _ in gaps)
    savings = (_REPLY_PART - width for width, _, _ in gaps[forced:])
    needs = list(accumulate(savings, initial=sum(_REPLY_PART + part.sizes[-1] for part in cut(forced))))
    best: list[list[_Part[K]]] | None = None
    for requests in count(ceil((len(whole) + forced) / parts)):
        most = min(len(gaps), requests * parts - len(whole))
        enough = [n for n in range(forced, most + 1) if needs[n - forced] <= requests * room]
        for cuts, slack in product((*enough[:: len(enough) // _TRIES + 1], *enough[-1:]), (0, room // 16)):
            if best is None or len(best) > requests:
                plan = list(_dealt(cut(cuts), room, parts, slack))
                best = plan if best is None else min(best, plan, key=len)
        if best is not None and len(best) <= requests + 1:
            break
    assert best is not None
    return [[(p.space, ReadRange(p.items[0].start, p.sizes[-1], tuple(p.items))) for p in request] for request in best]


def _dealt(parts: list[_Part[K]], room: int, most: int, slack: int) -> Iterator[list[_Part[K]]]:
    """Each request takes the smallest neighbours in size that fill it but for `slack`, and may split one more."""
    parts.sort(key=_ROOM)
    while parts:
        sums = list(accumulate(map(_ROOM, parts), initial=0))
        last = max(0, len(parts) - most)
        first = next((n for n in range(last) if sums[n + most] - sums[n] >= room - slack), last)
        request, left = list[_Part[K]](), room
        while len(request) < most and first < len(parts) and parts[first].room <= left:
            request.append(parts.pop(first))
            left -= request[-1].room
        if len(request) < most and first < len(parts):
            fitting = {n: sum(_room(size) <= left for size in parts[n].sizes) for n in range(first, len(parts))}
            if fitting[fullest := max(fitting, key=lambda n: fitting[n] and parts[n].sizes[fitting[n] - 1])]:
                head, tail = parts.pop(fullest).cut([fitting[fullest]])
                request.append(head)
                insort(parts, tail, key=_ROOM)
        yield request
