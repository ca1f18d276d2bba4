"""Modbus requests on pymodbus's framers and messages.

Its client is left out: it repeats unanswered writes, takes any reply for the right one, and with
RTU framing stays one answer behind after a late reply.
"""

import logging
import struct
import time
from collections.abc import Callable
from contextlib import suppress

from pymodbus.framer import FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU, ModbusPDU, bit_message, register_message
from pymodbus.pdu.mei_message import ReadDeviceInformationRequest

from plcsafety.connectors.modbus.wire import SerialWire, TcpWire, Wire
from plcsafety.errors import DeviceError, RefusedError
from plcsafety.project.addresses import Table
from plcsafety.project.devices import Device

MOST_PER_READ: dict[Table, int] = {"coil": 2000, "discrete": 2000, "holding": 125, "input": 125}
_READS: dict[Table, Callable[..., ModbusPDU]] = {
    "coil": bit_message.ReadCoilsRequest,
    "discrete": bit_message.ReadDiscreteInputsRequest,
    "holding": register_message.ReadHoldingRegistersRequest,
    "input": register_message.ReadInputRegistersRequest,
}
_REFUSALS = {
    1: "illegal function. The device does not offer this kind of access; check the address's table",
    2: "illegal address. Check it against the register map, and note that addresses count from 0",
    3: "illegal value. Check the signal's type and range",
    4: "the device reports a failure of its own. Check its diagnostics",
    6: "the device is busy. Try again",
}
_NO_SUCH_UNIT = (10, 11)
_LONGEST_FRAME = 260

logging.getLogger("pymodbus").addHandler(logging.NullHandler())


class IllegalRange(RefusedError):
    """Asking for less may help."""


