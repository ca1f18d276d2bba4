"""Serves a simulated S7 F-CPU with python-snap7's server.

The library's handlers for reads, writes and status lists are replaced: they write a bit as a byte,
know too few lists, and do not fragment. Every other request, such as stopping the CPU, is refused.
"""

import logging
import socket
import struct
import threading
from contextlib import suppress
from datetime import datetime
from typing import NamedTuple

from snap7.server import Server

from plcsafety.project.devices import Device
from plcsafety_simulators.hardware import Hardware
from plcsafety_simulators.plant import Plant
from plcsafety_simulators.servers.s7_cpu import ALL_MODULE_STATUS, MODULE_STATUS, status_block, status_lists

ClientAddress = tuple[str, int]
_AREAS = {0x80: "P", 0x81: "I", 0x82: "Q", 0x83: "M", 0x84: "DB"}
_ELEMENT_BYTES = {1: 1, 2: 1, 3: 1, 4: 2, 5: 2, 6: 4, 7: 4, 8: 4}
_BIT_ELEMENT = 1
_USERDATA = 7  # the kind of message that asks for a status list
_READ_STATUS_LIST = (4, 1)  # its function group and function

# Function codes
_READ = 0x04
_WRITE = 0x05
_SETUP = 0xF0

# Return codes of one item
_OK = 0xFF
_OUT_OF_RANGE = 0x05
_WRONG_SIZE = 0x07
_NO_OBJECT = 0x0A

# Error codes of a whole request
_NOT_SUPPORTED = 0x8104
_PDU_TOO_LARGE = 0x8500

logging.getLogger("snap7").addHandler(logging.NullHandler())


class _MemoryRange(NamedTuple):
    area: bytearray
    start: int
    size: int
    bit: int | None


