"""Modbus requests to one unit, each sent once and matched to its reply.

pymodbus's client is left out: it repeats unanswered writes, takes any reply for the right one, and with RTU framing
stays one answer behind after a late reply. Its request classes changed their encoding within one minor release.
"""

import struct
from collections.abc import Collection

from plcsafety.connectors.modbus.framing import objects_in
from plcsafety.connectors.modbus.link import link_of
from plcsafety.errors import DeviceError, RefusedError
from plcsafety.project.addresses import Table
from plcsafety.project.devices import Device

MAX_PER_READ: dict[Table, int] = {"coil": 2000, "discrete": 2000, "holding": 125, "input": 125}
_READS: dict[Table, int] = {"coil": 1, "discrete": 2, "holding": 3, "input": 4}
_REFUSALS = {
    1: "illegal function. The device does not offer this kind of access; check the address's table",
    2: "illegal address. Check it against the register map, and note that addresses count from 0",
    3: "illegal value. Check the signal's type and range",
    4: "the device reports a failure of its own. Check its diagnostics",
    6: "the device is busy. Try again",
}
_NO_SUCH_UNIT = (10, 11)


class NoUnitError(DeviceError):
    """A gateway says that the unit did not answer."""


class ModbusTransport:
    """`functions` are the function codes that the device has, if that is known."""

    def __init__(self, device: Device, functions: Collection[int] = ()) -> None:
        self._device, self._functions, self._link = device, functions, link_of(device)

    def close(self) -> None:
        self._link.leave(self)

    def _exchange(self, request: bytes, subject: str, *, starts: bytes = b"", size: int | None = None) -> bytes:
        """The reply's data must have this `size` and start like this, or it is not the reply."""
        device = self._device
        try:
            unit, reply = self._link.exchange(self, device, request)
            if unit == device.unit and reply[0] == request[0] | 0x80 and len(reply) == 2:
                raise self._refusal(reply[1], subject)
            fits = reply[0] == request[0] and reply.startswith(starts, 1) and size in (None, len(reply) - 1)
            if unit != device.unit or not fits:
                self._link.distrust(device.unit, request)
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
        reason = _REFUSALS.get(code, "look the code up in the device's manual")
        return RefusedError(f"{subject} was refused (exception {code}): {reason}.")

    def read(self, table: Table, start: int, count: int) -> bytes:
        """Registers as big-endian words, or bits packed from the lowest."""
        size = (count + 7) // 8 if table in ("coil", "discrete") else 2 * count
        request = struct.pack(">BHH", _READS[table], start, count)
        return self._exchange(request, f"{table} {start}", starts=bytes([size]), size=size + 1)[1:]

    def _write(self, request: bytes, subject: str, echoed: int = 4) -> None:
        self._exchange(request, f"writing {subject}", starts=request[1 : 1 + echoed], size=echoed)

    def _lacks(self, function: int) -> bool:
        return bool(self._functions) and function not in self._functions

    def write_coil(self, address: int, value: bool) -> None:
        single, several = (
            struct.pack(">BHH", 5, address, 0xFF00 * value),
            struct.pack(">BHHBB", 15, address, 1, 1, value),
        )
        self._write(several if self._lacks(5) else single, f"coil {address}")

    def write_registers(self, address: int, words: list[int]) -> None:
        request = struct.pack(f">BHHB{len(words)}H", 16, address, len(words), 2 * len(words), *words)
        is_single = len(words) == 1 and not self._lacks(6)
        self._write(struct.pack(">BHH", 6, address, *words) if is_single else request, f"holding {address}")

    def write_register_bit(self, address: int, bit: int, value: bool) -> None:
        """Function 22 changes the one bit inside the device, so no neighbour is written back."""
        self._write(struct.pack(">BHHH", 22, address, 0xFFFF ^ 1 << bit, value << bit), f"holding {address}.{bit}", 6)

    def identification(self, level: int) -> dict[int, str]:
        """Function 43/14, followed through every 'more follows'."""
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
