"""What a tag file holds: tags with addresses, and declarations from which addresses follow."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from plcsafety.findings import Finding


@dataclass(frozen=True, slots=True)
class Tag:
    """A member of a data block has its `block`, and an address within it. `problem` says why there is no address."""

    name: str
    address: str
    data_type: str
    block: str = ""
    problem: str = ""


@dataclass(frozen=True, slots=True)
class NamedType:
    """An elementary type, or a user's type. A quoted name is always a user's."""

    name: str
    is_quoted: bool = False
    length: int | None = None  # of a string
    shown: "Struct | None" = None  # its members, where the file repeats them in place


@dataclass(frozen=True, slots=True)
class Array:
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
    """A type whose size the file does not tell, as with a bound that is a constant's name."""

    text: str


Type = NamedType | Array | Struct | UnsizedType


@dataclass(frozen=True, slots=True)
class DataBlock:
    """`problem` says why none of its members has an offset."""

    name: str
    number: int | None
    type: Type
    problem: str = ""
    is_classic: bool = False  # of STEP 7 V5


@dataclass(frozen=True, slots=True)
class TagListing:
    tags: tuple[Tag, ...] = ()
    blocks: tuple[DataBlock, ...] = ()
    types: tuple[tuple[str, Struct], ...] = ()
    findings: tuple[Finding, ...] = ()


@dataclass(frozen=True, slots=True)
class Tags:
    """The tags of some files. `numbers` are those of their data blocks, by folded name."""

    tags: tuple[Tag, ...]
    numbers: Mapping[str, int | None] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()


OPTIMISED = "its block has optimised access, and so no offsets. Turn that off, or use the s7-web connector"
