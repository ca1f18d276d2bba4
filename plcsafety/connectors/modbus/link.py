"""The one connection or serial line that all units behind it share, a request at a time."""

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

_IDLE = 0.05  # seconds after which a connection may have been closed from the other end
_SILENCE = 0.05  # seconds
_MOST_PROBES = 4
_ECHOED = (5, 6, 22)  # functions whose reply is a copy of the request


def _rtu_frame(unit: int, request: bytes) -> bytes:
    body = bytes([unit]) + request
    return body + FramerRTU.compute_CRC(body).to_bytes(2)


class ModbusLink:
    def __init__(self, *, rtu: bool) -> None:
        self._rtu = rtu
        self._lock, self._turnstile = threading.Lock(), threading.Lock()
        self._wire: Wire | None = None
        self._users: set[object] = set()
        self._settings: tuple[object, ...] = ()
        self._transaction, self._used_at, self._failed_at = 0, 0.0, -float("inf")
        self._echoes: bool | None = None  # whether an adapter hands back what is sent
        self._ledger = PendingReplies()

    @contextmanager
    def _turn(self) -> Iterator[None]:
        """Whoever waits holds the turnstile, so a busy sampler cannot starve a write."""
        with self._turnstile:
            self._lock.acquire()
        try:
            yield
        finally:
            self._lock.release()

    def leave(self, user: object) -> None:
        with self._turn():
            self._users.discard(user)
            if not self._users:
                self._drop()
                self._echoes = None
                self._ledger.forget_answers()

    def _drop(self) -> None:
        if self._wire:
            with suppress(OSError):
                self._wire.close()
        self._wire = None

    def distrust(self, unit: int, request: bytes) -> None:
        """What came was not the reply to this request, which may yet come."""
        with self._turn():
            self._fail(unit, request)

    def _give_up(self) -> None:
        self._drop()
        self._failed_at = time.perf_counter()

    def _fail(self, unit: int, request: bytes) -> None:
        self._give_up()
        if self._rtu:
            self._ledger.unanswered(unit, request)

    def _connected(self, device: Device) -> Wire:
        settings = (device.baudrate, device.parity, device.bytesize, device.stopbits) if device.serial else ()
        if self._wire and settings != self._settings:
            raise DeviceError("another device is on this serial line with other settings. Give both the same.")
        if self._wire and (self._rtu or time.perf_counter() - self._used_at > _IDLE) and not self._wire.is_quiet():
            if self._rtu and self._wire.drained(0.0):  # bytes that nobody asked for
                self._ledger.unasked()
            self._drop()
        if self._wire is None:
            if device.serial:  # a request that runs into a late reply spoils both
                time.sleep(max(0.0, self._failed_at + device.timeout - time.perf_counter()))
            self._wire, self._settings = (SerialWire if device.serial else TcpWire)(device), settings
        return self._wire

    def exchange(self, user: object, device: Device, request: bytes) -> tuple[int, bytes]:
        """Send the function code and its data once. Return the unit that answered, and the same of its reply."""
        with self._turn():
            self._users.add(user)
            began = time.perf_counter()
            wire = self._connected(device)
            deadline = (time.perf_counter() if device.serial else began) + device.timeout
            if self._rtu and (not self._ledger.in_step or (self._echoes is None and request[0] in _ECHOED)):
                self._come_into_step(wire, device, request)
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
        wire.send(frame := struct.pack(">HHHB", self._transaction, 0, len(request) + 1, unit) + request)
        data = wire.receive(deadline)
        while (found := tcp_reply(data, frame)) is None:
            data += wire.receive(deadline)
        if found[2]:
            self._drop()  # whatever follows it would be taken for the start of the next reply
        return found[:2]

    def _over_rtu(self, wire: Wire, unit: int, request: bytes, deadline: float) -> tuple[int, bytes]:
        wire.send(frame := _rtu_frame(unit, request))
        data, may_echo = b"", self._echoes if request[0] in _ECHOED else True
        while True:
            data += wire.receive(deadline)
            has_echo = bool(may_echo) and data.startswith(frame)
            if may_echo and not has_echo and frame.startswith(data) and not is_rtu_frame(data[: len(frame) - 1]):
                continue
            if found := rtu_reply(data[len(frame) * has_echo :]):
                break
        self._echoes = has_echo
        if (read := ReadRequest.of(unit, request)) and data[len(frame) * has_echo :].startswith(read.head):
            self._ledger.answered(read)
        return found

    def _come_into_step(self, wire: Wire, device: Device, request: bytes) -> None:
        for _ in range(_MOST_PROBES):
            probe = self._ledger.probe(device.unit, request)
            try:
                refused = self._is_refused(wire, device, probe)
            except BaseException:
                self._give_up()
                self._ledger.probe_unanswered(probe)
                raise
            self._ledger.probe_met(probe, refused=refused)
            if self._ledger.in_step:
                return
        self._give_up()
        raise TimeoutError

    def _is_refused(self, wire: Wire, device: Device, probe: ReadRequest) -> bool:
        """Let the line settle, send the probe, and pass over all that does not fit it."""
        frame, refusal, data = _rtu_frame(probe.unit, probe.request), bytes([probe.unit, probe.function | 0x80]), b""
        deadline = time.perf_counter() + device.timeout
        while not self._ledger.in_step and wire.drained(min(_SILENCE, device.timeout / 8)):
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


def link_of(device: Device) -> ModbusLink:
    """It outlives its connection, as a reply that is owed can reach the next one."""
    rtu = bool(device.serial) or device.framing == "rtu"
    place = os.path.realpath(device.serial) if device.serial else device.endpoint.casefold()
    return _links.setdefault((place.replace("localhost:", "127.0.0.1:"), rtu), ModbusLink(rtu=rtu))
