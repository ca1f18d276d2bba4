"""Packs scattered S7 addresses into few requests, each of which has several parts.

The size of the PDU limits both a request and its reply. Reading across a gap costs bytes in the
reply. Cutting at the gap makes one more part, which costs bytes in the request.

The search tries each number of requests, from the smallest that could be enough. It cuts at the
widest gaps, and distributes the parts so that request and reply become full at the same time.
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
# The bytes that the protocol needs for each message, and for each part besides its data.
_REQUEST_HEAD = 12
_REQUEST_PART = 12
_REPLY_HEAD = 14
_REPLY_PART = 4
_TRIES = 8  # how many numbers of cuts are tried for each number of requests
_REPLY_BYTES_OF = attrgetter("reply_bytes")


@dataclass(frozen=True)
class _RequestPart(Generic[K]):
    """Items that are read as one range of bytes. They are sorted by address."""

    space: Space
    items: Sequence[ReadItem[K]]

    @cached_property
    def sizes(self) -> list[int]:
        """For each item, the size of the range in bytes if it ended with that item."""
        return list(accumulate((item.start + item.size - self.items[0].start for item in self.items), max))

    @cached_property
    def reply_bytes(self) -> int:
        return _reply_bytes(self.sizes[-1])

    def gaps(self) -> Iterator[tuple[float, int]]:
        """Yield the width of each gap, and the index of the item after it.

        The periphery has holes that cannot be read across, so its gaps count as infinitely wide.
        """
        for index, (before, item) in enumerate(pairwise(self.items), 1):
            if item.start > before.start:
                yield inf if self.space[0] == "P" else item.start - self.items[0].start - self.sizes[index - 1], index

    def cut(self, at: Collection[int]) -> list["_RequestPart[K]"]:
        return [_RequestPart(self.space, self.items[a:b]) for a, b in pairwise(sorted({0, *at, len(self.items)}))]


def _reply_bytes(size: int) -> int:
    """Return the bytes that a part takes in the reply. Its data are padded to an even length."""
    return _REPLY_PART + size + size % 2


def max_parts(pdu: int) -> int:
    """Return how many parts fit into one request."""
    return (pdu - _REQUEST_HEAD) // _REQUEST_PART


def pack_requests(spaces: Mapping[Space, Sequence[ReadItem[K]]], pdu: int, parts: int) -> list[Request[K]]:
    """Return requests that read every item once. Each has at most `parts` parts, and fits `pdu` bytes."""
    uncut = [_RequestPart(space, sorted(items, key=attrgetter("start"))) for space, items in spaces.items()]
    gaps = sorted(((width, n, at) for n, part in enumerate(uncut) for width, at in part.gaps()), reverse=True)
    gaps = [gap for gap in gaps if gap[0] >= _REPLY_PART]  # a cut at a narrower gap saves nothing
    reply_bytes = pdu - _REPLY_HEAD

    def cut(cut_count: int) -> list[_RequestPart[K]]:
        places: list[list[int]] = [[] for _ in uncut]
        for _, n, at in gaps[:cut_count]:
            places[n].append(at)
        return [piece for part, at in zip(uncut, places, strict=True) for piece in part.cut(at)]

    forced_cuts = sum(width == inf for width, _, _ in gaps)
    savings = (_REPLY_PART - width for width, _, _ in gaps[forced_cuts:])
    # The total size of the replies with only the forced cuts, with one more cut, and so on.
    bytes_needed = list(accumulate(savings, initial=sum(_REPLY_PART + part.sizes[-1] for part in cut(forced_cuts))))
    best: list[list[_RequestPart[K]]] | None = None
    for requests in count(ceil((len(uncut) + forced_cuts) / parts)):
        most = min(len(gaps), requests * parts - len(uncut))
        fitting_cut_counts = [
            n for n in range(forced_cuts, most + 1) if bytes_needed[n - forced_cuts] <= requests * reply_bytes
        ]
        for cuts, allowed_waste in product(
            (*fitting_cut_counts[:: len(fitting_cut_counts) // _TRIES + 1], *fitting_cut_counts[-1:]),
            (0, reply_bytes // 16),
        ):
            if best is None or len(best) > requests:
                plan = list(_distribute(cut(cuts), reply_bytes, parts, allowed_waste))
                best = plan if best is None else min(best, plan, key=len)
        if best is not None and len(best) <= requests + 1:
            break
    assert best is not None
    return [[(p.space, ReadRange(p.items[0].start, p.sizes[-1], tuple(p.items))) for p in request] for request in best]


def _distribute(
    parts: list[_RequestPart[K]], reply_bytes: int, most: int, allowed_waste: int
) -> Iterator[list[_RequestPart[K]]]:
    """Yield the parts of each request.

    With the parts sorted by size, a request takes the first run of them that fills its reply, except
    for `allowed_waste` bytes. If space is left, it also takes the beginning of one more part.
    """
    parts.sort(key=_REPLY_BYTES_OF)
    while parts:
        sums = list(accumulate(map(_REPLY_BYTES_OF, parts), initial=0))
        last = max(0, len(parts) - most)
        first = next((n for n in range(last) if sums[n + most] - sums[n] >= reply_bytes - allowed_waste), last)
        request: list[_RequestPart[K]] = []
        free_bytes = reply_bytes
        while len(request) < most and first < len(parts) and parts[first].reply_bytes <= free_bytes:
            request.append(parts.pop(first))
            free_bytes -= request[-1].reply_bytes
        if len(request) < most and first < len(parts):
            fitting = {
                n: sum(_reply_bytes(size) <= free_bytes for size in parts[n].sizes) for n in range(first, len(parts))
            }
            # Split the part whose first items use most of the free bytes.
            fullest = max(fitting, key=lambda n: fitting[n] and parts[n].sizes[fitting[n] - 1])
            if fitting[fullest]:
                head, tail = parts.pop(fullest).cut([fitting[fullest]])
                request.append(head)
                insort(parts, tail, key=_REPLY_BYTES_OF)
        yield request
