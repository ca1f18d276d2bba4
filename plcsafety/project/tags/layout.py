"""Offsets in a data block with standard access.

The rules are recalled from STEP 7's manuals. Bits are packed, a byte starts at the next byte, and everything else at
the next even byte. A structure, an array or a string also ends at an even byte. What follows anything of unknown size
has no offset.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import product

from plcsafety.project.tags.listing import Array, DataBlock, NamedType, Struct, Tag, Type, UnsizedType
from plcsafety.reading import limits

MAX_MEMBERS = 600_000  # a block of 64 KB can hold 524,288 bits
_WORD = 16
_END = 8 * 65536
_BITS = {
    "BOOL": 1,
    **dict.fromkeys(("BYTE", "CHAR", "SINT", "USINT"), 8),
    **dict.fromkeys(("WORD", "INT", "UINT", "WCHAR", "DATE", "S5TIME"), 16),
    **dict.fromkeys(("DWORD", "DINT", "UDINT", "REAL", "TIME", "TIME_OF_DAY", "TOD"), 32),
    **dict.fromkeys(("LWORD", "LINT", "ULINT", "LREAL", "LTIME", "LTIME_OF_DAY", "LTOD"), 64),
    **dict.fromkeys(("DATE_AND_TIME", "DT", "LDT", "DATE_AND_LTIME"), 64),
    "DTL": 96,
}
_CHARACTER_BITS = {"STRING": 8, "WSTRING": 16}
_LETTERS = {8: "B", 16: "W", 32: "D"}


class LayoutTooLargeError(ValueError):
    pass


class DataBlockLayout:
    """Lays out the blocks of one set of files. `types` are by folded name, and None where two files disagree."""

    def __init__(self, types: Mapping[str, Struct | None]) -> None:
        self._types = types
        self._steps = 0
        self._tags: list[Tag] = []
        self._block, self._bit, self._problem, self._is_classic = "", 0, "", False

    def tags(self, block: DataBlock) -> list[Tag]:
        self._tags, self._block, self._bit, self._problem = [], block.name, 0, block.problem
        self._is_classic = block.is_classic
        if isinstance(block.type, Struct):
            for member in block.type.members:
                start = self._place(member.name, member.type, 1)
                if member.offset is not None and start not in (None, member.offset):
                    problem = f"the offset that the file states for '{member.name}' is not where its layout puts it"
                    return self.tags(replace(block, problem=f"{problem}. Give 'address' instead"))
        else:
            self._place("", block.type, 1)
        return self._tags

    def _align(self, bits: int) -> None:
        self._bit += -self._bit % bits

    def _lose_track(self, why: str) -> None:
        self._problem = self._problem or f"{why}, or give 'address' instead"

    def _place(self, name: str, kind: Type, depth: int) -> int | None:
        """Add its tags, and return the bit at which it starts."""
        self._steps += 1 + len(name) // 100
        if self._steps > MAX_MEMBERS or depth > limits.DEPTH:
            raise LayoutTooLargeError(
                f"'{self._block}' has a type that contains itself, or there are over {MAX_MEMBERS:,} members"
            )
        kind = self._resolved(kind)
        bits = _bits(kind)
        self._align(bits if bits in (1, 8) else _WORD)
        start = None if self._problem else self._bit
        if isinstance(kind, Struct):
            for member in kind.members:
                self._place(f"{name}.{member.name}" if name else member.name, member.type, depth + 1)
        elif isinstance(kind, Array):
            self._array(name, kind, depth)
        else:
            self._leaf(name, kind, bits)
        self._align(bits if bits in (1, 8) else _WORD)
        return start if isinstance(kind, Struct | Array) or bits else None

    def _resolved(self, kind: Type) -> Type:
        if isinstance(kind, NamedType) and _bits(kind) is None:
            return self._types.get(kind.name.casefold(), kind.shown) or kind
        return kind

    def _leaf(self, name: str, kind: NamedType | UnsizedType, bits: int | None) -> None:
        text = kind.text if isinstance(kind, UnsizedType) else f'"{kind.name}"' if kind.is_quoted else kind.name
        if bits is None:
            self._lose_track(
                f"the size of '{name or self._block}', of type {text}, is not known. "
                "Add the one source of that type to 'tags'"
            )
        elif self._bit + bits > _END:
            self._lose_track("it lies past the 64 KB that a block can have. Check the file")
        address = "" if self._problem else _address(self._bit, bits or 0)
        self._tags.append(Tag(name, address, text, self._block, self._problem))
        self._bit += bits or 0

    def _array(self, name: str, array: Array, depth: int) -> None:
        lengths = [high - low + 1 for low, high in array.bounds]
        if math.prod(lengths) > _END:
            self._lose_track(f"'{name}' is larger than the 64 KB that a block can have. Check the file")
        if self._problem:  # it can be huge, and its elements have nothing to tell
            self._tags.append(Tag(name, "", "Array", self._block, self._problem))
            return
        # STEP 7 V5 starts each row at a byte. Whether TIA Portal starts it at a byte or at a word is not confirmed.
        row_bytes = math.ceil(lengths[-1] * (_bits(array.element) or _WORD) / 8)
        is_ragged = _bits(array.element) in (1, 8) and row_bytes % 2 and not self._is_classic
        for count, index in enumerate(product(*(range(low, high + 1) for low, high in array.bounds))):
            if count and count % lengths[-1] == 0:
                self._align(8)
                if is_ragged:
                    self._lose_track(f"the padding of the rows of '{name}' is not known. Make each fill whole words")
            self._place(f"{name}[{','.join(map(str, index))}]", array.element, depth + 1)


def _bits(kind: Type) -> int | None:
    """The size of an elementary type."""
    if not isinstance(kind, NamedType) or kind.is_quoted:
        return None
    if character := _CHARACTER_BITS.get(kind.name.upper()):
        return character * (2 + (254 if kind.length is None else kind.length))
    return _BITS.get(kind.name.upper()) if kind.length is None else None


def _address(bit: int, bits: int) -> str:
    """What no byte, word or double word holds is shown as a pointer, as TIA Portal does."""
    if bits in _LETTERS:
        return f"DB{_LETTERS[bits]}{bit // 8}"
    return f"{'P#' * (bits > 1)}DBX{bit // 8}.{bit % 8}"
