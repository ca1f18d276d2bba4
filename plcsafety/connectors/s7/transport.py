"""One S7 connection, built on the protocol layer of python-snap7. Each request is sent once.

The library's `Client` is not used. It has no working timeout, hides the CPU's reason for a refusal,
and returns an incomplete status list when a fragment fails.
"""

import logging
import struct
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from time import perf_counter
from typing import Any, TypeVar

from snap7.datatypes import S7Area, S7WordLen
from snap7.error import S7Error
from snap7.s7protocol import S7Protocol

from plcsafety.connectors import network
from plcsafety.connectors.s7.iso import IsoConnection
from plcsafety.errors import DeviceError, RefusedError
from plcsafety.project.devices import Device

T = TypeVar("T")
Part = tuple[str, int, int, int]  # area, block, first byte and size
_AREAS = {"DB": S7Area.DB, "I": S7Area.PE, "Q": S7Area.PA, "M": S7Area.MK, "P": 0x80}
_USERDATA = 7  # the message type of status lists
_SUCCESS = 0xFF
_NOT_PERMITTED = 0x8104
_CONNECTION_TYPES = {"pg": 1, "op": 2, "basic": 3}  # the high byte of the remote TSAP, as in Snap7
_READ_OVERHEAD = 18  # the bytes of a reply that are not data
_MAX_FRAGMENTS = 1000
_IDLE_TIME = 0.05  # seconds after which a connection may have been closed from the other end
_PUT_GET = (
    "the CPU does not permit PUT/GET (error 0x8104). In TIA Portal, open the CPU's properties, Protection & "
    "Security, Connection mechanisms, and tick 'Permit access with PUT/GET communication from remote partner'."
)
_OPTIMISED = "untick 'Optimized block access' in the block's attributes in TIA Portal, then compile and download"

logging.getLogger("snap7").addHandler(logging.NullHandler())


