"""Carries bytes to and from a Modbus device, over a TCP connection or a serial line."""

import select
import time
from contextlib import suppress
from typing import Protocol

import serial

from plcsafety.connectors import network
from plcsafety.errors import DeviceError
from plcsafety.project.devices import Device


class Wire(Protocol):
    def send(self, frame: bytes) -> None: ...

    def receive(self, deadline: float) -> bytes: ...

    def is_quiet(self) -> bool:
        """Return False if unexpected bytes have arrived, or if the other end has closed the connection."""

    def drain(self, silence: float) -> bytes:
        """Remove and return the bytes that have arrived, or that arrive within `silence` seconds."""

    def close(self) -> None: ...


class TcpWire:
    def __init__(self, device: Device) -> None:
        hint = "the device's Modbus server is switched on"
        self._socket = network.connect(device.host or "", device.tcp_port, device.timeout, hint)

    def send(self, frame: bytes) -> None:
        self._socket.sendall(frame)

    def receive(self, deadline: float) -> bytes:
        return network.receive(self._socket, deadline)

    def is_quiet(self) -> bool:
        return not select.select([self._socket], [], [], 0)[0]

    def drain(self, silence: float) -> bytes:
        with suppress(OSError):
            if select.select([self._socket], [], [], silence)[0]:
                return self._socket.recv(4096)
        return b""

    def close(self) -> None:
        self._socket.close()


class SerialWire:
    def __init__(self, device: Device) -> None:
        # A frame ends with 3.5 characters of silence, and at least 1.75 ms (Modbus over Serial Line, 2.5.1.1).
        self._silence = max(3.5 * 11 / device.baudrate, 0.00175)
        try:
            self._port = serial.Serial(
                device.serial,
                device.baudrate,
                device.bytesize,
                device.parity,
                device.stopbits,
                timeout=0.01,
                write_timeout=device.timeout,
                exclusive=True,
            )
        except Exception as cause:  # the platform's own errors come through pyserial
            raise DeviceError(
                f"cannot open the serial port ({cause}). Check its name and settings, and that nothing else uses it."
            ) from None

    def send(self, frame: bytes) -> None:
        self._port.write(frame)

    def receive(self, deadline: float) -> bytes:
        while time.perf_counter() < deadline:
            if data := self._port.read(self._port.in_waiting or 1):
                return data
        raise TimeoutError

    def is_quiet(self) -> bool:
        time.sleep(self._silence)
        return not self._port.in_waiting

    def drain(self, silence: float) -> bytes:
        time.sleep(silence)
        return self._port.read(self._port.in_waiting)

    def close(self) -> None:
        self._port.close()
