"""Parses S7 addresses, Modbus addresses and tag names, in the forms that engineers write."""

import re
import struct
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, cast

from plcsafety.reading.values import shown

SignalType = Literal["bool", "int", "uint", "dint", "udint", "real", "lint", "ulint", "lreal"]
STRUCT_CODES = {
    "int": "h",
    "uint": "H",
    "dint": "i",
    "udint": "I",
    "real": "f",
    "lint": "q",
    "ulint": "Q",
    "lreal": "d",
}
FLOATS = ("real", "lreal")
TYPES_OF_64_BITS: tuple[SignalType, ...] = ("lint", "ulint", "lreal")
Table = Literal["coil", "discrete", "holding", "input"]

# E, A and PE are the German letters for I, Q and PI.
_S7_AREAS = {"I": "I", "E": "I", "Q": "Q", "A": "Q", "M": "M", "PI": "P", "PE": "P"}
_S7_SIZES = {"X": 0, "B": 1, "W": 2, "D": 4, "L": 8}
_S7_PATTERN = re.compile(r"(?:DB(\d{1,5})\.DB|(P?[IE]|[QAM]))([XBWDL]?)(\d{1,5})(?:\.(\d+))?(:P)?", re.ASCII)
_S7_TYPES_BY_SIZE: dict[int, tuple[SignalType, ...]] = {
    0: ("bool",),
    1: ("uint", "int"),
    2: ("uint", "int"),
    4: ("udint", "dint", "real"),
    8: ("ulint", "lint", "lreal"),
}
_MODBUS_PATTERN = re.compile(r"(coil|discrete|holding|input)\s*(\d{1,6})(?:\.(\d{1,3}))?", re.ASCII)
# Many manuals use Modicon numbers, such as 40001: a digit for the table, then a count from 1.
_TABLE_BY_FIRST_DIGIT = {"0": "coil", "1": "discrete", "3": "input", "4": "holding"}


def size_of(kind: str) -> int:
    """Return the size of a numeric signal type in bytes."""
    return struct.calcsize(">" + STRUCT_CODES[kind])


def as_64_bit_address(text: str) -> str:
    """Rewrite the S7 address of a 64-bit value with our own size letter, L.

    STEP 7 has no letter for 64 bits. Users write the value's first byte, word, double word or bit 0.
    """
    address = s7_address(text)
    if address.bit or address.area == "P":
        return text  # the check of the signal's type refuses these
    if address.db:
        return f"DB{address.db}.DBL{address.byte}"
    return f"{address.area}L{address.byte}"


@dataclass(frozen=True, slots=True)
class S7Address:
    """An absolute address in an S7 CPU.

    Attributes:
        area: DB, I, Q, M, or P for a peripheral input.
        db: The number of the data block, or 0 in another area.
        size: The size in bytes, or 0 for a bit.
    """

    area: str
    db: int
    byte: int
    bit: int
    size: int

    @property
    def types(self) -> tuple[SignalType, ...]:
        """The signal types that this address can hold. The first is the default."""
        return _S7_TYPES_BY_SIZE[self.size]

    @property
    def writable(self) -> bool:
        return self.area != "P"


@dataclass(frozen=True, slots=True)
class ModbusAddress:
    """An address in a Modbus device.

    Attributes:
        number: The address as it is sent on the wire, counted from 0.
        bit: The bit within a register, from 0 to 15, or None for the whole register.
    """

    table: Table
    number: int
    bit: int | None = None

    @property
    def types(self) -> tuple[SignalType, ...]:
        """The signal types that this address can hold. The first is the default."""
        if self.bit is not None or self.table in ("coil", "discrete"):
            return ("bool",)
        return "uint", "int", "dint", "udint", "real", *TYPES_OF_64_BITS, "bool"

    @property
    def writable(self) -> bool:
        return self.table in ("coil", "holding")


@lru_cache(maxsize=4096)
def s7_address(text: str) -> S7Address:
    """Parse an address such as %I10.0, E 10.0 or DB5.DBX0.1. Raises ValueError."""
    match = _S7_PATTERN.fullmatch(re.sub(r"[\s%]", "", text).upper())
    if not match:
        raise ValueError(f"{shown(text)} is not an S7 address. Write it like %I10.0, E 10.0, DB5.DBX0.1 or %MW4")
    db, letter, size_letter, byte, bit, peripheral = match.groups()
    size = _S7_SIZES[size_letter or "X"]
    if size == 0 and (bit is None or int(bit) > 7):
        raise ValueError(f"{shown(text)} needs a bit number from 0 to 7 after the byte, as in %I10.0")
    if size and bit is not None:
        raise ValueError(f"{shown(text)} is a byte, word or double word, which has no bit number. Remove .{bit}")
    if int(byte) > 65535 or (db is not None and not 1 <= int(db) <= 65535):
        raise ValueError(f"{shown(text)} is out of range. Blocks count from 1, and both numbers end at 65535")
    area = "DB" if db else _S7_AREAS[letter]
    if peripheral and area not in ("I", "P"):
        raise ValueError(f"{shown(text)}: only inputs can be read from the periphery. Remove :P")
    return S7Address("P" if peripheral else area, int(db or 0), int(byte), int(bit or 0), size)


@lru_cache(maxsize=4096)
def modbus_address(text: str) -> ModbusAddress:
    """Parse an address such as `coil 3` or `holding 10.2`. Raises ValueError."""
    plain = text.strip().lower()
    match = _MODBUS_PATTERN.fullmatch(plain)
    if not match:
        if re.fullmatch(r"[0134]\d{4,5}", plain, re.ASCII) and int(plain[1:]) > 0:
            suggestion = f"{_TABLE_BY_FIRST_DIGIT[plain[0]]} {int(plain[1:]) - 1}"
            raise ValueError(f"a bare {plain} is ambiguous. It probably means '{suggestion}', counted from 0")
        raise ValueError(
            f"{shown(text)} is not a Modbus address. Write coil N, discrete N, holding N, input N or input N.BIT"
        )
    table, number, bit = match.groups()
    if int(number) > 65535:
        raise ValueError(f"{shown(text)} is out of range. Addresses run from 0 to 65535")
    if bit is not None and (table in ("coil", "discrete") or int(bit) > 15):
        raise ValueError(f"{shown(text)}: only a register has bits, numbered 0 to 15")
    return ModbusAddress(cast(Table, table), int(number), None if bit is None else int(bit))


_SYMBOL_PART = r'(?:"[^"\x00-\x1f]+"|[^\s".\[\]]+)(?:\[[-\d, ]+\])*'


def quoted_symbol(text: str) -> str:
    """Write a tag name as the Web API needs it: the first part in double quotes, then any members."""
    name = text.strip()
    if not name.startswith('"'):
        name = re.sub(r'^[^".\[]+', lambda first: f'"{first[0]}"', name)
    is_absolute_address = name.startswith('"%')
    if len(name) > 1000 or is_absolute_address or not re.fullmatch(rf"{_SYMBOL_PART}(?:\.{_SYMBOL_PART})*", name):
        raise ValueError(f"""{shown(text)} is not a tag's name. Write it like '"Safety".door_closed' or Door_closed""")
    return name


def symbol_key(name: str) -> str:
    """Return the form in which tag names are compared: without case and without optional quotes."""
    return re.sub(r'"(\w+)"', r"\1", name).casefold()
