"""Computes the offsets of the members of a data block with standard access.

The rules are recalled from STEP 7's manuals:

- Bits are packed, a byte starts at the next byte, and everything else starts at the next even byte.
- A structure, an array or a string also ends at an even byte.

After a member of unknown size, no member gets an offset. A guess could read the wrong signal.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import product

from plcsafety.project.tags.listing import Array, DataBlock, NamedType, Struct, Tag, Type, UnsizedType
from plcsafety.reading import limits

MAX_MEMBERS = 600_000  # a block of 64 KB can hold 524,288 bits
_WORD_BITS = 16
_MAX_BLOCK_BITS = 8 * 65536
_BITS_BY_TYPE = {
    "BOOL": 1,
    **dict.fromkeys(("BYTE", "CHAR", "SINT", "USINT"), 8),
    **dict.fromkeys(("WORD", "INT", "UINT", "WCHAR", "DATE", "S5TIME"), 16),
    **dict.fromkeys(("DWORD", "DINT", "UDINT", "REAL", "TIME", "TIME_OF_DAY", "TOD"), 32),
    **dict.fromkeys(("LWORD", "LINT", "ULINT", "LREAL", "LTIME", "LTIME_OF_DAY", "LTOD"), 64),
    **dict.fromkeys(("DATE_AND_TIME", "DT", "LDT", "DATE_AND_LTIME"), 64),
    "DTL": 96,
}
_CHARACTER_BITS = {"STRING": 8, "WSTRING": 16}
_SIZE_LETTERS = {8: "B", 16: "W", 32: "D"}


class LayoutTooLargeError(ValueError):
    """The blocks have too many members, or a type contains itself."""


class DataBlockLayout:
    """Lays out the blocks of one set of files.

    `types` has the user's types by their case-folded names. A type is None if two files disagree on it.
    """

    def __init__(self, types: Mapping[str, Struct | None]) -> None:
        self._types = types
        self._work_done = 0
        self._tags: list[Tag] = []
        self._block = ""
        self._bit = 0  # the next free bit of the block
        self._problem = ""  # why the members from here on get no offset
        self._is_classic = False

    def tags(self, block: DataBlock) -> list[Tag]:
        """Return a tag for each member. If the file states an offset that differs from ours, none gets one."""
        self._tags = []
        self._block = block.name
        self._bit = 0
        self._problem = block.problem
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

    def _stop_offsets(self, why: str) -> None:
        self._problem = self._problem or f"{why}, or give 'address' instead"

    def _place(self, name: str, kind: Type, depth: int) -> int | None:
        """Add the tags of one member. Return the bit at which it starts, or None if that is not known."""
        self._work_done += 1 + len(name) // 100  # long names count more, which limits the memory
        if self._work_done > MAX_MEMBERS or depth > limits.DEPTH:
            raise LayoutTooLargeError(
                f"'{self._block}' has a type that contains itself, or there are over {MAX_MEMBERS:,} members"
            )
        kind = self._resolved(kind)
        bits = _size_in_bits(kind)
        alignment = bits if bits in (1, 8) else _WORD_BITS
        self._align(alignment)
        start = None if self._problem else self._bit
        if isinstance(kind, Struct):
            for member in kind.members:
                self._place(f"{name}.{member.name}" if name else member.name, member.type, depth + 1)
        elif isinstance(kind, Array):
            self._place_array(name, kind, depth)
        else:
            self._place_elementary(name, kind, bits)
        self._align(alignment)
        return start if isinstance(kind, Struct | Array) or bits else None

    def _resolved(self, kind: Type) -> Type:
        """Replace the name of a user's type by its members, if they are known."""
        if isinstance(kind, NamedType) and _size_in_bits(kind) is None:
            return self._types.get(kind.name.casefold(), kind.inline_members) or kind
        return kind

    def _place_elementary(self, name: str, kind: NamedType | UnsizedType, bits: int | None) -> None:
        if isinstance(kind, UnsizedType):
            text = kind.text
        elif kind.is_quoted:
            text = f'"{kind.name}"'
        else:
            text = kind.name
        if bits is None:
            self._stop_offsets(
                f"the size of '{name or self._block}', of type {text}, is not known. "
                "Add the one source of that type to 'tags'"
            )
        elif self._bit + bits > _MAX_BLOCK_BITS:
            self._stop_offsets("it lies past the 64 KB that a block can have. Check the file")
        address = "" if self._problem else _address(self._bit, bits or 0)
        self._tags.append(Tag(name, address, text, self._block, self._problem))
        self._bit += bits or 0

    def _place_array(self, name: str, array: Array, depth: int) -> None:
        lengths = [high - low + 1 for low, high in array.bounds]
        if math.prod(lengths) > _MAX_BLOCK_BITS:
            self._stop_offsets(f"'{name}' is larger than the 64 KB that a block can have. Check the file")
        if self._problem:  # one tag is enough: the array can be huge, and no element has an address
            self._tags.append(Tag(name, "", "Array", self._block, self._problem))
            return
        # STEP 7 V5 starts each row at a byte. Whether TIA Portal starts it at a byte or at a word is not confirmed.
        row_bytes = math.ceil(lengths[-1] * (_size_in_bits(array.element) or _WORD_BITS) / 8)
        has_odd_rows = _size_in_bits(array.element) in (1, 8) and row_bytes % 2 == 1
        index_ranges = [range(low, high + 1) for low, high in array.bounds]
        for count, index in enumerate(product(*index_ranges)):
            starts_next_row = count > 0 and count % lengths[-1] == 0
            if starts_next_row:
                self._align(8)
                if has_odd_rows and not self._is_classic:
                    self._stop_offsets(f"the padding of the rows of '{name}' is not known. Make each fill whole words")
            self._place(f"{name}[{','.join(map(str, index))}]", array.element, depth + 1)


def _size_in_bits(kind: Type) -> int | None:
    """Return the size of an elementary type or a string, or None for any other type."""
    if not isinstance(kind, NamedType) or kind.is_quoted:
        return None
    if character := _CHARACTER_BITS.get(kind.name.upper()):
        length = 254 if kind.length is None else kind.length
        return character * (2 + length)  # a string starts with its maximum and its actual length
    return _BITS_BY_TYPE.get(kind.name.upper()) if kind.length is None else None


def _address(bit: int, bits: int) -> str:
    """Write the address within the block. Other sizes than these are shown as a pointer, as in TIA Portal."""
    if bits in _SIZE_LETTERS:
        return f"DB{_SIZE_LETTERS[bits]}{bit // 8}"
    pointer = "P#" if bits > 1 else ""
    return f"{pointer}DBX{bit // 8}.{bit % 8}"