class S7Transport:
    def __init__(self, device: Device) -> None:
        self._device = device
        self._protocol = S7Protocol()
        self._iso: IsoConnection | None = None
        self._pdu_size = 0
        self._used_at = 0.0

    def close(self) -> None:
        if self._iso:
            self._iso.close()
        self._iso = None

    def _connected(self, deadline: float) -> IsoConnection:
        """Return the connection. If there is none, open it and negotiate the size of the PDU."""
        if self._iso and perf_counter() - self._used_at > _IDLE_TIME and self._iso.is_closed():
            self.close()
        self._used_at = perf_counter()
        if self._iso:
            return self._iso
        device = self._device
        hint = "the CPU is powered and has this address"
        iso = IsoConnection(network.connect(device.host or "", device.tcp_port, device.timeout, hint), deadline)
        try:
            remote = device.remote_tsap or _CONNECTION_TYPES[device.connection] << 8 | device.rack << 5 | device.slot
            iso.connect(device.local_tsap, remote)
            reply = self._round_trip(iso, self._protocol.build_setup_communication_request(1, 1, 960))
            self._pdu_size = min(int(self._protocol.parse_response(reply)["parameters"]["pdu_length"]), 960)
            if self._pdu_size < 64:
                raise ValueError
        except (S7Error, OSError, LookupError, TypeError, ValueError, struct.error) as cause:
            iso.close()
            if isinstance(cause, TimeoutError):
                raise self._timeout() from None
            raise DeviceError(_not_accepted(device)) from None
        self._iso = iso
        return iso

    def _timeout(self) -> DeviceError:
        return DeviceError(
            f"it timed out: no reply within {self._device.timeout:g} s. Check the network and that this is an "
            "S7 port, or raise 'timeout'."
        )

    @staticmethod
    def _round_trip(iso: IsoConnection, request: bytes) -> bytes:
        iso.send(request)
        # Bytes 4 and 5 number the request. Replies to earlier requests are skipped, until the deadline.
        while (reply := iso.receive())[4:6] != request[4:6]:
            pass
        return reply

    def _exchange(
        self,
        build: Callable[[], bytes],
        subject: str,
        extract: Callable[[dict[str, Any]], T],
        *,
        is_block: bool = False,
    ) -> T:
        """Send one request, once. `subject` names it in an error message, and `is_block` selects the remedy."""
        deadline = perf_counter() + self._device.timeout
        iso = self._connected(deadline)
        iso.deadline = deadline
        with self._closing_on_error():
            reply = self._round_trip(iso, build())
            _raise_refusal(reply, subject, is_block=is_block)
            return extract(self._protocol.parse_response(reply))

    @contextmanager
    def _closing_on_error(self) -> Iterator[None]:
        """Close the connection after any error but a refusal, so that a late reply cannot be misread."""
        try:
            yield
        except RefusedError:
            raise
        except (S7Error, OSError, LookupError, TypeError, AttributeError, ValueError, struct.error) as cause:
            self.close()
            if isinstance(cause, TimeoutError):
                raise self._timeout() from None
            raise DeviceError(f"the connection broke, or the reply was garbled ({cause}). Check the network.") from None
        except BaseException:
            self.close()
            raise

    def largest_read(self) -> int:
        self._connected(perf_counter() + self._device.timeout)
        return self._pdu_size - _READ_OVERHEAD

    def read(self, area: str, db: int, start: int, size: int) -> bytes:
        """Read one range of at most `largest_read()` bytes."""

        def extract(response: dict[str, Any]) -> bytes:
            self._protocol.extract_read_data(response, S7WordLen.BYTE, size)
            return bytes(response["data"]["data"])

        code: Any = _AREAS[area]
        subject = f"DB{db} up to byte {start + size - 1}" if db else f"{area} up to byte {start + size - 1}"
        return self._exchange(
            lambda: self._protocol.build_read_request(code, db, start, S7WordLen.BYTE, size),
            subject,
            extract,
            is_block=bool(db),
        )

    def pdu_size(self) -> int:
        return self.largest_read() + _READ_OVERHEAD

    def read_several(self, parts: Sequence[Part], *, is_trial: bool) -> list[bytes] | None:
        """Read several parts in one request. Return None if the CPU does not deliver them all.

        With `is_trial`, a CPU that closes the connection also gives None: it may not support so many parts.
        """
        deadline = perf_counter() + self._device.timeout
        iso = self._connected(deadline)
        iso.deadline = deadline
        items = b"".join(
            struct.pack(">4BHHB", 0x12, 10, 0x10, 2, size, db, _AREAS[area]) + (8 * start).to_bytes(3)
            for area, db, start, size in parts
        )
        # The library builds a request of one part. Only its header, with the next number, is used.
        header = self._protocol.build_read_request(S7Area.MK, 0, 0, S7WordLen.BYTE, 1)[:6]
        try:
            with self._closing_on_error():
                reply = self._round_trip(iso, header + struct.pack(">HHBB", 2 + len(items), 0, 4, len(parts)) + items)
        except DeviceError:
            if is_trial and perf_counter() < deadline:
                return None
            raise
        return _split_reply(reply, [size for *_, size in parts])

    def write(self, area: str, db: int, byte: int, bit: int | None, data: bytes) -> None:
        """Write bytes or one bit. Writing a bit's whole byte could undo the PLC's change to another bit."""
        code: Any = _AREAS[area]
        start = byte if bit is None else byte * 8 + bit
        length = S7WordLen.BYTE if bit is None else S7WordLen.BIT
        self._exchange(
            lambda: self._protocol.build_write_request(code, db, start, length, data),
            f"DB{db} byte {byte}" if db else f"{area} byte {byte}",
            self._protocol.check_write_response,
            is_block=bool(db),
        )

    def status_list(self, list_id: int, index: int = 0) -> list[bytes]:
        """Return the records of a system status list, or [] if it is refused, incomplete or inconsistent."""

        def extract(response: dict[str, Any]) -> tuple[bytes, dict[str, int]]:
            self._protocol.check_userdata_response(response, 4, 1)
            return bytes(response["data"]["data"]), response["parameters"]

        def next_fragment() -> bytes:
            return self._protocol.build_userdata_followup_request(4, 1, parameters["sequence_number"])

        # Despite its name, `last_data_unit` is set while more fragments follow.
        try:
            data, parameters = self._exchange(
                lambda: self._protocol.build_read_szl_request(list_id, index), "", extract
            )
            for _ in range(_MAX_FRAGMENTS):
                if not parameters["last_data_unit"]:
                    break
                more, parameters = self._exchange(next_fragment, "", extract)
                data += more
        except RefusedError:
            return []
        if len(data) < 8 or parameters["last_data_unit"]:
            return []
        answered, _, length, count = struct.unpack_from(">4H", data)
        if answered & 0xFF != list_id & 0xFF or length == 0 or len(data) - 8 < length * count:
            return []
        return [data[8 + n * length : 8 + (n + 1) * length] for n in range(count)]


