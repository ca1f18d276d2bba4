"""From files to tags. The content of a file tells its format."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from plcsafety.errors import InputError
from plcsafety.project.tags import symbol_tables
from plcsafety.project.tags.block_source import read_source
from plcsafety.project.tags.layout import DataBlockLayout, LayoutTooLargeError
from plcsafety.project.tags.listing import Struct, Tag, TagListing, Tags
from plcsafety.project.tags.step7_station import read_station
from plcsafety.reading import limits
from plcsafety.reading.archive import ZIP
from plcsafety.reading.kinds import expecting, form_of, has_tag_header, root_of
from plcsafety.reading.text import decode, read_bytes

_READERS = {"cfg": read_station, "source": read_source, "asc": symbol_tables.read_asc}
_HEAD = 256 * 1024
_LETTERS = re.compile(rb"[\xc0-\xff]+")


def read_tags(*paths: Path) -> Tags:
    """A block in one file can use a type from another."""
    listings = {path: _listing(path) for path in paths}
    layout, tags = DataBlockLayout(_types(listings.values())), []
    numbers: dict[str, int | None] = {}
    for path, listing in listings.items():
        own = [tag for tag in map(_trimmed, listing.tags) if tag.name]
        for block in listing.blocks:
            if block.name.casefold() in numbers:
                raise InputError(f"{path}: the block '{block.name}' is declared a second time. Keep one.")
            numbers[block.name.casefold()] = block.number
            try:
                own += layout.tags(block)
            except LayoutTooLargeError as problem:
                raise InputError(f"{path}: {problem}. Export only the blocks that you need.") from None
        if not own and not (listing.types and any(other.blocks for other in listings.values())):
            raise InputError(f"{path}: {_nothing(listing)}")
        tags += own
    return Tags(tuple(tags), numbers, tuple(finding for each in listings.values() for finding in each.findings))


def _nothing(listing: TagListing) -> str:
    if listing.types:
        return "it declares types, and no tags. List it under 'tags' together with the source of a data block."
    return "it holds no tags. Export a tag table, a symbol table or a data block, or the hardware with its symbols."


def _trimmed(tag: Tag) -> Tag:
    address, kind = (" ".join(text.split()) for text in (tag.address, tag.data_type))
    return replace(tag, name=tag.name.strip().strip('"'), address=address, data_type=kind)


def _types(listings: Iterable[TagListing]) -> dict[str, Struct | None]:
    types: dict[str, Struct | None] = {}
    for name, members in (each for listing in listings for each in listing.types):
        if types.setdefault(name.casefold(), members) != members:
            types[name.casefold()] = None
    return types


def _listing(path: Path) -> TagListing:
    with expecting(path, "tags", "export"):
        data = read_bytes(path, limits.TABLE_BYTES)
        if data.startswith((ZIP, b"\xd0\xcf\x11\xe0")):
            return symbol_tables.read_headed(path)
        text = decode(data, path, _code_page(data))
        head = text[:_HEAD]
        if root := root_of(head):
            return _of_xml(path, root)
        if reader := _READERS.get(form_of(head) or ""):
            return reader(text, path)
        return (None if has_tag_header(head) else symbol_tables.read_bare(text, path)) or symbol_tables.read_headed(
            path
        )


def _of_xml(path: Path, root: str) -> TagListing:
    from plcsafety.project.tags.xml_tags import read_markup
    from plcsafety.reading.xml import read_xml

    if root not in ("CAEXFile", "Document", "Tagtable", "Tagtables"):
        raise InputError(f"{path}: it holds no tags (it starts with <{root}>). In TIA Portal, export a tag table.")
    return read_markup(read_xml(path))


def _code_page(data: bytes) -> str | None:
    """STEP 7 writes the code page of its PC. Whole words of high bytes are Cyrillic, since accents come singly."""
    runs = [len(run) for run in _LETTERS.findall(data[:_HEAD])]
    return "cp1251" if 2 * sum(run for run in runs if run > 3) > sum(runs) else None
