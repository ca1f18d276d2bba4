"""ISO transport over TCP (RFC 1006), as far as an S7 client needs it."""

import select
import socket
import struct
from contextlib import suppress

from plcsafety.connectors import network

# The types of frames.
_REQUEST = 0xE0
_CONFIRM = 0xD0
_DISCONNECT = 0x80
_DATA = 0xF0

_LAST_FRAGMENT = 0x80
_MAX_MESSAGE_BYTES = 65536


class IsoConnection:
    """An ISO connection on a socket. Every wait ends at `deadline`, a time of `perf_counter`."""

    def __init__(self, connection: socket.socket, deadline: float) -> None:
        self._connection = connection
        self._pending = b""
        self.deadline = deadline

    def connect(self, local_tsap: int, remote_tsap: int) -> None:
        """Request a connection. The parameters are our TSAP (C1), the CPU's (C2), and frames of 2^10 bytes (C0)."""
        parameters = struct.pack(">BBHBBHBBB", 0xC1, 2, local_tsap, 0xC2, 2, remote_tsap, 0xC0, 1, 10)
        self._send_frame(struct.pack(">BBHHB", 6 + len(parameters), _REQUEST, 0, 1, 0) + parameters)
        if self._receive_frame()[1] & 0xF0 != _CONFIRM:
            raise ValueError("the connection was not confirmed")

    def close(self) -> None:
        with suppress(OSError):
            self._connection.close()

    def is_closed(self) -> bool:
        """Return whether the other end has closed the connection since the last reply."""
        with suppress(OSError):
            is_readable = select.select([self._connection], [], [], 0)[0]
            return bool(is_readable) and not self._connection.recv(1, socket.MSG_PEEK)
        return True

    def _send_frame(self, frame: bytes) -> None:
        self._connection.sendall(struct.pack(">BBH", 3, 0, len(frame) + 4) + frame)

    def send(self, message: bytes) -> None:
        self._send_frame(bytes([2, _DATA, _LAST_FRAGMENT]) + message)

    def _receive_exactly(self, size: int) -> bytes:
        while len(self._pending) < size:
            self._pending += network.receive(self._connection, self.deadline)
        data = self._pending[:size]
        self._pending = self._pending[size:]
        return data

    def _receive_frame(self) -> bytes:
        version, _, length = struct.unpack(">BBH", self._receive_exactly(4))
        if version != 3 or length < 7:
            raise ValueError("it is not ISO on TCP")
        return self._receive_exactly(length - 4)

    def receive(self) -> bytes:
        """Receive one message, and join its fragments. Some CPUs send empty fragments."""
        message = b""
        while len(message) < _MAX_MESSAGE_BYTES:
            frame = self._receive_frame()
            if frame[1] != _DATA:
                raise ValueError("it hung up" if frame[1] == _DISCONNECT else "it is no data frame")
            message += frame[frame[0] + 1 :]
            if frame[2] & _LAST_FRAGMENT and message:
                return message
        raise ValueError("it has no end")