def _split_reply(reply: bytes, sizes: Sequence[int]) -> list[bytes] | None:
    """Return the data of each part, or None unless every part succeeded with the right size."""
    if reply[:2] != b"\x32\x03" or reply[10:14] != bytes([0, 0, 4, len(sizes)]):
        return None
    found = []
    at = 14
    for size in sizes:
        # The length counts bits after transport size 4, and bytes after 9.
        if reply[at : at + 4] not in (struct.pack(">BBH", _SUCCESS, *each) for each in ((4, 8 * size), (9, size))):
            return None
        found.append(reply[at + 4 : at + 4 + size])
        end = at + 4 + size
        at = end + size % 2  # a part is padded to an even length, but the last need not be
    return found if len(reply) in (end, at) else None


def _not_accepted(device: Device) -> str:
    if device.remote_tsap:
        local, remote = (f"{tsap >> 8:02X}.{tsap & 0xFF:02X}" for tsap in (device.local_tsap, device.remote_tsap))
        return (
            f"no CPU accepted the connection from TSAP {local} to {remote}. Check 'local_tsap' and 'remote_tsap' "
            "against the connection that is configured in the CPU."
        )
    others = " or ".join(kind for kind in _CONNECTION_TYPES if kind != device.connection)
    return (
        f"no CPU accepted the connection at rack {device.rack}, slot {device.slot}. Check 'rack' and 'slot': "
        "an S7-1200/1500 is in slot 1, an S7-300 in slot 2, and an S7-400 where HW Config shows it. If its "
        f"{device.connection.upper()} connections are all taken, set 'connection' to {others}."
    )


def _raise_refusal(reply: bytes, subject: str, *, is_block: bool) -> None:
    """Raise RefusedError with the reason from the raw reply. The library reports most as a truncated item.

    Bytes 10 and 11 are the error code of the whole request, and byte 14 is the return code of its item.
    """
    if reply[1] == _USERDATA:
        if any(reply[20:22]) or reply[22] != _SUCCESS:
            raise RefusedError("the CPU has no such status list.")
        return
    if code := reply[10] << 8 | reply[11]:
        if code == _NOT_PERMITTED:
            raise RefusedError(_PUT_GET)
        raise RefusedError(f"the CPU refused {subject} (error 0x{code:04X}). Check its protection level.")
    if reply[14] == _SUCCESS:
        return
    if reply[14] == 0x05 and is_block:
        remedy = f"the block is too short, or optimised. Check its length, or {_OPTIMISED}"
    elif reply[14] == 0x0A and is_block:
        remedy = f"the block does not exist, or is optimised. Check its number, or {_OPTIMISED}"
    elif reply[14] == 0x03:
        remedy = "access is denied. Check the CPU's protection level, and that PUT/GET is permitted"
    else:
        remedy = "no such address. Check it against the hardware configuration"
    raise RefusedError(f"cannot access {subject} (code 0x{reply[14]:02X}): {remedy}.")
