"""Test devices with the faults and habits of real ones in the field. They share no code with the product."""

import socket
import struct
import threading
import time
from contextlib import suppress

from wire import Listener, ModbusDevice, crc


class Gateway(Listener):
    """A transparent RTU gateway that takes one connection. The line answers in order, to whoever is connected then.

    `units` are ModbusDevices, and `delay(number)` is how long the line takes over that request.
    """

    def __init__(self, units, delay=lambda number: 0.0, *, echoes=False, idle=None):
        super().__init__()
        self.units, self.delay, self.echoes, self.idle = units, delay, echoes, idle
        self.requests, self.turned_away, self.closed_idle, self._client = [], 0, 0, None
        self._queue, self._news = [], threading.Condition()
        threading.Thread(target=self._line, daemon=True).start()

    def serve(self, connection):
        with self._news:
            if not self._news.wait_for(lambda: self._client is None, 0.3):
                self.turned_away += 1
                return
            self._client = connection
        connection.settimeout(self.idle)
        try:
            while frame := connection.recv(4096):
                if self.echoes:
                    connection.sendall(frame)
                with self._news:
                    self._queue.append(frame)
                    self._news.notify_all()
        except TimeoutError:
            self.closed_idle += 1
        finally:
            with self._news:
                self._client = None
                self._news.notify_all()

    def _line(self):
        while True:
            with self._news:
                self._news.wait_for(lambda: self._queue)
                frame = self._queue.pop(0)
            self.requests.append(frame)
            reply = frame[:1] + self.units[frame[0]]._answer(frame[1:-2])
            time.sleep(self.delay(len(self.requests)))
            with suppress(OSError, AttributeError):
                self._client.sendall(reply + crc(reply))


class ShiftingDevice(ModbusDevice):
    """It gives the registers that it has, one after another, wherever they are."""

    def _answer(self, pdu):
        if pdu[0] not in (3, 4):
            return super()._answer(pdu)
        start, count = struct.unpack(">HH", pdu[1:5])
        table = self.tables["holding" if pdu[0] == 3 else "input"]
        self.reads.append((pdu[0], start, count))
        words = [*(table[at] for at in sorted(table) if at >= start), *[0] * count][:count]
        return bytes([pdu[0], 2 * count]) + struct.pack(f">{count}H", *words)


class Door(ModbusDevice):
    """Coil 0 is the guard of a machine with an automatic restart, and discrete 0 its output."""

    def __init__(self, **more):
        super().__init__(coil={0: 0}, discrete={0: 0}, **more)

    def _answer(self, pdu):
        self.tables["discrete"][0] = self.tables["coil"][0]
        return super()._answer(pdu)


class Wago(Door):
    """The watchdog as the manual of the 750-830 has it."""

    def __init__(self):
        super().__init__()
        self.timeout, self.mask, self.trigger, self.status, self._due = 0, 0xFFFF, 0, 0, None

    def outputs(self):
        if self.status == 1 and time.monotonic() > self._due:
            self.status, self.tables["coil"][0] = 2, 0
        return self.tables["coil"][0]

    def _answer(self, pdu):
        self.outputs()
        function, (address, value) = pdu[0], struct.unpack(">HH", pdu[1:5].ljust(4, b"\0"))
        refusal, is_fed = bytes([function | 0x80, 3]), self.status == 1 and self.mask >> function - 1 & 1
        if function == 3 and address == 0x1006:
            return struct.pack(">BBH", 3, 2, self.status)
        if function == 6 and address == 0x1008 and value in (0x55AA, 0xAA55):
            self.status, self.trigger = 0, 0
        elif self.status == 2:
            return bytes([function | 0x80, 4])
        elif function == 6 and address in (0x1000, 0x1001):
            if self.status:
                return refusal
            setattr(self, "timeout" if address == 0x1000 else "mask", value)
        elif function == 6 and address == 0x1003:
            if not self.timeout:
                return refusal
            is_fed, self.trigger = is_fed or (value and value != self.trigger), value
            self.status = int(bool(is_fed or self.status))
        else:
            pdu = super()._answer(pdu)
        if is_fed:
            self._due = time.monotonic() + self.timeout / 10
        return pdu


class Fragmenting(Listener):
    """In front of an S7, it cuts each reply into ISO frames, after an empty one."""

    def __init__(self, target, size):
        super().__init__()
        self.target, self.size = target, size

    def serve(self, connection):
        with socket.create_connection(("127.0.0.1", self.target)) as upstream:
            while request := connection.recv(4096):
                upstream.sendall(request)
                if (reply := upstream.recv(4096))[5] == 0xF0:
                    pieces = [b"", *(reply[at : at + self.size] for at in range(7, len(reply), self.size))]
                    reply = b"".join(
                        struct.pack(">BBHBBB", 3, 0, len(piece) + 7, 2, 0xF0, 0x80 * (n == len(pieces))) + piece
                        for n, piece in enumerate(pieces, 1)
                    )
                connection.sendall(reply)
