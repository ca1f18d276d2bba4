"""A simulated device's memory, and the signals at their addresses in it.

The encoding shares no code with the connectors, so that a mistake cannot agree with itself.
"""

import ctypes
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from plcsafety.project.addresses import modbus_address, s7_address, symbol_key
from plcsafety.project.connector_types import S7_WEB
from plcsafety.project.devices import Device, Signal
from plcsafety.project.profiles import Profile

AREA_BYTES = 2 * 65536 + 8  # all Modbus addresses, and room for a 64-bit value at the last one

# The key is (area, data block) for S7, the tag for the Web API, and the table for Modbus.
# Each Modbus address takes two bytes, even that of a coil.
Memory = defaultdict[object, bytearray]
_C_TYPES: dict[tuple[str, int], Any] = {
    ("int", 1): ctypes.c_int8,
    ("uint", 1): ctypes.c_uint8,
    ("int", 2): ctypes.c_int16,
    ("uint", 2): ctypes.c_uint16,
    ("dint", 4): ctypes.c_int32,
    ("udint", 4): ctypes.c_uint32,
    ("real", 4): ctypes.c_float,
    ("lint", 8): ctypes.c_int64,
    ("ulint", 8): ctypes.c_uint64,
    ("lreal", 8): ctypes.c_double,
}
_SIZES = {"bool": 2, "int": 2, "uint": 2, "dint": 4, "udint": 4, "real": 4, "lint": 8, "ulint": 8, "lreal": 8}


def new_memory() -> Memory:
    return defaultdict(lambda: bytearray(AREA_BYTES))


def has_low_word_first(device: Device, profile: Profile | None) -> bool:
    profile_order = profile.word_order if profile else "big"
    return (device.word_order or profile_order) == "little"


def has_low_byte_first(device: Device, profile: Profile | None) -> bool:
    profile_order = profile.byte_order if profile else "big"
    return (device.byte_order or profile_order) == "little"


class Point:
    """One signal in a memory. `get` and `set` use its logical value, after `invert` and `scale`."""

    def __init__(
        self, signal: Signal, connector: str, memory: Memory, low_word_first: bool, low_byte_first: bool = False
    ) -> None:
        self._signal = signal
        self._mask = 0  # selects the bit of a bool; 0 for a number
        kind = signal.type or "bool"
        if connector == "s7":
            s7 = s7_address(signal.address)
            self._area = memory[s7.area, s7.db]
            self._start = s7.byte
            self._size = s7.size
            if not s7.size:
                self._mask = 1 << s7.bit
        elif connector == S7_WEB:
            self._area = memory.setdefault(symbol_key(signal.address), bytearray(8))
            self._start = 0
            self._size = _SIZES[kind]
            if kind == "bool":
                self._mask = 1
        else:
            modbus = modbus_address(signal.address)
            self._area = memory[modbus.table]
            self._start = 2 * modbus.number
            self._size = _SIZES[kind]
            if kind == "bool":
                bit = modbus.bit or 0
                self._mask = 1 << (bit % 8)
                if bit < 8:
                    self._start += 1  # a register is stored with its high byte first

        self._low_word_first = low_word_first and self._size > 2
        self._low_byte_first = low_byte_first
        self._is_float = kind in ("real", "lreal")
        self._is_signed = kind in ("int", "dint", "lint")
        self._c_type: Any = None if kind == "bool" else _C_TYPES[kind, self._size].__ctype_be__
        value_count = 1 << (8 * self._size)
        self._raw_min = -value_count // 2 if self._is_signed else 0
        self._raw_max = self._raw_min + value_count - 1

    @property
    def largest(self) -> float:
        """The largest logical value that the signal can hold."""
        return float("inf") if self._is_float else float(self._raw_max * abs(self._signal.scale))

    def _reordered(self, data: bytes) -> bytes:
        """Convert from big-endian to the device's order, or back."""
        if self._low_word_first:
            data = data[::-1]  # this reverses the words, and also the bytes in each word
        if self._low_word_first != self._low_byte_first:
            data = bytes(data[index ^ 1] for index in range(len(data)))  # swap the bytes in each word
        return data

    def get(self) -> float:
        if self._mask:
            return bool(self._area[self._start] & self._mask) != self._signal.invert
        data = self._reordered(bytes(self._area[self._start : self._start + self._size]))
        return float(self._c_type.from_buffer_copy(data).value * self._signal.scale)

    def set_bits(self, bits: int) -> None:
        """Store a bit pattern, such as a signature, whether or not the signal's type has a sign."""
        data = (bits % 256**self._size).to_bytes(self._size, "big")
        self._area[self._start : self._start + self._size] = self._reordered(data)

    def set(self, value: float) -> None:
        if self._mask:
            if bool(value) != self._signal.invert:
                self._area[self._start] |= self._mask
            else:
                self._area[self._start] &= ~self._mask
            return
        raw = value / self._signal.scale
        if not self._is_float:
            raw = round(raw if self._is_signed else abs(raw))
            raw = min(max(raw, self._raw_min), self._raw_max)
        self._area[self._start : self._start + self._size] = self._reordered(bytes(self._c_type(raw)))


class DerivedPoint:
    """A signal that is calculated from others. Setting it gives all its sources the same value."""

    def __init__(self, signal: Signal, sources: "Sequence[AnyPoint]") -> None:
        self._signal = signal
        self._sources = sources
        self._gain = signal.scale * len(sources) ** 0.5  # the magnitude when each source is 1

    @property
    def largest(self) -> float:
        return float(min(source.largest for source in self._sources) * abs(self._gain))

    def get(self) -> float:
        values = [source.get() for source in self._sources]
        if self._signal.magnitude:
            return float(sum(value * value for value in values) ** 0.5 * self._signal.scale)
        is_on = any(values) if self._signal.any else all(values)
        return is_on != self._signal.invert

    def set_bits(self, bits: int) -> None:
        raise TypeError("a derived signal holds no pattern")

    def set(self, value: float) -> None:
        source_value = value / self._gain if self._signal.magnitude else bool(value) != self._signal.invert
        for source in self._sources:
            source.set(source_value)


AnyPoint = Point | DerivedPoint
