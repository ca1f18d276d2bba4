"""Reads the status block member by member, for firmware whose Web API does not list modules."""

from collections.abc import Iterator
from typing import NamedTuple

from plcsafety.connectors.s7.status_block import ENTRY, FLAGS, HEADER
from plcsafety.connectors.s7_web.rpc import DENIED, Call, Refusal
from plcsafety.connectors.s7_web.tree import ReadCalls
from plcsafety.errors import RefusedError

_BLOCK = '"plcsafety_Status"'
_BITS = dict(zip(("present", "faulty", "passOut", "qbad", "ackReq", "unread"), range(len(FLAGS)), strict=True))


class _BlockMember(NamedTuple):
    """A member of the block. `offset` and `size` are in bytes, and `bit` is the position of a Bool."""

    name: str
    offset: int
    size: int = 1
    bit: int = 0


def _array(name: str, offset: int, length: int) -> Iterator[_BlockMember]:
    return (_BlockMember(f"{name}[{index}]", offset + index) for index in range(length))


def _members(entries: int) -> Iterator[_BlockMember]:
    """Yield the members of the header and of the first `entries` modules, laid out as HEADER and ENTRY."""
    yield from _array("mark", 0, 4)
    yield _BlockMember("heartbeat", 4, size=2)
    yield _BlockMember("moduleCount", 6, size=2)
    yield _BlockMember("signature", 8, size=4)
    yield _BlockMember("safetyMode", 12)
    for index in range(entries):
        entry = f"modules[{index}]"
        at = HEADER.size + index * ENTRY.size
        yield _BlockMember(f"{entry}.station", at, size=2)
        yield _BlockMember(f"{entry}.slot", at + 2, size=2)
        yield _BlockMember(f"{entry}.diag", at + 45)
        yield from _array(f"{entry}.orderNumber", at + 4, 20)
        yield from _array(f"{entry}.serial", at + 24, 16)
        yield from _array(f"{entry}.firmware", at + 40, 4)
        for name, bit in _BITS.items():
            yield _BlockMember(f"{entry}.{name}", at + 44, bit=bit)


def read_block(read: ReadCalls, start: int, size: int) -> bytes:
    """Return the same bytes that PUT/GET would read, so that one decoder serves both connectors."""
    data = bytearray(start + size)
    members = list(_members((len(data) - HEADER.size) // ENTRY.size))
    values = read([Call("PlcProgram.Read", {"var": f"{_BLOCK}.{name}"}) for name, *_ in members])
    for (name, offset, length, bit), value in zip(members, values, strict=True):
        if isinstance(value, str) and len(value) <= 1:  # a Char
            value = ord(value or "\0")
        if not isinstance(value, int) or not 0 <= value < 256**length >> bit:
            remedy = "Grant the right read_value" if value == Refusal(DENIED) else "Import the block's current source"
            raise RefusedError(f"{_BLOCK}.{name}: {value if isinstance(value, Refusal) else 'wrong type'}. {remedy}.")
        for index, byte in enumerate((value << bit).to_bytes(length)):
            data[offset + index] |= byte
    return bytes(data[start:])
