"""Tracks which RTU replies may still arrive, and chooses a read that proves that none can.

An RTU frame has no transaction number. After a request that got no answer, its late reply could be
taken for the answer to the next request. Every later answer would then be one request behind.

Replies arrive in order. So the line is synchronised again when a "probe" has been answered: a read
whose reply cannot be confused with any outstanding reply. A reply is recognised by its "head": the
unit, the function code and the data length. A refusal has only the first two of these.
"""

import struct
from collections.abc import Iterator
from typing import NamedTuple


class ReadRequest(NamedTuple):
    """A request of function 1 or 2 for `number` bits, or of function 3 or 4 for `number` registers."""

    unit: int
    function: int
    start: int
    number: int

    @classmethod
    def of(cls, unit: int, request: bytes) -> "ReadRequest | None":
        """Parse a request. Return None if it is not a read."""
        return cls(unit, *struct.unpack(">BHH", request)) if request[0] <= 4 else None

    @property
    def request(self) -> bytes:
        return struct.pack(">BHH", self.function, self.start, self.number)

    @property
    def head(self) -> bytes:
        """The first three bytes of its reply."""
        data_length = (self.number + 7) // 8 if self.function <= 2 else 2 * self.number
        return bytes([self.unit, self.function, data_length])

    def with_other_sizes(self) -> Iterator["ReadRequest"]:
        """Yield this read, and then similar ones whose replies have other lengths."""
        step, max_size = (8, 2000) if self.function <= 2 else (1, 125)
        sizes = (self.number + step * n for n in (0, -1, -2, 1, 2, 3, 4, 5, -3, -4, -5))
        return (self._replace(number=size) for size in sizes if 0 < size <= max_size)


def _any_starts_with(heads: set[bytes], start: bytes) -> bool:
    return any(head.startswith(start) for head in heads)


def _read_in_place_of(unit: int, request: bytes) -> ReadRequest:
    """Return a read of the address that a write goes to. Device identification (43) has none, so 0 is read."""
    writes_coil = request[0] in (5, 15)
    start = 0 if request[0] == 43 else int.from_bytes(request[1:3])
    return ReadRequest(unit, 1 if writes_coil else 3, start, 1)


class PendingReplies:
    """The heads of the replies that may still arrive on one RTU line. It does no I/O."""

    def __init__(self) -> None:
        self._outstanding: set[bytes] = set()
        self._unanswered_probes: set[bytes] = set()  # all sent after their unit's outstanding requests
        self._is_refusing = False
        self._answered: dict[bytes, ReadRequest] = {}

    @property
    def is_synchronised(self) -> bool:
        return not (self._outstanding or self._unanswered_probes)

    def answered(self, read: ReadRequest) -> None:
        self._answered[read.head] = read

    def forget_answers(self) -> None:
        self._answered.clear()

    def unanswered(self, unit: int, request: bytes) -> None:
        read = ReadRequest.of(unit, request)
        self._outstanding.add(read.head if read else bytes([unit, request[0]]))

    def unexpected_bytes(self) -> None:
        """Note bytes that belong to no request. The empty head forces a probe, and rules out no choice of it."""
        self._outstanding.add(b"")

    def choose_probe(self, unit: int, request: bytes) -> ReadRequest:
        """Choose a read whose reply differs from all outstanding ones, if possible one that was answered before.

        A refusal has no length. So while the unit refuses probes, the function code must differ.
        """
        known = [read for read in self._answered.values() if read.unit == unit]
        similar = ReadRequest.of(unit, request) or _read_in_place_of(unit, request)
        bases = (*known, similar, *(ReadRequest(unit, function, 0, 1) for function in (3, 4, 1, 2)))
        choices = (*known, *(other for base in bases for other in base.with_other_sizes()))
        compared_bytes = 2 if self._is_refusing else 3
        return next(
            (read for read in choices if not _any_starts_with(self._outstanding, read.head[:compared_bytes])), similar
        )

    def probe_unanswered(self, probe: ReadRequest) -> None:
        self._unanswered_probes.add(probe.head)

    def probe_answered(self, probe: ReadRequest, *, refused: bool) -> None:
        """Note a reply that fits the probe.

        It may be the late reply to an earlier request with the same head. So it only proves that nothing
        is outstanding from before the first request that it fits.
        """
        seen = probe.head[:2] if refused else probe.head
        if _any_starts_with(self._outstanding, seen):
            self._unanswered_probes.add(probe.head)
        elif _any_starts_with(self._unanswered_probes, seen):
            probes_of_unit = {head for head in self._unanswered_probes if head[0] == probe.unit}
            self._outstanding = (
                {head for head in self._outstanding if head[:1] != seen[:1]} | probes_of_unit | {probe.head}
            )
            self._unanswered_probes -= probes_of_unit
        else:
            self._outstanding = set()
            self._unanswered_probes = set()
        self._is_refusing = not self.is_synchronised and (refused or self._is_refusing)
