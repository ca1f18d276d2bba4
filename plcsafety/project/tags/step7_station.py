"""The SYMBOL lines of a STEP 7 station export.

A line gives a number within its module, and does not say of what. It counts bits on a digital module and words on an
analogue one of the S7-300 or S7-400. On modules that a GSD file describes it can count bytes.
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
_PLAIN_LENGTHS = (2, 4, 8, 16, 32)  # more than its channels' words can be HART variables


@dataclass(slots=True)
class _Module:
    number: str
    ranges: dict[str, list[tuple[int, int, int]]] = field(default_factory=dict)  # by area: byte, bit and length
    symbols: list[tuple[str, int, str]] = field(default_factory=list)  # area, number and name


def read_station(text: str, path: Path) -> TagListing:
    modules, area = [_Module("")], ""
    for line, row in enumerate(map(str.strip, text.split("\n")), 1):
        word = row[:40].upper().split(None, 1)[0] if row else ""
        if head := _MODULE.match(row):
            modules.append(_Module(head[1] or ""))
            area = ""
        elif word == "ADDRESS" and area:
            span = _RANGE.match(row)
            modules[-1].ranges.setdefault(area, []).append(
                (int(span[1]), int(span[2]), int(span[3])) if span else (0, 0, 0)
            )
        elif word == "SYMBOL":
            if not (symbol := _SYMBOL.match(row)):
                raise InputError(f"{path}:{line}: this is not a symbol as STEP 7 writes it. Export the station again.")
            modules[-1].symbols.append((_AREAS[symbol[1].upper()], int(symbol[2]), symbol[3].replace('""', '"')))
        elif word == "END" and modules[-1].ranges:  # if the next module's own line is damaged, it is not this one
            modules.append(_Module(""))
            area = ""
        elif word not in ("", "BEGIN"):
            area = _AREAS.get(word, "") if word.startswith("LOCAL_") else ""
    return TagListing(tuple(tag for module in modules for tag in _tags(module)))


def _tags(module: _Module) -> Iterator[Tag]:
    for area, number, name in module.symbols:
        ranges = module.ranges.get(area, [])
        if address := _address(module.number, area, number, *ranges[0]) if len(ranges) == 1 else "":
            yield Tag(name, address, "Bool" if "." in address else "")
        else:
            problem = (
                f"the export does not say what its number {number} counts on the module '{module.number}'. "
                "Export the symbol table as .asc or .sdf, and name that under 'tags'"
            )
            yield Tag(name, "", "", problem=problem)


def _address(module: str, area: str, number: int, byte: int, bit: int, length: int) -> str:
    if _DIGITAL.search(module) or (length == 1 and number > 0):  # within one byte, it can only count bits
        place = 8 * byte + bit + number
        return f"{area}{place // 8}.{place % 8}" if number < 8 * length else ""
    is_word = (_ANALOGUE.search(module) and length in _PLAIN_LENGTHS) or (
        number == 0 and (_ANALOGUE.search(module) or _OTHER_ANALOGUE.search(module))
    )
    return f"{area}W{byte + 2 * number}" if is_word and bit == 0 and 2 * number + 2 <= length else ""
