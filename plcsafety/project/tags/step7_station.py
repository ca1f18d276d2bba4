"""Reads the SYMBOL lines of a STEP 7 station export (.cfg).

A line gives a number within its module, but not the unit of that number. It counts bits on a digital
module, and words on an analogue module of the S7-300 or S7-400. On a module that a GSD file describes,
it can count bytes. A symbol gets no address where the unit is not certain.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from plcsafety.errors import InputError
from plcsafety.project.tags.listing import Tag, TagListing

_MODULE = re.compile(r'(?:RACK|DPSUBSYSTEM|IOSUBSYSTEM)\s+\d[^"]*(?:"([^"]*))?', re.IGNORECASE)
_RANGE = re.compile(r"ADDRESS\s+(\d{1,5})\s*,\s*([0-7])\s*,\s*(\d{1,5})\b", re.IGNORECASE | re.ASCII)
_SYMBOL = re.compile(r'SYMBOL\s+([IEOQA])\s*,\s*(\d{1,5})\s*,\s*"((?:[^"]|"")*+)"', re.IGNORECASE | re.ASCII)
_AREAS = {"I": "I", "E": "I", "O": "Q", "Q": "Q", "A": "Q", "LOCAL_IN_ADDRESSES": "I", "LOCAL_OUT_ADDRESSES": "Q"}
_SIMATIC = r"(?:6ES7|6AG1) ?"
_DIGITAL = re.compile(_SIMATIC + r"(?:32[12367]|42[12]|52[1236]|13[12]|14[12]|136-6[BDR]|138-4F[ABCR])", re.IGNORECASE)
_ANALOGUE = re.compile(_SIMATIC + r"(?:33[12456]|43[12])", re.IGNORECASE)
_OTHER_ANALOGUE = re.compile(_SIMATIC + r"(?:13[45]|53[124])-\d(?!PA)", re.IGNORECASE)
_LENGTHS_WITHOUT_HART = (2, 4, 8, 16, 32)  # in bytes; another length can include HART variables


@dataclass(slots=True)
class _StationModule:
    """The lines of one module.

    Attributes:
        ranges: Its address ranges by area (I or Q). Each is a byte, a bit and a length in bytes.
        symbols: The area, the number within the module, and the name of each symbol.
    """

    order_number: str
    ranges: dict[str, list[tuple[int, int, int]]] = field(default_factory=dict)
    symbols: list[tuple[str, int, str]] = field(default_factory=list)


def read_station(text: str, path: Path) -> TagListing:
    modules = [_StationModule("")]
    area = ""  # the area that the next ADDRESS lines belong to
    for line, row in enumerate(map(str.strip, text.split("\n")), 1):
        word = row[:40].upper().split(None, 1)[0] if row else ""
        if head := _MODULE.match(row):
            modules.append(_StationModule(head[1] or ""))
            area = ""
        elif word == "ADDRESS" and area:
            span = _RANGE.match(row)
            address_range = (int(span[1]), int(span[2]), int(span[3])) if span else (0, 0, 0)
            modules[-1].ranges.setdefault(area, []).append(address_range)
        elif word == "SYMBOL":
            symbol = _SYMBOL.match(row)
            if not symbol:
                raise InputError(f"{path}:{line}: this is not a symbol as STEP 7 writes it. Export the station again.")
            modules[-1].symbols.append((_AREAS[symbol[1].upper()], int(symbol[2]), symbol[3].replace('""', '"')))
        elif word == "END" and modules[-1].ranges:
            # If the first line of the next module is damaged, its symbols must not join this module.
            modules.append(_StationModule(""))
            area = ""
        elif word not in ("", "BEGIN"):
            area = _AREAS.get(word, "") if word.startswith("LOCAL_") else ""
    return TagListing(tuple(tag for module in modules for tag in _tags(module)))


def _tags(module: _StationModule) -> Iterator[Tag]:
    for area, number, name in module.symbols:
        ranges = module.ranges.get(area, [])
        address = _address(module.order_number, area, number, *ranges[0]) if len(ranges) == 1 else ""
        if address:
            yield Tag(name, address, "Bool" if "." in address else "")
        else:
            problem = (
                f"the export does not say what its number {number} counts on the module '{module.order_number}'. "
                "Export the symbol table as .asc or .sdf, and name that under 'tags'"
            )
            yield Tag(name, "", "", problem=problem)


def _address(order_number: str, area: str, number: int, byte: int, bit: int, length: int) -> str:
    """Return the absolute address of a symbol, or "" if it is not certain."""
    # In a range of one byte, a number above 0 can only count bits.
    if _DIGITAL.search(order_number) or (length == 1 and number > 0):
        position = 8 * byte + bit + number
        return f"{area}{position // 8}.{position % 8}" if number < 8 * length else ""
    if _is_word(order_number, number, length) and bit == 0 and 2 * number + 2 <= length:
        return f"{area}W{byte + 2 * number}"
    return ""


def _is_word(order_number: str, number: int, length: int) -> bool:
    if number == 0:  # the start of the range, whatever the number counts
        return bool(_ANALOGUE.search(order_number) or _OTHER_ANALOGUE.search(order_number))
    return bool(_ANALOGUE.search(order_number)) and length in _LENGTHS_WITHOUT_HART
