"""Sends Modbus requests to one unit. Each is sent once, and its reply is checked against it.

The client of pymodbus is not used. It repeats a write that gets no answer, accepts any reply as the
right one, and with RTU framing stays one answer behind after a late reply. Its request classes also
changed their encoding within one minor release.
"""

import struct
from collections.abc import Collection

from plcsafety.connectors.modbus.framing import objects_in
from plcsafety.connectors.modbus.link import shared_link
from plcsafety.errors import DeviceError, RefusedError
from plcsafety.project.addresses import Table
from plcsafety.project.devices import Device

MAX_PER_READ: dict[Table, int] = {"coil": 2000, "discrete": 2000, "holding": 125, "input": 125}
_READ_FUNCTIONS: dict[Table, int] = {"coil": 1, "discrete": 2, "holding": 3, "input": 4}
_EXCEPTION_TEXTS = {
    1: "illegal function. The device does not offer this kind of access; check the address's table",
    2: "illegal address. Check it against the register map, and note that addresses count from 0",
    3: "illegal value. Check the signal's type and range",
    4: "the device reports a failure of its own. Check its diagnostics",
    6: "the device is busy. Try again",
}
_NO_SUCH_UNIT = (10, 11)  # the exception codes of a gateway


class NoUnitError(DeviceError):
    """A gateway says that the unit did not answer."""


class ModbusTransport:
    """The requests to one unit. `functions` are the device's function codes, or empty if they are not known."""

    def __init__(self, device: Device, functions: Collection[int] = ()) -> None:
        self._device = device
        self._functions = functions
        self._link = shared_link(device)

    def close(self) -> None:
        self._link.release(self)

    def _exchange(self, request: bytes, subject: str, *, starts: bytes = b"", size: int | None = None) -> bytes:
        """Send a request and return the data of its reply, which must begin with `starts` and have this `size`.

        `subject` names the request in an error message.
        """
        device = self._device
        try:
            unit, reply = self._link.exchange(self, device, request)
            if unit == device.unit and reply[0] == request[0] | 0x80 and len(reply) == 2:
                raise self._refusal(reply[1], subject)
            fits = reply[0] == request[0] and reply.startswith(starts, 1) and size in (None, len(reply) - 1)
            if unit != device.unit or not fits:
                self._link.reject_reply(device.unit, request)
                other = f"it came from unit {unit}, and 'unit' is {device.unit}"
                raise ValueError(other if unit != device.unit else "it does not answer the request")
        except TimeoutError:
            raise DeviceError(
                f"it timed out: no reply within {device.timeout:g} s. Check 'unit' (now {device.unit}), 'framing' and "
                "the line, or raise 'timeout'."
            ) from None
        except OSError:
            raise DeviceError("the connection broke. Check the network and the device's limit on clients.") from None
        except (ValueError, LookupError, struct.error) as cause:
            raise DeviceError(f"the reply was garbled: {cause}. Check 'framing' and the line.") from None
        return reply[1:]

    def _refusal(self, code: int, subject: str) -> DeviceError:
        if code in _NO_SUCH_UNIT:
            return NoUnitError(f"no device answers as unit {self._device.unit} (exception {code}). Check 'unit'.")
        reason = _EXCEPTION_TEXTS.get(code, "look the code up in the device's manual")
        return RefusedError(f"{subject} was refused (exception {code}): {reason}.")

    def read(self, table: Table, start: int, count: int) -> bytes:
        """Read registers as big-endian words, or bits packed into bytes from the lowest bit."""
        size = (count + 7) // 8 if table in ("coil", "discrete") else 2 * count
        request = struct.pack(">BHH", _READ_FUNCTIONS[table], start, count)
        return self._exchange(request, f"{table} {start}", starts=bytes([size]), size=size + 1)[1:]

    def _write(self, request: bytes, subject: str, echoed: int = 4) -> None:
        """Send a write. The device confirms it by repeating the first `echoed` bytes of its data."""
        self._exchange(request, f"writing {subject}", starts=request[1 : 1 + echoed], size=echoed)

    def _lacks(self, function: int) -> bool:
        return bool(self._functions) and function not in self._functions

    def write_coil(self, address: int, value: bool) -> None:
        """Write with function 5, or with function 15 if the device does not have that."""
        single = struct.pack(">BHH", 5, address, 0xFF00 if value else 0)
        several = struct.pack(">BHHBB", 15, address, 1, 1, value)
        self._write(several if self._lacks(5) else single, f"coil {address}")

    def write_registers(self, address: int, words: list[int]) -> None:
        """Write one register with function 6 if the device has it, and otherwise use function 16."""
        request = struct.pack(f">BHHB{len(words)}H", 16, address, len(words), 2 * len(words), *words)
        is_single = len(words) == 1 and not self._lacks(6)
        self._write(struct.pack(">BHH", 6, address, *words) if is_single else request, f"holding {address}")

    def write_register_bit(self, address: int, bit: int, value: bool) -> None:
        """Write with function 22, which changes one bit inside the device. The other bits are not written."""
        self._write(struct.pack(">BHHH", 22, address, 0xFFFF ^ 1 << bit, value << bit), f"holding {address}.{bit}", 6)

    def identification(self, level: int) -> dict[int, str]:
        """Read the device identification (function 43/14). It asks again while the reply says "more follows"."""
        objects: dict[int, str] = {}
        first = 0
        while True:
            data = self._exchange(bytes([43, 14, level, first]), "device identification", starts=b"\x0e")
            found, end = objects_in(data)
            if end != len(data):
                raise DeviceError("its device identification is garbled. Check 'framing' and the line.")
            objects |= found
            if data[3] != 0xFF or data[4] <= first:
                return objects
            first = data[4]
