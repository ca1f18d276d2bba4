"""Converts a recording's cells to numbers."""

import math
import re
from collections.abc import Sequence

from plcsafety.reading.values import is_truth, number, truth

OVER_RANGE = 1e30  # SCPI instruments write 9.9E+37
NO_READING = 9.91e37  # and this for no value at all
_OVER_RANGE_MARKS = {"∞": math.inf, "inf": math.inf, "infinity": math.inf, "unendlich": math.inf}
_WITH_BASE = re.compile(r"(?:[a-z]{1,5}#)?(16|8|2)#([0-9a-f_]{1,80})|0x([0-9a-f]{1,16})", re.ASCII)
_POINT = re.compile(r"\d\.\d")
_COMMA = re.compile(r"\d,\d")
_MAY_GROUP_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)


def value_of(text: str) -> float:
    """Read a number, a truth value, a PLC literal such as 16#FF, or a mark for "over the range"."""
    try:
        return number(text, thousands="")
    except ValueError:
        folded = text.casefold()
        if is_truth(folded):
            return float(truth(folded))
        mark = _OVER_RANGE_MARKS.get(folded.lstrip("+-\u2212"))
        if mark is not None:
            return -mark if folded[0] in "-\u2212" else mark
        if based := _WITH_BASE.fullmatch(folded):
            return float(int(based[2] or based[3], int(based[1] or 16)))
        raise


def is_number(text: str) -> bool:
    try:
        number(text, thousands="")
    except ValueError:
        return False
    return True


def is_sample(row: Sequence[str]) -> bool:
    """Return whether the row begins with a time, and continues with a value."""
    is_timed = bool(row) and re.fullmatch(r"[-+]?\d[-+\d.,:/ TZe]*", row[0], re.IGNORECASE) is not None
    return is_timed and any(is_number(text) or is_truth(text) for text in row[1:])


class DecimalMarks:
    """Finds out which decimal mark a text file uses, and refuses a file that uses both.

    In a file with decimal commas, 1.200 means twelve hundred.

    Attributes:
        point: The first number that had a point.
        comma: The first number that had a comma.
        settled: There was a number whose mark cannot be a thousands separator.
        ambiguous: By column, the line and text of the first number whose mark could be either.
        columns_with_integers: The columns that have a number with no mark, other than 0.
    """

    def __init__(self) -> None:
        self.point = ""
        self.comma = ""
        self.settled = False
        self.ambiguous: dict[int, tuple[int, str]] = {}
        self.columns_with_integers: set[int] = set()

    def check(self, index: int, line: int, text: str) -> None:
        if ":" in text:  # a time of day
            return
        has_point = _POINT.search(text)
        has_comma = _COMMA.search(text)
        if not has_point and not has_comma:
            if text.strip("+-0"):
                self.columns_with_integers.add(index)
            return
        if has_point and not self.point:
            self.point = text
        if has_comma and not self.comma:
            self.comma = text
        if self.point and self.comma:
            both = f"'{self.point}' and '{self.comma}'"
            raise ValueError(f"{both} mix points and commas, so one may mark thousands. Use one decimal mark")
        if _MAY_GROUP_THOUSANDS.fullmatch(text):
            self.ambiguous.setdefault(index, (line, text))
        else:
            self.settled = True
