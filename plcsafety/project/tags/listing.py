"""The content of a tag file: tags with addresses, and declarations from which addresses are computed."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from plcsafety.findings import Finding


@dataclass(frozen=True, slots=True)
class Tag:
    """A named address in a PLC.

    Attributes:
        address: Its address, or "" if that is not known. A member's address is within its block.
        block: The name of the data block, if the tag is a member of one.
        problem: Why it has no address.
    """

    name: str
    address: str
    data_type: str
    block: str = ""
    problem: str = ""


@dataclass(frozen=True, slots=True)
class NamedType:
    """An elementary type, or a user's type. A name in quotes is always a user's type."""

    name: str
    is_quoted: bool = False
    length: int | None = None  # of a string
    inline_members: "Struct | None" = None  # its members, where the file repeats them in place


@dataclass(frozen=True, slots=True)
class Array:
    """An array type, with the lowest and the highest index of each dimension."""

    bounds: tuple[tuple[int, int], ...]
    element: "Type"


@dataclass(frozen=True, slots=True)
class Member:
    name: str
    type: "Type"
    offset: int | None = None  # in bits, where the file states it


@dataclass(frozen=True, slots=True)
class Struct:
    members: tuple[Member, ...]


@dataclass(frozen=True, slots=True)
class UnsizedType:
    """A type whose size the file does not give, such as an array whose bound is a named constant."""

    text: str


Type = NamedType | Array | Struct | UnsizedType


@dataclass(frozen=True, slots=True)
class DataBlock:
    """The declaration of a data block.

    Attributes:
        number: The block's number, or None if the file gives only its name.
        problem: Why none of its members has an offset.
        is_classic: The block comes from STEP 7 V5, and not from TIA Portal.
    """

    name: str
    number: int | None
    type: Type
    problem: str = ""
    is_classic: bool = False


@dataclass(frozen=True, slots=True)
class TagListing:
    """What one file declares, before its data blocks are laid out."""

    tags: tuple[Tag, ...] = ()
    blocks: tuple[DataBlock, ...] = ()
    types: tuple[tuple[str, Struct], ...] = ()
    findings: tuple[Finding, ...] = ()


@dataclass(frozen=True, slots=True)
class Tags:
    """The tags of some files. `numbers` has the number of each data block, by its case-folded name."""

    tags: tuple[Tag, ...]
    numbers: Mapping[str, int | None] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()


OPTIMISED = "its block has optimised access, and so no offsets. Turn that off, or use the s7-web connector"