class ModbusTransport:
    def __init__(self, device: Device) -> None:
        self._device = device
        self._rtu = bool(device.serial) or device.framing == "rtu"
        self._framer = (FramerRTU if self._rtu else FramerSocket)(DecodePDU(False))
        self._wire: Wire | None = None
        self._transaction = 0
        self._unsettled_until = 0.0

    def close(self) -> None:
        if self._wire:
            with suppress(OSError):
                self._wire.close()
        self._wire = None

    def _connected(self) -> Wire:
        # An RTU frame has no number, so anything left on the wire could pass for the next answer.
        if self._wire and self._rtu and not self._wire.is_quiet():
            self.close()
        if self._wire is None:
            if self._device.serial:  # reopening does not cut off a late reply, so let it arrive first
                time.sleep(max(0.0, self._unsettled_until - time.perf_counter()))
            self._wire = (SerialWire if self._device.serial else TcpWire)(self._device)
        return self._wire

    def _exchange(self, request: ModbusPDU, subject: str, *, starts: bytes = b"", size: int | None = None) -> bytes:
        """Send once. The reply's data must have this `size` and start like this, or it is not the reply."""
        self._transaction = self._transaction % 0xFFFF + 1
        request.dev_id, request.transaction_id = self._device.unit, self._transaction
        try:
            began = time.perf_counter()
            wire = self._connected()
            frame = self._framer.buildFrame(request)
            wire.send(frame)
            began = time.perf_counter() if self._device.serial else began
            reply = self._reply(wire, frame, began + self._device.timeout)
            if reply[0] == request.function_code | 0x80 and len(reply) == 2:
                raise self._refusal(reply[1], subject)
            if (
                reply[0] != request.function_code
                or not reply.startswith(starts, 1)
                or size not in (None, len(reply) - 1)
            ):
                raise ValueError("it does not answer the request")
        except RefusedError:
            raise
        except BaseException as cause:
            self.close()
            self._unsettled_until = time.perf_counter() + self._device.timeout
            if isinstance(cause, TimeoutError):
                raise DeviceError(
                    f"it timed out: no reply within {self._device.timeout:g} s. Check 'unit' (now "
                    f"{self._device.unit}), 'framing' and the line, or raise 'timeout'."
                ) from None
            if isinstance(cause, OSError):
                raise DeviceError(
                    "the connection broke. Check the network and the device's limit on clients."
                ) from None
            if isinstance(cause, ValueError | LookupError | struct.error):
                raise DeviceError(f"the reply was garbled: {cause}. Check 'framing' and the line.") from None
            raise
        return reply[1:]

    def _reply(self, wire: Wire, frame: bytes, deadline: float) -> bytes:
        """The function code and data of the frame that answers `frame`."""
        data = b""
        while True:
            data += wire.receive(deadline)
            if self._rtu:
                length = _rtu_length(data)
                if length is None or len(data) < length:
                    continue
                if len(data) > length or not FramerRTU.check_CRC(data[:-2], int.from_bytes(data[-2:])):
                    raise ValueError("its length or check sum is wrong")
                unit, reply = data[0], data[1:-2]
            else:
                while len(data) >= 8 and data[:2] != frame[:2] and len(data) >= _tcp_length(data):
                    data = data[_tcp_length(data) :]  # an answer to an earlier request
                if len(data) < 8 or len(data) < _tcp_length(data):
                    continue
                unit, reply = data[6], data[7 : _tcp_length(data)]
                if len(data) > _tcp_length(data):
                    self.close()  # whatever follows it would be taken for the start of the next reply
            if unit != self._device.unit:
                raise ValueError(f"it came from unit {unit}, and 'unit' is {self._device.unit}")
            return reply

    def _refusal(self, code: int, subject: str) -> DeviceError:
        if code in _NO_SUCH_UNIT:
            return DeviceError(f"no device answers as unit {self._device.unit} (exception {code}). Check 'unit'.")
        reason = _REFUSALS.get(code, "look the code up in the device's manual")
        return (IllegalRange if code in (2, 3) else RefusedError)(
            f"{subject} was refused (exception {code}): {reason}."
        )

    def read(self, table: Table, start: int, count: int) -> bytes:
        """Registers as big-endian words, or bits packed from the lowest."""
        size = (count + 7) // 8 if table in ("coil", "discrete") else 2 * count
        request = _READS[table](address=start, count=count)
        return self._exchange(request, f"{table} {start}", starts=bytes([size]), size=size + 1)[1:]

    def _write(self, request: ModbusPDU, subject: str, echoed: int) -> None:
        self._exchange(request, f"writing {subject}", starts=request.x_encode()[:echoed], size=echoed)

    def write_coil(self, address: int, value: bool) -> None:
        self._write(bit_message.WriteSingleCoilRequest(address=address, bits=[value]), f"coil {address}", 4)

    def write_registers(self, address: int, words: list[int]) -> None:
        single = len(words) == 1
        kind = register_message.WriteSingleRegisterRequest if single else register_message.WriteMultipleRegistersRequest
        self._write(kind(address=address, registers=words), f"holding {address}", 4)

    def write_register_bit(self, address: int, bit: int, value: bool) -> None:
        """Function 22 changes the one bit inside the device, so no neighbour is written back."""
        request = register_message.MaskWriteRegisterRequest(address, 0xFFFF ^ 1 << bit, value << bit)
        self._write(request, f"holding {address}.{bit}", 6)

    def identification(self, level: int) -> dict[int, str]:
        """Function 43/14, followed through every 'more follows'."""
        objects: dict[int, str] = {}
        first = 0
        while True:
            data = self._exchange(ReadDeviceInformationRequest(level, first), "device identification", starts=b"\x0e")
            found, end = _objects(data)
            if end != len(data):
                raise DeviceError("its device identification is garbled. Check 'framing' and the line.")
            objects |= found
            if data[3] != 0xFF or data[4] <= first:
                return objects
            first = data[4]


def _tcp_length(data: bytes) -> int:
    length = 6 + int.from_bytes(data[4:6])
    if data[2:4] != b"\0\0" or not 8 < length <= _LONGEST_FRAME:
        raise ValueError("its header is not Modbus TCP")
    return length


def _rtu_length(data: bytes) -> int | None:
    """How long the frame that starts like this is, once that can be told."""
    if len(data) < 3:
        return None
    function = data[1]
    if function & 0x80:
        return 5
    if function == 43:
        end = _objects(data[2:])[1]
        return None if end is None else end + 4
    return 5 + data[2] if function <= 4 else 10 if function == 22 else 8


def _objects(data: bytes) -> tuple[dict[int, str], int | None]:
    """The objects of an identification reply, and where they end."""
    objects, end = {}, 6
    for _ in range(data[5] if len(data) >= 6 else 1):
        if len(data) < end + 2:
            return {}, None
        start, end = end + 2, end + 2 + data[end + 1]
        objects[data[start - 2]] = data[start:end].decode("latin-1").strip("\0 ")
    return objects, end
