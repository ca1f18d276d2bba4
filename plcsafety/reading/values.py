"""Parses numbers and truth values as people write them. A bad one raises a ValueError that gives the remedy."""

import math
import re

_NUMBER = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?", re.ASCII)
# 1,234 or 1.234, where the mark could be a decimal mark or a thousands mark.
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
# 1 234 567, 1_234 or 1'234, which have only one meaning.
_SPACED = re.compile(r"[+-]?[1-9]\d{0,2}(?:[ _']\d{3})+(?:[.,]\d+)?", re.ASCII)
_TRUTH = {
    **dict.fromkeys(("true", "wahr", "yes", "ja", "on", "1"), True),
    **dict.fromkeys(("false", "falsch", "no", "nein", "off", "0"), False),
}


def shown(text: object) -> str:
    """Quote a user's value for a message, and shorten it if it is long."""
    text = str(text)
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}...'"


def number(text: str, *, thousands: str = ",") -> float:
    """Parse a number with a decimal point or a decimal comma.

    `thousands` lists the marks that could also be thousands marks here. A number that can then be
    read in two ways is refused.
    """
    text = text.strip().replace("\u2212", "-")
    if _SPACED.fullmatch(text):
        text = re.sub(r"[ _']", "", text)
    if not _NUMBER.fullmatch(text):
        raise ValueError(f"{shown(text)} is not a number. Write it like 2.5 or 1e-9, with no thousands marks")
    grouped = _GROUPED.fullmatch(text)
    if grouped and grouped[1] in thousands:
        whole = text.replace(grouped[1], "")
        decimal = text.replace(",", ".")
        raise ValueError(f"'{text}' can mean {whole} or {float(decimal):g}. Write {whole}, or {decimal}0")
    value = float(text.replace(",", "."))
    if not math.isfinite(value):
        raise ValueError(f"{shown(text)} is too large. Check the exponent")
    return value


def truth(text: str) -> bool:
    try:
        return _TRUTH[text.strip().casefold()]
    except KeyError:
        raise ValueError(f"{shown(text)} is neither true nor false. Write true or false") from None


def is_truth(text: str) -> bool:
    return text.strip().casefold() in _TRUTH
