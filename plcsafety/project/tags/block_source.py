"""Data blocks and types from the sources that STEP 7 and TIA Portal generate: .db, .udt, .awl and .scl."""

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
_WORD = re.compile(r'"[^"]+"|(?:\w|[^\x00-\x7f])+')
_CODE = ("FUNCTION_BLOCK", "FUNCTION", "ORGANIZATION_BLOCK")
_SETTINGS = ("AUTHOR", "FAMILY", "NAME", "VERSION")
_FLAGS = ("NON_RETAIN", "RETAIN", "UNLINKED", "READ_ONLY", "KNOW_HOW_PROTECT", "CODE_VERSION1", "DB_SPECIFIC")
_ENDS = ("END_STRUCT", "END_VAR", "END_TYPE", "END_DATA_BLOCK", "BEGIN", "")
_NOT_STANDARD = "its source does not say that the block has standard access. Generate the source again"


def read_source(text: str, path: Path) -> TagListing:
    return _Parser(text, path).listing()


def type_of(text: str) -> Type:
    """A type as a source spells it. What is not understood has no size."""
    try:
        parser = _Parser(text, Path())
        kind = parser.type(0)
        return UnsizedType(text) if parser.token else kind
    except InputError:
        return UnsizedType(text)


class _Parser:
    """`token` is the next one, and `word` the same in capitals. Both are empty at the end."""

    def __init__(self, text: str, path: Path) -> None:
        self._text, self._path, self._at = text, path, 0
        self._tokens = (found for found in _TOKEN.finditer(text) if found["skip"] is None)
        self.token = self.word = ""
        self._take()

    def _take(self) -> str:
        taken, before, found = self.token, self._at, next(self._tokens, None)
        self.token, self._at = (found[0], found.start()) if found else ("", len(self._text))
        self.word, self._starts_line = self.token.upper(), self._text.find("\n", before, self._at) >= 0
        return taken

    def _takes(self, *words: str) -> bool:
        return self.word in words and bool(self._take())

    def _error(self, wanted: str) -> InputError:
        line, found = self._text.count("\n", 0, self._at) + 1, shown(self.token) if self.token else "the end"
        return InputError(f"{self._path}:{line}: {wanted} belongs here, not {found}. Generate the source again.")

    def _expect(self, word: str) -> None:
        if not self._takes(word):
            raise self._error(f"'{word}'")

    def _until(self, end: str, *never: str) -> list[str]:
        """The tokens up to `end`, which is taken too."""
        tokens = []
        while not self._takes(end):
            if self.word in ("", *never):
                raise self._error(f"'{end}'")
            tokens.append(self._take())
        return tokens

    def listing(self) -> TagListing:
        blocks, types = [], []
        while self.token:
            if self._takes("DATA_BLOCK"):
                blocks.append(self._block())
            elif self._takes("TYPE"):
                types.append(self._user_type())
            elif self.word in _CODE:
                self._until(f"END_{self.word}", "DATA_BLOCK")
            elif self.word in ("END_DATA_BLOCK", "END_TYPE"):
                raise self._error("the start of a block")
            else:
                self._take()
        return TagListing(blocks=tuple(blocks), types=tuple(types))

    def _name(self) -> str:
        if not _WORD.fullmatch(self.token) or self.word in _ENDS:
            raise self._error("a name")
        return self._take().strip('"')

    def _block_name(self) -> str:
        """`DB 5` is `DB5`."""
        is_kind = self.word in ("DB", "UDT", "FB", "SFB")
        name = self._name()
        return name + self._take() if is_kind and self.token.isdecimal() else name

    def _attributes(self) -> str:
        return "".join(self._until("}", "{", *_ENDS)).upper() if self._takes("{") else ""

    def _heading(self) -> str:
        """Skip what stands between a block's name and its members, and return its attributes."""
        attributes = ""
        while self.word in ("{", *_SETTINGS, *_FLAGS):
            attributes += self._attributes()
            if self._takes(*_SETTINGS):  # its value runs to the end of the line
                while not self._starts_line and self.word not in ("STRUCT", "VAR", "{", ""):
                    self._take()
            self._takes(*_FLAGS)
        return attributes

    def _user_type(self) -> tuple[str, Struct]:
        name = self._block_name()
        self._takes(":")
        self._heading()
        self._expect("STRUCT")
        members = Struct(tuple(self._members("END_STRUCT", 1)))
        self._takes(";")
        self._expect("END_TYPE")
        return name, members

    def _block(self) -> DataBlock:
        is_quoted, name = self.token.startswith('"'), self._block_name()
        number = None if is_quoted else re.fullmatch(r"DB([1-9][0-9]{0,4})", name, re.IGNORECASE)
        access = re.search(r"S7_OPTIMIZED_ACCESS:='(\w*)'", self._heading())
        problem = OPTIMISED if access and access[1] != "FALSE" else ""
        kind: Type
        if self.word == "VAR":  # TIA Portal writes STRUCT for standard access
            sections = list(self._sections())
            kind = Struct(tuple(member for section in sections for member in section))
            problem = problem or ("" if access and len(sections) == 1 else _NOT_STANDARD)
        else:
            kind = self.type(0)
        self._takes(";")
        if self.word not in ("BEGIN", "END_DATA_BLOCK"):
            raise self._error("'BEGIN'")
        self._until("END_DATA_BLOCK", "DATA_BLOCK")
        return DataBlock(name, int(number[1]) if number else None, kind, problem, is_classic=not access)

    def _sections(self) -> Iterator[list[Member]]:
        while self._takes("VAR"):
            while self._takes(*_FLAGS):
                pass
            yield list(self._members("END_VAR", 1))

    def _members(self, end: str, depth: int) -> Iterator[Member]:
        while not self._takes(end):
            names = [self._name()]
            while self._takes(","):
                names.append(self._name())
            self._attributes()
            self._expect(":")
            kind = self.type(depth)
            if self._takes(":="):
                self._start_value()
            if self.word != end or not isinstance(kind, Struct):
                self._expect(";")
            yield from (Member(name, kind) for name in names)

    def _start_value(self) -> None:
        """If its semicolon is missing, it must not swallow the next member."""
        while self.word not in (";", *_ENDS):
            self._take()
            if self._takes(":") and not self.token[:1].isdigit():  # a time of day has digits on both sides
                raise self._error("';'")

    def type(self, depth: int) -> Type:
        if depth > limits.DEPTH:
            raise self._error(f"a type with at most {limits.DEPTH} levels")
        if self._takes("STRUCT"):
            self._attributes()
            return Struct(tuple(self._members("END_STRUCT", depth + 1)))
        if self._takes("ARRAY"):
            self._expect("[")
            bounds = "".join(self._until("]", ";", *_ENDS))
            self._expect("OF")
            return _array(bounds, self.type(depth + 1))
        is_quoted, name = self.token.startswith('"'), self._block_name()
        while self._takes("."):  # a namespace
            name += f".{self._name()}"
        if not self._takes("["):
            return NamedType(name, is_quoted)
        length = "".join(self._until("]", ";", *_ENDS))
        is_plain = re.fullmatch(r"[0-9]{1,5}", length) and not is_quoted
        return NamedType(name, length=int(length)) if is_plain else UnsizedType(f"{name}[{length}]")


def _array(text: str, element: Type) -> Type:
    spans = [re.fullmatch(r"([-+]?[0-9]{1,10})\.\.([-+]?[0-9]{1,10})", span) for span in text.split(",")]
    bounds = tuple((int(span[1]), int(span[2])) for span in spans if span)
    if len(bounds) < len(spans) or len(bounds) > 6 or any(low > high for low, high in bounds):
        return UnsizedType(f"Array[{text}]")
    return Array(bounds, element)
