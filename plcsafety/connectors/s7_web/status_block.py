"""The status block, read member by member, for firmware whose Web API does not list modules."""

from collections.abc import Iterator

from plcsafety.connectors.s7.status_block import ENTRY, FLAGS, HEADER
from plcsafety.connectors.s7_web.rpc import DENIED, Call, Refusal
from plcsafety.connectors.s7_web.tree import ReadCalls
from plcsafety.errors import RefusedError

_BLOCK = '"plcsafety_Status"'
_BITS = dict(zip(("present", "faulty", "passOut", "qbad", "ackReq", "unread"), range(len(FLAGS)), strict=True))
Member = tuple[str, int, int, int]  # its name, offset and size in bytes, and for a Bool its bit


def _array(name: str, offset: int, length: int) -> Iterator[Member]:
    return ((f"{name}[{index}]", offset + index, 1, 0) for index in range(length))


def _members(entries: int) -> Iterator[Member]:
    yield from _array("mark", 0, 4)
    yield from (("heartbeat", 4, 2, 0), ("moduleCount", 6, 2, 0), ("signature", 8, 4, 0), ("safetyMode", 12, 1, 0))
    for index in range(entries):
        entry, at = f"modules[{index}]", HEADER.size + index * ENTRY.size
        yield from ((f"{entry}.station", at, 2, 0), (f"{entry}.slot", at + 2, 2, 0), (f"{entry}.diag", at + 45, 1, 0))
        for name, offset, length in (("orderNumber", 4, 20), ("serial", 24, 16), ("firmware", 40, 4)):
            yield from _array(f"{entry}.{name}", at + offset, length)
        yield from ((f"{entry}.{name}", at + 44, 1, bit) for name, bit in _BITS.items())


def read_block(read: ReadCalls, start: int, size: int) -> bytes:
    """The bytes that PUT/GET would give."""
    data = bytearray(start + size)
    members = list(_members((len(data) - HEADER.size) // ENTRY.size))
    values = read([Call("PlcProgram.Read", {"var": f"{_BLOCK}.{name}"}) for name, *_ in members])
    for (name, offset, length, bit), value in zip(members, values, strict=True):
        if isinstance(value, str) and len(value) <= 1:  # a Char
            value = ord(value or "\0")
        if not isinstance(value, int) or not 0 <= value < 256**length >> bit:
            remedy = "Grant the right read_value" if value == Refusal(DENIED) else "Import its present source"
            raise RefusedError(f"{_BLOCK}.{name}: {value if isinstance(value, Refusal) else 'wrong type'}. {remedy}.")
        for index, byte in enumerate((value << bit).to_bytes(length)):
            data[offset + index] |= byte
    return bytes(data[start:])
