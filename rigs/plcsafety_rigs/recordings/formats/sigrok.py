"""sigrok-cli and PulseView, after what sigrok-cli 0.7.2 writes."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise

from plcsafety.reading import times
from plcsafety.reading.text import fold
from plcsafety.reading.values import number
from plcsafety_rigs.recordings.cells import is_number
from plcsafety_rigs.recordings.formats.layout import (
    VOLTS,
    FileLayout,
    cell,
    columns_of,
    is_numeric,
    rows_where,
    trimmed,
)
from plcsafety_rigs.recordings.grid import FileRows
from plcsafety_rigs.recordings.source import TimeBase

_RATE = re.compile(r"\W*(?:META )?samplerate:\s*(\d[\d.,]{0,20}?)[,;\s]*(?:([kMG]?)Hz)?\W*", re.IGNORECASE)
_CHANNELS = re.compile(r"\W*channels \(\d+/\d+\):(.*)", re.IGNORECASE)
_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}
_TIMES = ("time", "samples", "seconds", "milliseconds", "microseconds", "nanoseconds", "picoseconds")


def layout(grid: FileRows) -> FileLayout | None:
    at = next(rows_where(grid, lambda row: all(map(is_number, trimmed(row)))), None)
    if at is None:
        return None
    above, width = grid.lines[:at], len(trimmed(grid.head[at]))
    rate = next((_hertz(match) for line in above if (match := _RATE.fullmatch(line[:200]))), None)
    listed = next((match[1] for line in above if (match := _CHANNELS.fullmatch(line[:4000]))), "")
    names = [name for text in re.split(r"[,;\t]", listed) if (name := text.strip(' "'))]
    labels = [] if not at or re.match(r'"?;|META|.*: ', above[-1]) else trimmed(grid.head[at - 1])
    is_own = "logic" in map(fold, labels) or names or any("libsigrok" in line or line[:5] == "META " for line in above)
    if not is_own or len(labels) not in (0, width):
        return None
    is_timed = fold(labels[0]) in _TIMES if labels else len(names) == width - 1
    by_units = not labels or all(fold(text) in ("logic", "trigger", "a", *VOLTS) for text in labels[is_timed:])
    names += [f"D{n}" for n in range(len(names), width - is_timed)] if not names else ["trigger"]
    header = ["time"] * is_timed + names[: width - is_timed] if by_units else labels
    if len(header) != width or (not by_units and names[0] != "D0" and len(names) - 1 > width):
        return None
    rows = [row for row in grid.head[at:] if is_numeric(row)]
    clock, are_changes = _timed(at, rows, rate, cell(labels, 0)) if is_timed else (_counted(grid, at, rate), False)
    units = [text * (by_units and fold(text) != "logic") for text in labels]
    columns = columns_of(header, {0 if is_timed else -1: clock}, units)
    tick = 1 / rate if rate and are_changes else 0.0
    return FileLayout(columns, width, (";",), are_changes, tick, regular=not is_timed, probe=True)


def _hertz(match: re.Match[str]) -> float | None:
    return number(match[1], thousands="") * _PREFIXES[(match[2] or "").lower()] if is_number(match[1]) else None


def _counted(grid: FileRows, at: int, rate: float | None) -> TimeBase:
    if not rate:
        raise grid.error(at + 1, "it has neither times nor a sample rate. Export it with its header.")
    return TimeBase(at + 1, None, 1 / rate)


def _timed(at: int, rows: Sequence[Sequence[str]], rate: float | None, label: str) -> tuple[TimeBase, bool]:
    """Its clock, and whether rows that repeat were left out."""
    ticks = [number(row[0], thousands="") for row in rows]
    steps = {round(later - earlier, 9) for earlier, later in pairwise(ticks)}
    repeats = any(earlier[1:] == later[1:] for earlier, later in pairwise(rows[:-1]))
    scale = times.unit_size(label)
    if rate and 1e-3 < rate < 1e12:
        # The unit is the largest in which a sample takes at least 1, and each sample adds only the whole part of that.
        unit = 1 / rate if fold(label) == "samples" else scale or 1000.0 ** -max(math.ceil(math.log10(rate) / 3), 0)
        whole = math.floor(1 / (rate * unit) + 1e-9)
        scale = 1 / (rate * whole) if whole and all(tick % whole == 0 for tick in ticks) else unit
        if repeats and len(steps) == 1 and (step := min(steps)) > 0 and not 0.5 < step * scale * rate < 2:
            scale = None  # its times and its rate disagree
    return TimeBase(at + 1, 0, scale, unit="" if scale or not rate else label or "time"), not repeats and len(steps) > 1
