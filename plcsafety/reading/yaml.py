"""Reads YAML with line numbers. Every scalar stays the text that was typed.

PyYAML's default loader reads `1e-9` as text, `0010` as 8 and `no` as false, and drops a repeated
key. This module therefore builds the values from the parser's events. The models convert them later.
"""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from plcsafety.errors import InputError
from plcsafety.reading import limits
from plcsafety.reading.text import read_text

Key = Sequence[str | int]  # the path to a value, such as ("parts", "door", "pfh")
_Parser = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_PLAIN_TAGS = {None, "!"} | {f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "map", "seq")}


class Block(dict[str, Any]):
    """A mapping that knows the line of each key."""

    __slots__ = ("lines",)
    lines: dict[str, int]


@dataclass(frozen=True, slots=True)
class Document:
    """A YAML file. `root` is made of `Block` objects, lists, strings and None."""

    path: Path
    root: Any

    def line(self, key: Key) -> int:
        """Return the line of `key`, or of the nearest mapping or list that contains it."""
        node = self.root
        line = 1
        for step in key:
            if isinstance(node, Block) and isinstance(step, str) and step in node:
                line = node.lines[step]
                node = node[step]
            elif isinstance(node, list) and isinstance(step, int) and step < len(node):
                node = node[step]
                if isinstance(node, Block) and node.lines:
                    line = next(iter(node.lines.values()))  # its own keys come before merged ones
            else:
                break
        return line

    def where(self, key: Key) -> str:
        return f"{self.path}:{self.line(key)}: {'.'.join(map(str, key)) or 'top level'}"

    def error(self, key: Key, message: str) -> InputError:
        return InputError(f"{self.where(key)}: {message}")


@contextmanager
def collector_paused() -> Iterator[None]:
    """Pause the garbage collector. It wastes time while many small objects are built that all stay alive."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def read_yaml(path: Path) -> Document:
    parser = _Parser(read_text(path, limits.YAML_BYTES))
    try:
        with collector_paused():
            return Document(path, _DocumentBuilder(parser, path).document())
    except yaml.YAMLError as cause:
        mark = getattr(cause, "problem_mark", None)
        problem = getattr(cause, "problem", None) or str(cause).splitlines()[0]
        raise InputError(
            f"{path}:{mark.line + 1 if mark else 1}: not valid YAML: {problem}. Indent with spaces, close every "
            "bracket, and put quotes round text that starts with % or contains a colon."
        ) from None


class _DocumentBuilder:
    """Builds the values of one document from the parser's events, within the limits of size and depth."""

    def __init__(self, parser: Any, path: Path) -> None:
        self._next_event = parser.get_event
        self._path = path
        self._anchors: dict[str, tuple[Any, int]] = {}  # each anchor's value, and its number of nodes
        self._nodes = 0

    def _error(self, event: Any, message: str) -> InputError:
        return InputError(f"{self._path}:{event.start_mark.line + 1}: {message}")

    def document(self) -> Any:
        self._next_event()  # the start of the stream
        if isinstance(self._next_event(), yaml.StreamEndEvent):
            return None
        root = self._node(self._next_event(), 0)
        self._next_event()  # the end of the document
        event = self._next_event()
        if not isinstance(event, yaml.StreamEndEvent):
            raise self._error(event, "a second YAML document starts here. Remove the '---' line.")
        return root

    def _node(self, event: Any, depth: int) -> Any:
        kind = type(event)
        nodes_before = self._nodes
        if kind is yaml.AliasEvent:
            if event.anchor not in self._anchors:
                raise self._error(event, f"*{event.anchor} refers to no finished &{event.anchor} above it.")
            value, size = self._anchors[event.anchor]
            self._count(event, size)
            return value
        if event.tag not in _PLAIN_TAGS:
            raise self._error(event, f"the tag {event.tag} is not allowed. Write a plain value.")
        self._count(event, 1)
        if kind is yaml.ScalarEvent:
            # Nothing at all is None, and a quoted "" is an empty string.
            value = event.value if event.value or event.style else None
        elif depth >= limits.DEPTH:
            raise self._error(event, f"nested more than {limits.DEPTH} levels deep. Check the brackets.")
        elif kind is yaml.MappingStartEvent:
            value = self._mapping(depth + 1, event.flow_style)
        else:
            value = []
            while type(item := self._next_event()) is not yaml.SequenceEndEvent:
                value.append(self._node(item, depth + 1))
        if event.anchor:
            self._anchors[event.anchor] = value, self._nodes - nodes_before
        return value

    def _count(self, event: Any, nodes: int) -> None:
        self._nodes += nodes
        if self._nodes > limits.YAML_NODES:
            raise self._error(
                event, f"more than {limits.YAML_NODES:,} values once aliases are expanded. Split the file."
            )

    def _mapping(self, depth: int, inline: bool) -> Block:
        block = Block()
        lines: dict[str, int] = {}
        block.lines = lines
        merges: list[Any] | None = None  # the mappings that a "<<" key names
        while type(event := self._next_event()) is not yaml.MappingEndEvent:
            key = self._node(event, depth)
            if not isinstance(key, str):
                raise self._error(event, "a key must be a name. Check the brackets and colons.")
            value = self._node(self._next_event(), depth)
            if inline and value is None and block:
                self._refuse_split_number(event, block, key)
            if key in block or (key == "<<" and merges is not None):
                first = f", first on line {lines[key]}" if key in lines else ""
                raise self._error(event, f"the key '{key}' is repeated{first}. Keep one, or rename the other.")
            if key == "<<":
                merges = value if isinstance(value, list) else [value]
                if not all(isinstance(source, Block) for source in merges):
                    raise self._error(event, "<< needs an alias of a mapping, such as '<<: *contactor'.")
            else:
                block[key] = value
                lines[key] = event.start_mark.line + 1
        for source in merges or ():
            for key in source:
                if key not in block:
                    block[key] = source[key]
                    lines[key] = source.lines[key]
        return block

    def _refuse_split_number(self, event: Any, block: Block, tail: str) -> None:
        """Refuse a decimal comma inside braces. YAML reads `{dc: 0,99}` as `dc: 0` and a key `99`."""
        key, head = next(reversed(block.items()))
        if isinstance(head, str) and head[-1:].isdigit() and tail[:1].isdigit():
            raise self._error(
                event,
                f"{key}: inside {{ }} YAML splits '{head},{tail}' at the comma. "
                f'Write {head}.{tail}, or put it in quotes: "{head},{tail}".',
            )
