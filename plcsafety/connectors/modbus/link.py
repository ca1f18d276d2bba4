"""One connection or serial line, which all units behind it share, one request at a time."""

import os
import struct
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from pymodbus.framer import FramerRTU

from plcsafety.connectors.modbus.framing import is_rtu_frame, rtu_reply, tcp_reply
from plcsafety.connectors.modbus.pending_replies import PendingReplies, ReadRequest
from plcsafety.connectors.modbus.wire import SerialWire, TcpWire, Wire
from plcsafety.errors import DeviceError
from plcsafety.project.devices import Device

_IDLE_TIME = 0.05  # seconds after which a connection may have been closed from the other end
_SILENCE = 0.05  # seconds without bytes before a probe is sent
_MAX_PROBES = 4
_REPLY_EQUALS_REQUEST = (5, 6, 22)  # functions whose reply is a copy of the request


def _rtu_frame(unit: int, request: bytes) -> bytes:
    body = bytes([unit]) + request
    return body + FramerRTU.compute_CRC(body).to_bytes(2)


class ModbusLink:
    """Sends each request once, and makes sure that the reply it returns belongs to that request."""

    def __init__(self, *, rtu: bool) -> None:
        self._rtu = rtu
        self._lock = threading.Lock()
        self._queue_lock = threading.Lock()
        self._wire: Wire | None = None
        self._users: set[object] = set()
        self._settings: tuple[object, ...] = ()
        self._transaction = 0
        self._used_at = 0.0
        self._failed_at = -float("inf")
        self._echoes: bool | None = None  # whether the adapter echoes what is sent; None until known
        self._pending = PendingReplies()

    @contextmanager
    def _exclusive(self) -> Iterator[None]:
        """Take the link. A waiting thread holds the queue lock, so constant reading cannot block a write."""
        with self._queue_lock:
            self._lock.acquire()
        try:
            yield
        finally:
            self._lock.release()

    def release(self, user: object) -> None:
        """Remove a user of the link. The connection is closed after the last one."""
        with self._exclusive():
            self._users.discard(user)
            if not self._users:
                self._disconnect()
                self._echoes = None
                self._pending.forget_answers()

    def _disconnect(self) -> None:
        if self._wire:
            with suppress(OSError):
                self._wire.close()
        self._wire = None

    def reject_reply(self, unit: int, request: bytes) -> None:
        """Note that the last reply did not belong to this request. The real reply may still arrive."""
        with self._exclusive():
            self._fail(unit, request)

    def _disconnect_after_failure(self) -> None:
        self._disconnect()
        self._failed_at = time.perf_counter()

    def _fail(self, unit: int, request: bytes) -> None:
        self._disconnect_after_failure()
        if self._rtu:
            self._pending.unanswered(unit, request)

    def _connected(self, device: Device) -> Wire:
        settings = (device.baudrate, device.parity, device.bytesize, device.stopbits) if device.serial else ()
        if self._wire and settings != self._settings:
            raise DeviceError("another device is on this serial line with other settings. Give both the same.")
        if self._wire and (self._rtu or time.perf_counter() - self._used_at > _IDLE_TIME) and not self._wire.is_quiet():
            if self._rtu and self._wire.drain(0.0):  # bytes that belong to no request
                self._pending.unexpected_bytes()
            self._disconnect()
        if self._wire is None:
            if device.serial:  # wait, as a request that collides with a late reply corrupts both
                time.sleep(max(0.0, self._failed_at + device.timeout - time.perf_counter()))
            self._wire = SerialWire(device) if device.serial else TcpWire(device)
            self._settings = settings
        return self._wire

    def exchange(self, user: object, device: Device, request: bytes) -> tuple[int, bytes]:
        """Send a function code with its data, once. Return the unit that answered, and its code with data."""
        with self._exclusive():
            self._users.add(user)
            began = time.perf_counter()
            wire = self._connected(device)
            deadline = (time.perf_counter() if device.serial else began) + device.timeout
            # An adapter's echo of such a write looks like its confirmation. A probe shows if there is an echo.
            must_test_echo = self._echoes is None and request[0] in _REPLY_EQUALS_REQUEST
            if self._rtu and (not self._pending.is_synchronised or must_test_echo):
                self._synchronise(wire, device, request)
                deadline = time.perf_counter() + device.timeout
            try:
                ask = self._over_rtu if self._rtu else self._over_tcp
                return ask(wire, device.unit, request, deadline)
            except BaseException:
                self._fail(device.unit, request)
                raise
            finally:
                self._used_at = time.perf_counter()

    def _over_tcp(self, wire: Wire, unit: int, request: bytes, deadline: float) -> tuple[int, bytes]:
        self._transaction = self._transaction % 0xFFFF + 1
        frame = struct.pack(">HHHB", self._transaction, 0, len(request) + 1, unit) + request
        wire.send(frame)
        data = wire.receive(deadline)
        while (found := tcp_reply(data, frame)) is None:
            data += wire.receive(deadline)
        replying_unit, reply, has_extra_bytes = found
        if has_extra_bytes:
            self._disconnect()  # whatever follows it would be taken for the start of the next reply
        return replying_unit, reply

    def _over_rtu(self, wire: Wire, unit: int, request: bytes, deadline: float) -> tuple[int, bytes]:
        frame = _rtu_frame(unit, request)
        wire.send(frame)
        data = b""
        may_echo = self._echoes if request[0] in _REPLY_EQUALS_REQUEST else True
        while True:
            data += wire.receive(deadline)
            has_echo = bool(may_echo) and data.startswith(frame)
            if may_echo and not has_echo and frame.startswith(data) and not is_rtu_frame(data[: len(frame) - 1]):
                continue  # this may be the first part of an echo
            after_echo = data[len(frame) :] if has_echo else data
            if found := rtu_reply(after_echo):
                break
        self._echoes = has_echo
        read = ReadRequest.of(unit, request)
        if read and after_echo.startswith(read.head):
            self._pending.answered(read)
        return found

    def _synchronise(self, wire: Wire, device: Device, request: bytes) -> None:
        """Send harmless reads until no late reply can still arrive. See `pending_replies`."""
        for _ in range(_MAX_PROBES):
            probe = self._pending.choose_probe(device.unit, request)
            try:
                refused = self._send_probe(wire, device, probe)
            except BaseException:
                self._disconnect_after_failure()
                self._pending.probe_unanswered(probe)
                raise
            self._pending.probe_answered(probe, refused=refused)
            if self._pending.is_synchronised:
                return
        self._disconnect_after_failure()
        raise TimeoutError

    def _send_probe(self, wire: Wire, device: Device, probe: ReadRequest) -> bool:
        """Wait for silence, send the probe, and skip all bytes that do not fit it. Return whether it was refused."""
        frame = _rtu_frame(probe.unit, probe.request)
        refusal = bytes([probe.unit, probe.function | 0x80])
        data = b""
        deadline = time.perf_counter() + device.timeout
        while not self._pending.is_synchronised and wire.drain(min(_SILENCE, device.timeout / 8)):
            if time.perf_counter() > deadline:
                raise TimeoutError
        wire.send(frame)
        deadline = time.perf_counter() + device.timeout
        while True:
            data += wire.receive(deadline)
            answer = data[-(probe.head[2] + 5) :]
            is_answer = answer != frame and answer.startswith(probe.head) and is_rtu_frame(answer)
            if is_answer or (data[-5:].startswith(refusal) and is_rtu_frame(data[-5:])):
                self._echoes = frame in data
                return not is_answer


_links: dict[tuple[str, bool], ModbusLink] = {}


def shared_link(device: Device) -> ModbusLink:
    """Return the device's link. Links are never removed, as a late reply can arrive on the next connection."""
    rtu = bool(device.serial) or device.framing == "rtu"
    place = os.path.realpath(device.serial) if device.serial else device.endpoint.casefold()
    return _links.setdefault((place.replace("localhost:", "127.0.0.1:"), rtu), ModbusLink(rtu=rtu))
