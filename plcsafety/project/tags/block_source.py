"""Parses data blocks and types in the sources of STEP 7 and TIA Portal: .db, .udt, .awl and .scl."""

import re
from collections.abc import Iterator
from pathlib import Path

from plcsafety.errors import InputError
from plcsafety.project.tags.listing import (
    OPTIMISED,
    Array,
    DataBlock,
    Member,
    NamedType,
    Struct,
    TagListing,
    Type,
    UnsizedType,
)
from plcsafety.reading import limits
from plcsafety.reading.values import shown

_TOKEN = re.compile(
    r"""(?P<skip>\s+|//[^\n]*|\(\*.*?(?:\*\)|\Z)|/\*.*?(?:\*/|\Z)|\(/\*.*?(?:\*/\)|\Z)|\bTITLE[ \t]*=[^\n]*)
    |"[^"\n]*"|'(?:\$[^\n]|[^'$\n])*+'?|:=|\.\.|(?:\w|[^\x00-\x7f])+|.""",
    re.DOTALL | re.VERBOSE | re.IGNORECASE,
)
_IDENTIFIER = re.compile(r'"[^"]+"|(?:\w|[^\x00-\x7f])+')
_CODE_BLOCKS = ("FUNCTION_BLOCK", "FUNCTION", "ORGANIZATION_BLOCK")
_SETTINGS = ("AUTHOR", "FAMILY", "NAME", "VERSION")
_FLAGS = ("NON_RETAIN", "RETAIN", "UNLINKED", "READ_ONLY", "KNOW_HOW_PROTECT", "CODE_VERSION1", "DB_SPECIFIC")
_END_WORDS = ("END_STRUCT", "END_VAR", "END_TYPE", "END_DATA_BLOCK", "BEGIN", "")
_NOT_STANDARD = "its source does not say that the block has standard access. Generate the source again"


def read_source(text: str, path: Path) -> TagListing:
    return _Parser(text, path).listing()


def type_of(text: str) -> Type:
    """Parse a type as a source writes it. A type that is not understood has no size."""
    try:
        parser = _Parser(text, Path())
        kind = parser.type(0)
        return UnsizedType(text) if parser.token else kind
    except InputError:
        return UnsizedType(text)


