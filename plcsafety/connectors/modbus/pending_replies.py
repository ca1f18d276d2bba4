"""Which RTU replies may still come, and which read would prove that none can.

An RTU frame has no number. So after a request that went unanswered, a late reply could pass for the answer to the next,
and every answer after it would be one behind. Replies come in order, so the line is in step again once a read has
been answered whose reply cannot be mistaken for any that is still owed. A reply is known by its head: unit, function
and length. A refusal has only the first two.
"""

import struct
from collections.abc import Iterator
from typing import NamedTuple


class ReadRequest(NamedTuple):
    unit: int
    function: int
    start: int
    number: int

    @classmethod
    def of(cls, unit: int, request: bytes) -> "ReadRequest | None":
        return cls(unit, *struct.unpack(">BHH", request)) if request[0] <= 4 else None

    @property
    def request(self) -> bytes:
        return struct.pack(">BHH", self.function, self.start, self.number)

    @property
    def head(self) -> bytes:
        return bytes([self.unit, self.function, (self.number + 7) // 8 if self.function <= 2 else 2 * self.number])

    def resized(self) -> Iterator["ReadRequest"]:
        step, most = (8, 2000) if self.function <= 2 else (1, 125)
        sizes = (self.number + step * n for n in (0, -1, -2, 1, 2, 3, 4, 5, -3, -4, -5))
        return (self._replace(number=size) for size in sizes if 0 < size <= most)


def _any_begins(heads: set[bytes], start: bytes) -> bool:
    return any(head.startswith(start) for head in heads)


class PendingReplies:
    def __init__(self) -> None:
        self._owed: set[bytes] = set()
        self._probed: set[bytes] = set()  # unanswered probes, all sent after what their unit owes
        self._is_refusing = False
        self._answered: dict[bytes, ReadRequest] = {}

    @property
    def in_step(self) -> bool:
        return not (self._owed or self._probed)

    def answered(self, read: ReadRequest) -> None:
        self._answered[read.head] = read

    def forget_answers(self) -> None:
        self._answered.clear()

    def unanswered(self, unit: int, request: bytes) -> None:
        self._owed.add(read.head if (read := ReadRequest.of(unit, request)) else bytes([unit, request[0]]))

    def unasked(self) -> None:
        self._owed.add(b"")

    def probe(self, unit: int, request: bytes) -> ReadRequest:
        """Best is a read that the unit is known to answer. One that it refuses must differ in its function."""
        known = [read for read in self._answered.values() if read.unit == unit]
        near = ReadRequest.of(unit, request) or ReadRequest(
            unit, 1 if request[0] in (5, 15) else 3, int.from_bytes(request[1:3]) * (request[0] != 43), 1
        )
        bases = (*known, near, *(ReadRequest(unit, function, 0, 1) for function in (3, 4, 1, 2)))
        choices = (*known, *(other for base in bases for other in base.resized()))
        telling = 2 if self._is_refusing else 3
        return next((read for read in choices if not _any_begins(self._owed, read.head[:telling])), near)

    def probe_unanswered(self, probe: ReadRequest) -> None:
        self._probed.add(probe.head)

    def probe_met(self, probe: ReadRequest, *, refused: bool) -> None:
        """Something came that fits the probe. It settles only what was asked before the first request it fits."""
        seen = probe.head[:2] if refused else probe.head
        if _any_begins(self._owed, seen):
            self._probed.add(probe.head)
        elif _any_begins(self._probed, seen):
            own = {head for head in self._probed if head[0] == probe.unit}
            self._owed = {head for head in self._owed if head[:1] != seen[:1]} | own | {probe.head}
            self._probed -= own
        else:
            self._owed, self._probed = set(), set()
        self._is_refusing = not self.in_step and (refused or self._is_refusing)
