"""Reads tag files. The format is recognised from the content, and not from the file's name."""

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
from plcsafety.reading.kinds import expecting, has_tag_header, text_form, xml_root_name
from plcsafety.reading.text import decode, read_bytes

_READERS = {"cfg": read_station, "source": read_source, "asc": symbol_tables.read_asc}
_HEAD_LENGTH = 256 * 1024  # how much of a file is examined to recognise its format
_XLS = b"\xd0\xcf\x11\xe0"  # the first bytes of a workbook in Excel's old format
_NON_ASCII_LETTERS = re.compile(rb"[\xc0-\xff]+")


def read_tags(*paths: Path) -> Tags:
    """Read several files together, because a data block in one can use a type from another."""
    listings = {path: _read_listing(path) for path in paths}
    layout = DataBlockLayout(_types_by_name(listings.values()))
    has_blocks = any(listing.blocks for listing in listings.values())
    tags: list[Tag] = []
    numbers: dict[str, int | None] = {}
    for path, listing in listings.items():
        file_tags = [tag for tag in map(_trimmed, listing.tags) if tag.name]
        for block in listing.blocks:
            if block.name.casefold() in numbers:
                raise InputError(f"{path}: the block '{block.name}' is declared a second time. Keep one.")
            numbers[block.name.casefold()] = block.number
            try:
                file_tags += layout.tags(block)
            except LayoutTooLargeError as problem:
                raise InputError(f"{path}: {problem}. Export only the blocks that you need.") from None
        supplies_types = listing.types and has_blocks
        if not file_tags and not supplies_types:
            raise InputError(f"{path}: {_no_tags_message(listing)}")
        tags += file_tags
    findings = tuple(finding for listing in listings.values() for finding in listing.findings)
    return Tags(tuple(tags), numbers, findings)


def _no_tags_message(listing: TagListing) -> str:
    if listing.types:
        return "it declares types, and no tags. List it under 'tags' together with the source of a data block."
    return "it holds no tags. Export a tag table, a symbol table or a data block, or the hardware with its symbols."


def _trimmed(tag: Tag) -> Tag:
    return replace(
        tag,
        name=tag.name.strip().strip('"'),
        address=" ".join(tag.address.split()),
        data_type=" ".join(tag.data_type.split()),
    )


def _types_by_name(listings: Iterable[TagListing]) -> dict[str, Struct | None]:
    """Collect the user's types. One with two different declarations is None, as its size is not known."""
    types: dict[str, Struct | None] = {}
    for listing in listings:
        for name, members in listing.types:
            if types.setdefault(name.casefold(), members) != members:
                types[name.casefold()] = None
    return types


def _read_listing(path: Path) -> TagListing:
    with expecting(path, "tags", "export"):
        data = read_bytes(path, limits.TABLE_BYTES)
        if data.startswith((ZIP, _XLS)):
            return symbol_tables.read_with_header(path)
        text = decode(data, path, _code_page(data))
        head = text[:_HEAD_LENGTH]
        if root := xml_root_name(head):
            return _read_xml_listing(path, root)
        if reader := _READERS.get(text_form(head) or ""):
            return reader(text, path)
        if has_tag_header(head):
            return symbol_tables.read_with_header(path)
        return symbol_tables.read_without_header(text, path) or symbol_tables.read_with_header(path)


def _read_xml_listing(path: Path, root: str) -> TagListing:
    from plcsafety.project.tags.xml_tags import read_xml_tags
    from plcsafety.reading.xml import read_xml

    if root not in ("CAEXFile", "Document", "Tagtable", "Tagtables"):
        raise InputError(f"{path}: it holds no tags (it starts with <{root}>). In TIA Portal, export a tag table.")
    return read_xml_tags(read_xml(path))


def _code_page(data: bytes) -> str | None:
    """Recognise a Cyrillic file. STEP 7 writes in the code page of its PC, and does not say which.

    Accented letters come singly. If most non-ASCII letters form whole words, they are Cyrillic.
    """
    runs = [len(run) for run in _NON_ASCII_LETTERS.findall(data[:_HEAD_LENGTH])]
    letters_in_words = sum(run for run in runs if run > 3)
    return "cp1251" if 2 * letters_in_words > sum(runs) else None