class S7Server(Server):
    def __init__(self, name: str, device: Device, hardware: Hardware, plant: Plant) -> None:
        super().__init__(log=False)
        self._name = name
        self._device = device
        self._plant = plant
        self._running_program = hardware.running
        self._memory = plant.memories[name]
        self._lists = status_lists(hardware, device.slot, datetime.now())
        is_classic_cpu = MODULE_STATUS in self._lists or ALL_MODULE_STATUS in self._lists
        self._pdu_size = 240 if is_classic_cpu else 480
        self._unsent: dict[ClientAddress, bytes] = {}  # the rest of a fragmented status list
        self._sockets: set[socket.socket] = set()
        self._heartbeat = 0
        if device.inventory.db:
            block = status_block(hardware)
            self._memory["DB", device.inventory.db][: len(block)] = block

    def listen(self, host: str, port: int) -> int:
        """Replace the library's `start`, which shares its port with any other server that asks for it."""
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

    def _handle_client(self, client_socket: socket.socket, address: ClientAddress) -> None:
        self._sockets.add(client_socket)
        with suppress(OSError):
            client_socket.settimeout(5)
            connection_request = client_socket.recv(64, socket.MSG_PEEK)
            _, _, called_tsap = connection_request[11:].partition(b"\xc2\x02")
            if not self._answers_at(called_tsap):
                client_socket.shutdown(socket.SHUT_RDWR)
        super()._handle_client(client_socket, address)
        self._sockets.discard(client_socket)
        self._unsent.pop(address, None)

    def _answers_at(self, tsap: bytes) -> bool:
        """Return whether the TSAP that a client calls has this CPU's rack and slot."""
        device = self._device
        if len(tsap) < 2 or int.from_bytes(tsap[:2], "big") == device.remote_tsap:
            return True
        rack, slot = divmod(tsap[1], 32)
        accepted_slots = (0, 1) if device.slot == 1 else (device.slot,)
        return rack == device.rack and slot in accepted_slots

    def _process_request(self, request_data: bytes, client_address: ClientAddress) -> bytes | None:
        _, kind, _, reference, parameter_size, _ = struct.unpack_from(">BBHHHH", request_data)
        parameters = request_data[10 : 10 + parameter_size]
        data = request_data[10 + parameter_size :]
        if kind == _USERDATA:
            return self._status_list(reference, parameters, data, client_address)
        if parameters[0] == _SETUP:
            size = min(int.from_bytes(parameters[6:8], "big"), self._pdu_size)
            return _reply(reference, struct.pack(">BBHHH", _SETUP, 0, 1, 1, size), b"")
        if parameters[0] not in (_READ, _WRITE) or self._plant.traits.cpu == "no put/get":
            return _refusal(reference, _NOT_SUPPORTED)
        items = [parameters[2 + 12 * n : 14 + 12 * n] for n in range(parameters[1])]
        with self._plant.access(writing=parameters[0] == _WRITE):
            if parameters[0] == _WRITE:
                return _reply(reference, parameters[:2], self._write(items, data))
            if self._plant.is_cut_off(self._name):
                raise ConnectionAbortedError
            answers = [self._read(item) for item in items]
        # Every item but the last is padded to an even length.
        data = b"".join(answer + bytes(len(answer) % 2) for answer in answers[:-1]) + answers[-1]
        if len(data) + 14 > self._pdu_size:
            return _refusal(reference, _PDU_TOO_LARGE)
        return _reply(reference, parameters[:2], data)

    def _locate(self, item: bytes) -> _MemoryRange | int:
        """Return the memory that an item addresses, or the return code that refuses it."""
        element, count, db, area_code = struct.unpack_from(">BHHB", item, 3)
        start, bit = divmod(int.from_bytes(item[9:12], "big"), 8)
        area = _AREAS.get(area_code)
        key = (area, db if area == "DB" else 0)
        if area is None or element not in _ELEMENT_BYTES or (area == "DB" and key not in self._memory):
            return _NO_OBJECT
        if key == ("DB", self._device.inventory.db):
            if self._plant.traits.cpu == "optimised":
                return _OUT_OF_RANGE
            # The heartbeat counts accesses, so it also changes while a stepped clock stands still.
            if self._running_program and self._plant.traits.cpu != "no heartbeat":
                self._heartbeat = (self._heartbeat + 1) % 0x10000
                self._memory[key][4:6] = self._heartbeat.to_bytes(2, "big")
        size = count * _ELEMENT_BYTES[element]
        if start + size > 0x10004:
            return _OUT_OF_RANGE
        return _MemoryRange(self._memory[key], start, size, bit if element == _BIT_ELEMENT else None)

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
            if data[1] in (4, 5):  # these transport sizes give the length in bits
                length //= 8
            value = data[4 : 4 + length]
            data = data[4 + length + length % 2 :]
            place = self._locate(item)
            if isinstance(place, int):
                codes.append(place)
                continue
            if len(value) != place.size:
                codes.append(_WRONG_SIZE)
                continue
            area, start, size, bit = place
            if bit is not None:
                value = bytes([area[start] & ~(1 << bit) | (value[0] & 1) << bit])
            area[start : start + size] = value
            codes.append(_OK)
        return bytes(codes)

    def _list_content(self, list_id: int, index: int) -> bytes | None:
        records = self._lists.get(list_id)
        if records is None and list_id in (0x0111, 0x011C):  # one record of a list, by its index
            records = [record for record in self._lists[list_id & 0xFF] if int.from_bytes(record[:2], "big") == index]
        if not records:
            return None
        return struct.pack(">4H", list_id, index, len(records[0]), len(records)) + b"".join(records)

    def _status_list(self, reference: int, parameters: bytes, data: bytes, client: ClientAddress) -> bytes:
        group = parameters[5] & 0x0F
        function = parameters[6]
        asks_for_next_fragment = len(data) < 8
        if (group, function) != _READ_STATUS_LIST:
            content = None
        elif asks_for_next_fragment:
            content = self._unsent.pop(client, None)
        else:
            content = self._list_content(*struct.unpack_from(">HH", data, 4))

        room = self._pdu_size - 26
        more_follows = False
        if content and len(content) > room:
            more_follows = True
            self._unsent[client] = content[room:]
            content = content[:room]
        is_fragment = more_follows or asks_for_next_fragment
        head = bytes([0, 1, 0x12, 8, 0x12, 0x80 | group, function, 1, is_fragment, more_follows])
        head += b"\0\0" if content else b"\xd4\x01"  # the error code
        body = struct.pack(">BBH", _OK, 9, len(content)) + content if content else bytes([_NO_OBJECT, 0, 0, 0])
        return struct.pack(">BBHHHH", 0x32, _USERDATA, 0, reference, len(head), len(body)) + head + body


def _reply(reference: int, parameters: bytes, data: bytes) -> bytes:
    return struct.pack(">BBHHHHH", 0x32, 3, 0, reference, len(parameters), len(data), 0) + parameters + data


def _refusal(reference: int, code: int) -> bytes:
    return struct.pack(">BBHHHHH", 0x32, 2, 0, reference, 0, 0, code)
