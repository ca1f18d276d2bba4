"""Reads PLC tags from tag tables, symbol tables, hardware exports and data block sources."""

from pathlib import Path

from plcsafety.project.tags.files import read_tags
from plcsafety.project.tags.listing import Tags
from plcsafety.project.tags.lookup import Index, full_address, full_name

__all__ = ["Index", "Tags", "list_tags", "listed", "read_tags"]


def list_tags(path: Path) -> list[tuple[str, str | None]]:
    """Return the name and address of each tag, in the order of the file."""
    return listed(read_tags(path))


def listed(tags: Tags) -> list[tuple[str, str | None]]:
    """Return the name and address of each tag. A member's name has its block only if there are several."""
    has_one_block = len(tags.numbers) == 1
    rows = []
    for tag in tags.tags:
        name = tag.name if tag.name and has_one_block else full_name(tag)
        block_number = tags.numbers.get(tag.block.casefold())
        rows.append((name, full_address(tag, block_number) or None))
    return rows
