"""Reads text files in UTF-8, UTF-16, UTF-32 or Windows-1252, and finds out which of them it is."""

import codecs
import re
from pathlib import Path

from plcsafety.errors import InputError
from plcsafety.reading.limits import MB

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SPECIAL_SPACES = "\u00a0\u202f\u2007\u2009"
# Windows-1252 leaves five bytes unused, which are letters in other code pages. Windows accepts them, too.
_CP1252_CHARACTERS = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))
_INVALID_BYTE = re.compile(r"[\udc80-\udcff]")  # what "surrogateescape" makes of a byte that is not UTF-8
_VALID_NON_ASCII = re.compile(r"[^\x00-\x7f\udc80-\udcff]")


def read_bytes(path: Path, limit: int) -> bytes:
    """Read a file of at most `limit` bytes."""
    try:
        with path.open("rb") as file:
            # A pipe has no size and a file can grow, so the bytes that were read are counted too.
            data = b"" if path.stat().st_size > limit else file.read(limit + 1)
            too_large = len(data) > limit or path.stat().st_size > limit
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the name and the folder.") from None
    except (OSError, ValueError) as cause:
        reason = getattr(cause, "strerror", None) or cause
        raise InputError(f"{path}: cannot read it ({reason}). Give a file that you may read.") from None
    if too_large:
        raise InputError(f"{path}: larger than the limit of {limit // MB} MB. Split it, or export less.")
    return data


def _encodings(data: bytes, declared: str | None) -> tuple[str, ...]:
    """Return the encodings to try, in order."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return (encoding,)
    head = data[:400]
    if head.count(0) > len(head) // 4:  # in UTF-16, every ASCII character has a zero byte
        is_little_endian = head[1::2].count(0) > head[::2].count(0)
        return ("utf-16-le",) if is_little_endian else ("utf-16-be",)
    # Editors save a file as UTF-8 and leave its declaration unchanged, so UTF-8 is tried first.
    if declared and not declared.lower().startswith("utf"):
        return ("utf-8", declared, "cp1252")
    return ("utf-8", "cp1252")


def decode(data: bytes, path: Path, declared: str | None = None) -> str:
    """Decode a file, and normalise its line ends and spaces. `declared` is the encoding that an XML file states."""
    for encoding in _encodings(data, declared):
        try:
            text = _DECODERS[encoding](data) if encoding in _DECODERS else data.decode(encoding)
        except (ValueError, LookupError):
            continue
        if "\0" not in text:
            return _normalise(text)
    raise InputError(f"{path}: not a text file in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8.")


def _decode_mixed_utf8(data: bytes) -> str:
    """Decode UTF-8 that may have a few Windows-1252 bytes pasted in. They must not garble the other letters."""
    text = data.decode("utf-8", "surrogateescape")
    if text.isascii() or not _INVALID_BYTE.search(text):
        return text
    invalid = sum(1 for _ in _INVALID_BYTE.finditer(text))
    valid = sum(1 for _ in _VALID_NON_ASCII.finditer(text))
    if invalid > valid:
        raise ValueError("not UTF-8")
    return _INVALID_BYTE.sub(lambda match: _CP1252_CHARACTERS[ord(match[0]) & 0xFF], text)


def _decode_cp1252(data: bytes) -> str:
    return codecs.charmap_decode(data, "strict", _CP1252_CHARACTERS)[0]


_DECODERS = {"utf-8": _decode_mixed_utf8, "cp1252": _decode_cp1252}


def _normalise(text: str) -> str:
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = text.removesuffix("\x1a")  # the end-of-file mark of DOS
    if not text.isascii():
        for space in _SPECIAL_SPACES:
            text = text.replace(space, " ")
        text = text.replace("\ufeff", "").replace("\u200b", "")
    return text


def read_text(path: Path, limit: int) -> str:
    return decode(read_bytes(path, limit), path)


def fold(name: str) -> str:
    """Return a heading or label without case, spaces and punctuation, for comparing."""
    return "".join(character for character in name.casefold() if character.isalnum())


def xml_safe(text: str) -> str:
    """Replace the characters that XML does not allow."""
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "\ufffd", text)
