"""Reads the time column of a recording: numbers with a unit, times of day, or timestamps."""

import re
from datetime import datetime, timedelta

from plcsafety.reading.values import number, shown

DAY = 86400.0
UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "sek", "sekunden"), 1.0),
    **dict.fromkeys(("ms", "msec", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "μs", "usec", "microseconds"), 1e-6),
    **dict.fromkeys(("ns", "nanoseconds"), 1e-9),
    **dict.fromkeys(("ps", "picoseconds"), 1e-12),
    **dict.fromkeys(("min", "minutes"), 60.0),
    "h": 3600.0,
    **dict.fromkeys(("d", "day", "days"), DAY),
}
UNIT_NAMES = "s, ms, us, ns, min, h or d"
_WITH_UNIT = re.compile(r"(.{0,40}\d)\s*(ns|us|µs|μs|ms|s|min|h)")
_DAY_FIRST = re.compile(r"(\d{1,2})\.(\d{1,2})\.(\d{4})(?:[ ,T]+(.*))?")
_CLOCK = re.compile(r"(?:(\d{1,5}):([0-5]?\d)|(\d{1,5})):([0-5]\d)(?:[.,](\d+))?", re.ASCII)
_FRACTION = re.compile(r":\d\d[.,](\d+)", re.ASCII)
_EPOCH = datetime(1970, 1, 1)
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
SPREADSHEET_DAYS = 25_569, 80_000  # the day numbers that are taken for a date: 1970 to 2119


def unit_size(unit: str) -> float | None:
    """Return the length of a unit in seconds, or None if it is not a unit of time."""
    return UNITS.get(unit.casefold().strip("()[] "))


def timestamp(text: str) -> datetime | None:
    """Parse ISO 8601 or day.month.year. Return None if the text holds no date."""
    if match := _DAY_FIRST.fullmatch(text):
        text = f"{match[3]}-{match[2]:0>2}-{match[1]:0>2} {match[4] or '00:00'}"
    if re.match(r"\d{1,2}/\d{1,2}/\d", text):
        raise ValueError(f"in {shown(text)} day and month could be either way round. Write dates like 2026-03-31")
    if not re.match(r"\d{4}[-/]\d\d[-/]\d\d", text):
        return None
    try:
        return datetime.fromisoformat(text.replace("/", "-"))
    except ValueError:
        raise ValueError(f"{shown(text)} is not a timestamp. Write it like 2026-03-31 14:05:09.250") from None


def spreadsheet_date(days: float) -> datetime | None:
    """Convert a spreadsheet's day number to a date. Return None if it is not a plausible one."""
    earliest, latest = SPREADSHEET_DAYS
    return _SPREADSHEET_EPOCH + timedelta(days) if earliest <= days <= latest else None


def clock_time(text: str) -> float:
    """Convert hh:mm:ss or mm:ss.fff to seconds."""
    match = _CLOCK.fullmatch(text)
    if not match:
        raise ValueError(f"{shown(text)} is not a time. Write seconds, or 14:05:09.250")
    hours, minutes, only_minutes, seconds, fraction = match.groups()
    if only_minutes and not fraction:
        raise ValueError(f"{shown(text)} can be hours or minutes. Write it like 14:05:09.250")
    return 3600 * int(hours or 0) + 60 * int(minutes or only_minutes) + float(f"{seconds}.{fraction or 0}")


class TimeCells:
    """Converts the cells of one time column to seconds.

    `scale` is the column's unit in seconds. A unit in a cell has priority over it. Timestamps are
    counted from the first one, because a float could not hold both the date and nanoseconds.

    Attributes:
        began: The first timestamp, if the column has timestamps.
        is_bare: Whether at least one cell was a number with no unit.
    """

    def __init__(self, scale: float) -> None:
        self._scale = scale
        self.is_bare = False
        self.began: datetime | None = None
        self._origin = 0.0

    def __call__(self, text: str) -> float:
        if moment := timestamp(text):
            whole = moment.replace(microsecond=0)
            seconds = whole.timestamp() if whole.tzinfo else (whole - _EPOCH).total_seconds()
            if self.began is None:
                self.began = moment
                self._origin = seconds
            # Take the fraction from the text, because datetime keeps only microseconds.
            fraction = _FRACTION.search(text)
            return seconds - self._origin + (float(f"0.{fraction[1]}") if fraction else 0.0)
        if ":" in text:
            return clock_time(text)
        if match := _WITH_UNIT.fullmatch(text):
            return number(match[1], thousands="") * UNITS[match[2].casefold()]
        self.is_bare = True
        return number(text, thousands="") * self._scale


def step(text: str, scale: float) -> float:
    """Return the resolution of a time: the value of its last digit, in seconds."""
    if ":" in text:
        if fraction := _FRACTION.search(text):
            return 10.0 ** -min(len(fraction[1]), 30)
        has_seconds = text.count(":") > 1
        return 1.0 if has_seconds else 60.0
    if match := _WITH_UNIT.fullmatch(text):
        text = match[1]
        scale = UNITS[match[2].casefold()]
    match = re.search(r"(?:[.,](\d*))?(?:[eE]([-+]?\d{1,2}))?$", text.strip()[-40:])
    if not match:
        return scale
    decimals = len(match[1] or "")
    exponent = int(match[2] or 0)
    return scale * 10.0 ** (exponent - decimals)
