"""Reads XML within size limits. Entities are refused, and namespaces are removed from the tags."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from plcsafety.errors import InputError
from plcsafety.reading import limits
from plcsafety.reading.text import decode, read_bytes
from plcsafety.reading.yaml import collector_paused

_DECLARED_ENCODING = re.compile(rb"<\?xml[^>]*encoding=[\"']([\w-]+)")
_DECLARATION = re.compile(r"\s*<\?xml[^>]*\?>")


class _BoundedBuilder(TreeBuilder):
    """Builds the tree, limits its depth, and removes namespaces."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path = path
        self._depth = 0

    def start(self, tag: str, attrs: dict[str, str]) -> Element:
        self._depth += 1
        if self._depth > limits.DEPTH:
            raise InputError(f"{self._path}: nested more than {limits.DEPTH} levels deep. Export it again.")
        return super().start(tag.rpartition("}")[2], attrs)

    def end(self, tag: str) -> Element:
        self._depth -= 1
        return super().end(tag.rpartition("}")[2])


def read_xml(path: Path) -> Element:
    return parse_xml(read_bytes(path, limits.XML_BYTES), path)


def parse_xml(data: bytes, path: Path) -> Element:
    declared = _DECLARED_ENCODING.match(data)
    text = decode(data, path, declared[1].decode("ascii") if declared else None)
    del data  # it can be large
    # Count before the tree is built, so that a file that is refused costs no more memory.
    elements = text.count("<") - text.count("</")
    attributes = text.count('="') + text.count("='")
    if elements + attributes > limits.XML_NODES:
        raise InputError(f"{path}: more than {limits.XML_NODES:,} elements and attributes. Export less at once.")
    # The text is already decoded, so the parser must not see the declared encoding.
    declaration = _DECLARATION.match(text)
    parser = DefusedXMLParser(target=_BoundedBuilder(path))
    try:
        with collector_paused():
            parser.feed(text[declaration.end() :] if declaration else text)
            root: Element = parser.close()
    except DefusedXmlException:
        raise InputError(f"{path}: it declares XML entities, which are not allowed. Export it again.") from None
    except ParseError as cause:
        raise InputError(
            f"{path}:{cause.position[0]}: not well-formed XML ({cause}). Download or export it again."
        ) from None
    return root