class _Parser:
    """A recursive-descent parser for declarations.

    Attributes:
        token: The next token, or "" at the end of the text.
        word: The same token in capitals, to compare with keywords.
    """

    def __init__(self, text: str, path: Path) -> None:
        self._text = text
        self._path = path
        self._position = 0
        self._tokens = (found for found in _TOKEN.finditer(text) if found["skip"] is None)
        self.token = self.word = ""
        self._take()

    def _take(self) -> str:
        """Return the current token, and move on to the next."""
        taken = self.token
        previous_position = self._position
        found = next(self._tokens, None)
        self.token = found[0] if found else ""
        self._position = found.start() if found else len(self._text)
        self.word = self.token.upper()
        self._starts_line = self._text.find("\n", previous_position, self._position) >= 0
        return taken

    def _accept(self, *words: str) -> bool:
        """Take the current token if it is one of these words. Return whether it was."""
        return self.word in words and bool(self._take())

    def _error(self, wanted: str) -> InputError:
        line = self._text.count("\n", 0, self._position) + 1
        found = shown(self.token) if self.token else "the end"
        return InputError(f"{self._path}:{line}: {wanted} belongs here, not {found}. Generate the source again.")

    def _expect(self, word: str) -> None:
        if not self._accept(word):
            raise self._error(f"'{word}'")

    def _take_until(self, end: str, *forbidden: str) -> list[str]:
        """Return the tokens before `end`, and take `end` too. A forbidden word before it is an error."""
        tokens = []
        while not self._accept(end):
            if self.word in ("", *forbidden):
                raise self._error(f"'{end}'")
            tokens.append(self._take())
        return tokens

    def listing(self) -> TagListing:
        blocks = []
        types = []
        while self.token:
            if self._accept("DATA_BLOCK"):
                blocks.append(self._block())
            elif self._accept("TYPE"):
                types.append(self._user_type())
            elif self.word in _CODE_BLOCKS:
                self._take_until(f"END_{self.word}", "DATA_BLOCK")
            elif self.word in ("END_DATA_BLOCK", "END_TYPE"):
                raise self._error("the start of a block")
            else:
                self._take()
        return TagListing(blocks=tuple(blocks), types=tuple(types))

    def _name(self) -> str:
        if not _IDENTIFIER.fullmatch(self.token) or self.word in _END_WORDS:
            raise self._error("a name")
        return self._take().strip('"')

    def _block_name(self) -> str:
        """Take a name. The two tokens of `DB 5` give the name `DB5`."""
        is_kind = self.word in ("DB", "UDT", "FB", "SFB")
        name = self._name()
        return name + self._take() if is_kind and self.token.isdecimal() else name

    def _attributes(self) -> str:
        """Take the attributes in braces, if there are any. Return them in capitals, without spaces."""
        if not self._accept("{"):
            return ""
        return "".join(self._take_until("}", "{", *_END_WORDS)).upper()

    def _skip_heading(self) -> str:
        """Skip what stands between a block's name and its members, and return its attributes."""
        attributes = ""
        while self.word in ("{", *_SETTINGS, *_FLAGS):
            attributes += self._attributes()
            if self._accept(*_SETTINGS):  # its value runs to the end of the line
                while not self._starts_line and self.word not in ("STRUCT", "VAR", "{", ""):
                    self._take()
            self._accept(*_FLAGS)
        return attributes

    def _user_type(self) -> tuple[str, Struct]:
        name = self._block_name()
        self._accept(":")
        self._skip_heading()
        self._expect("STRUCT")
        members = Struct(tuple(self._members("END_STRUCT", 1)))
        self._accept(";")
        self._expect("END_TYPE")
        return name, members

    def _block(self) -> DataBlock:
        is_quoted = self.token.startswith('"')
        name = self._block_name()
        number = None if is_quoted else re.fullmatch(r"DB([1-9][0-9]{0,4})", name, re.IGNORECASE)
        access = re.search(r"S7_OPTIMIZED_ACCESS:='(\w*)'", self._skip_heading())
        problem = OPTIMISED if access and access[1] != "FALSE" else ""
        kind: Type
        if self.word == "VAR":  # TIA Portal writes STRUCT for standard access
            sections = list(self._sections())
            kind = Struct(tuple(member for section in sections for member in section))
            if not problem and (not access or len(sections) != 1):
                problem = _NOT_STANDARD
        else:
            kind = self.type(0)
        self._accept(";")
        if self.word not in ("BEGIN", "END_DATA_BLOCK"):
            raise self._error("'BEGIN'")
        self._take_until("END_DATA_BLOCK", "DATA_BLOCK")
        return DataBlock(name, int(number[1]) if number else None, kind, problem, is_classic=not access)

    def _sections(self) -> Iterator[list[Member]]:
        while self._accept("VAR"):
            while self._accept(*_FLAGS):
                pass
            yield list(self._members("END_VAR", 1))

    def _members(self, end: str, depth: int) -> Iterator[Member]:
        while not self._accept(end):
            names = [self._name()]
            while self._accept(","):
                names.append(self._name())
            self._attributes()
            self._expect(":")
            kind = self.type(depth)
            if self._accept(":="):
                self._skip_start_value()
            if self.word != end or not isinstance(kind, Struct):
                self._expect(";")
            yield from (Member(name, kind) for name in names)

    def _skip_start_value(self) -> None:
        """Skip a start value. A missing semicolon is an error, as the next member would be skipped too."""
        while self.word not in (";", *_END_WORDS):
            self._take()
            if self._accept(":") and not self.token[:1].isdigit():  # a time of day has digits on both sides
                raise self._error("';'")

    def type(self, depth: int) -> Type:
        if depth > limits.DEPTH:
            raise self._error(f"a type with at most {limits.DEPTH} levels")
        if self._accept("STRUCT"):
            self._attributes()
            return Struct(tuple(self._members("END_STRUCT", depth + 1)))
        if self._accept("ARRAY"):
            self._expect("[")
            bounds = "".join(self._take_until("]", ";", *_END_WORDS))
            self._expect("OF")
            return _array(bounds, self.type(depth + 1))
        is_quoted = self.token.startswith('"')
        name = self._block_name()
        while self._accept("."):  # a namespace
            name += f".{self._name()}"
        if not self._accept("["):
            return NamedType(name, is_quoted)
        length = "".join(self._take_until("]", ";", *_END_WORDS))
        is_plain = re.fullmatch(r"[0-9]{1,5}", length) and not is_quoted
        return NamedType(name, length=int(length)) if is_plain else UnsizedType(f"{name}[{length}]")


def _array(text: str, element: Type) -> Type:
    spans = [re.fullmatch(r"([-+]?[0-9]{1,10})\.\.([-+]?[0-9]{1,10})", span) for span in text.split(",")]
    bounds = tuple((int(span[1]), int(span[2])) for span in spans if span)
    if len(bounds) < len(spans) or len(bounds) > 6 or any(low > high for low, high in bounds):
        return UnsizedType(f"Array[{text}]")
    return Array(bounds, element)
