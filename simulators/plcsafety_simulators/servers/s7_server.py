"""An S7 F-CPU on python-snap7's server.

Its handlers for reads, writes and status lists are replaced: they write a bit as a byte, know too
few lists, and do not fragment. Everything else, such as stopping the CPU, is refused.
"""

import logging
import socket
import struct
import threading
from contextlib import suppress
from datetime import datetime

from snap7.server import Server

from plcsafety.project.devices import Device
from plcsafety_simulators.hardware import Hardware
from plcsafety_simulators.plant import Plant
from plcsafety_simulators.servers.s7_cpu import status_block, status_lists

Client = tuple[str, int]
_AREAS = {0x80: "P", 0x81: "I", 0x82: "Q", 0x83: "M", 0x84: "DB"}
_ELEMENT_BYTES = {1: 1, 2: 1, 3: 1, 4: 2, 5: 2, 6: 4, 7: 4, 8: 4}
_READ, _WRITE, _SETUP, _USERDATA = 0x04, 0x05, 0xF0, 7
_OK, _OUT_OF_RANGE, _NO_OBJECT = 0xFF, 0x05, 0x0A

logging.getLogger("snap7").addHandler(logging.NullHandler())


class S7Server(Server):
    def __init__(self, name: str, device: Device, hardware: Hardware, plant: Plant) -> None:
        super().__init__(log=False)
        self._name, self._device, self._plant, self._running_program = name, device, plant, hardware.running
        self._memory = plant.memories[name]
        self._lists = status_lists(hardware, device.slot, datetime.now())
        self._pdu_size = 240 if self._lists.keys() & {0x0091, 0x0E91} else 480
        self._unsent: dict[Client, bytes] = {}
        self._sockets: set[socket.socket] = set()
        self._beats = 0
        if device.inventory.db:
            block = status_block(hardware)
            self._memory["DB", device.inventory.db][: len(block)] = block

    def listen(self, host: str, port: int) -> int:
        """The library's own `start` shares its port with any other server that asks for it."""
        self.server_socket = socket.create_server((host, port))
        self.running = True
        self.server_thread = threading.Thread(target=self._server_loop, daemon=True)
        self.server_thread.start()
        return int(self.server_socket.getsockname()[1])

    def close(self) -> None:
        for open_socket in (self.server_socket, *self._sockets.copy()):
            if open_socket:
                with suppress(OSError):
                    open_socket.shutdown(socket.SHUT_RDWR)
        self.stop()

    def _handle_client(self, client_socket: socket.socket, address: Client) -> None:
        self._sockets.add(client_socket)
        with suppress(OSError):
            client_socket.settimeout(5)
            _, _, called = client_socket.recv(64, socket.MSG_PEEK)[11:].partition(b"\xc2\x02")
            slots = {self._device.slot, 0} if self._device.slot == 1 else {self._device.slot}
            at_its_slot = len(called) < 2 or (called[1] >> 5 == self._device.rack and called[1] & 31 in slots)
            if not at_its_slot and int.from_bytes(called[:2], "big") != self._device.remote_tsap:
                client_socket.shutdown(socket.SHUT_RDWR)
        super()._handle_client(client_socket, address)
        self._sockets.discard(client_socket)
        self._unsent.pop(address, None)

    def _process_request(self, request_data: bytes, client_address: Client) -> bytes | None:
        _, kind, _, reference, parameter_size, _ = struct.unpack_from(">BBHHHH", request_data)
        parameters, data = request_data[10 : 10 + parameter_size], request_data[10 + parameter_size :]
        if kind == _USERDATA:
            return self._status_list(reference, parameters, data, client_address)
        if parameters[0] == _SETUP:
            size = min(int.from_bytes(parameters[6:8], "big"), self._pdu_size)
            return _reply(reference, struct.pack(">BBHHH", _SETUP, 0, 1, 1, size), b"")
        if parameters[0] not in (_READ, _WRITE) or self._plant.traits.cpu == "no put/get":
            return _refusal(reference, 0x8104)
        items = [parameters[2 + 12 * n : 14 + 12 * n] for n in range(parameters[1])]
        with self._plant.access(writing=parameters[0] == _WRITE):
            if parameters[0] == _WRITE:
                return _reply(reference, parameters[:2], self._write(items, data))
            if self._plant.is_cut_off(self._name):
                raise ConnectionAbortedError
            answers = [self._read(item) for item in items]
        # Every item but the last is padded to an even length.
        data = b"".join(answer + bytes(len(answer) % 2) for answer in answers[:-1]) + answers[-1]
        return (
            _refusal(reference, 0x8500) if len(data) + 14 > self._pdu_size else _reply(reference, parameters[:2], data)
        )

    def _locate(self, item: bytes) -> tuple[bytearray, int, int, int | None] | int:
        """The memory, start, size and bit that an item addresses, or why it cannot be had."""
        element, count, db, code = struct.unpack_from(">BHHB", item, 3)
        start, bit = divmod(int.from_bytes(item[9:12], "big"), 8)
        key = _AREAS.get(code), db if code == 0x84 else 0
        if key[0] is None or element not in _ELEMENT_BYTES or (key[0] == "DB" and key not in self._memory):
            return _NO_OBJECT
        if key == ("DB", self._device.inventory.db):
            if self._plant.traits.cpu == "optimised":
                return _OUT_OF_RANGE
            if self._running_program and self._plant.traits.cpu != "no heartbeat":
                self._beats = (self._beats + 1) % 0x10000
                self._memory[key][4:6] = self._beats.to_bytes(2, "big")
        size = count * _ELEMENT_BYTES[element]
        return (
            _OUT_OF_RANGE if start + size > 0x10004 else (self._memory[key], start, size, bit if element == 1 else None)
        )

    def _read(self, item: bytes) -> bytes:
        place = self._locate(item)
        if isinstance(place, int):
            return bytes([place, 0, 0, 0])
        area, start, size, bit = place
        if bit is not None:
            return struct.pack(">BBHB", _OK, 3, 1, area[start] >> bit & 1)
        return struct.pack(">BBH", _OK, 4, 8 * size) + area[start : start + size]

    def _write(self, items: list[bytes], data: bytes) -> bytes:
        codes = []
        for item in items:
            length = int.from_bytes(data[2:4], "big")
            length = length // 8 if data[1] in (4, 5) else length
            value, data = data[4 : 4 + length], data[4 + length + length % 2 :]
            place = self._locate(item)
            if isinstance(place, int) or len(value) != place[2]:
                codes.append(place if isinstance(place, int) else 0x07)
                continue
            area, start, size, bit = place
            if bit is not None:
                value = bytes([area[start] & ~(1 << bit) | (value[0] & 1) << bit])
            area[start : start + size] = value
            codes.append(_OK)
        return bytes(codes)

    def _status_list(self, reference: int, parameters: bytes, data: bytes, client: Client) -> bytes:
        group, function = parameters[5] & 0x0F, parameters[6]
        content = None
        if (group, function) == (4, 1) and len(data) >= 8:
            list_id, index = struct.unpack_from(">HH", data, 4)
            records = self._lists.get(list_id)
            if records is None and list_id in (0x0111, 0x011C):  # one record of a list, by its index
                records = [r for r in self._lists[list_id & 0xFF] if int.from_bytes(r[:2], "big") == index]
            if records:
                content = struct.pack(">4H", list_id, index, len(records[0]), len(records)) + b"".join(records)
        elif (group, function) == (4, 1):
            content = self._unsent.pop(client, None)
        room = self._pdu_size - 26
        more = content is not None and len(content) > room
        fragmented = more or len(data) < 8
        if content and more:
            self._unsent[client], content = content[room:], content[:room]
        head = bytes([0, 1, 0x12, 8, 0x12, 0x80 | group, function, 1, fragmented, more])
        head += b"\0\0" if content else b"\xd4\x01"
        body = struct.pack(">BBH", _OK, 9, len(content)) + content if content else bytes([_NO_OBJECT, 0, 0, 0])
        return struct.pack(">BBHHHH", 0x32, _USERDATA, 0, reference, len(head), len(body)) + head + body


def _reply(reference: int, parameters: bytes, data: bytes) -> bytes:
    return struct.pack(">BBHHHHH", 0x32, 3, 0, reference, len(parameters), len(data), 0) + parameters + data


def _refusal(reference: int, code: int) -> bytes:
    return struct.pack(">BBHHHHH", 0x32, 2, 0, reference, 0, 0, code)
