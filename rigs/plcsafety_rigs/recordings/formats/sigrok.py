"""sigrok-cli and PulseView. The reader follows what sigrok-cli 0.7.2 writes."""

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
    find_rows,
    starts_with_number,
    trimmed,
)
from plcsafety_rigs.recordings.grid import FileRows
from plcsafety_rigs.recordings.source import TimeBase

_RATE = re.compile(r"\W*(?:META )?samplerate:\s*(\d[\d.,]{0,20}?)[,;\s]*(?:([kMG]?)Hz)?\W*", re.IGNORECASE)
_CHANNELS = re.compile(r"\W*channels \(\d+/\d+\):(.*)", re.IGNORECASE)
_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}
_TIMES = ("time", "samples", "seconds", "milliseconds", "microseconds", "nanoseconds", "picoseconds")


def layout(grid: FileRows) -> FileLayout | None:
    data_at = next(find_rows(grid, lambda row: all(map(is_number, trimmed(row)))), None)
    if data_at is None:
        return None
    lines_above = grid.lines[:data_at]
    width = len(trimmed(grid.head[data_at]))
    rate = _sample_rate(lines_above)
    names = _channel_names(lines_above)
    # The line above the data is a comment or a row of labels. A label is a name or a unit.
    has_labels = data_at > 0 and not re.match(r'"?;|META|.*: ', lines_above[-1])
    labels = trimmed(grid.head[data_at - 1]) if has_labels else []
    has_signature = any("libsigrok" in line or line.startswith("META ") for line in lines_above)
    is_sigrok = "logic" in map(fold, labels) or names or has_signature
    if not is_sigrok or len(labels) not in (0, width):
        return None

    has_times = fold(labels[0]) in _TIMES if labels else len(names) == width - 1
    time_header = ["time"] if has_times else []
    channel_count = width - len(time_header)
    labels_are_units = all(fold(text) in ("logic", "trigger", "a", *VOLTS) for text in labels[len(time_header) :])
    names = [*names, "trigger"] if names else [f"D{n}" for n in range(channel_count)]
    header = time_header + names[:channel_count] if labels_are_units else labels
    if len(header) != width:
        return None
    if not labels_are_units and names[0] != "D0" and len(names) - 1 > width:
        return None

    if has_times:
        rows = [row for row in grid.head[data_at:] if starts_with_number(row)]
        clock, are_changes = _clock_from_times(data_at, rows, rate, cell(labels, 0))
    else:
        clock = _clock_from_rate(grid, data_at, rate)
        are_changes = False
    units = [text if labels_are_units and fold(text) != "logic" else "" for text in labels]
    columns = columns_of(header, {0 if has_times else -1: clock}, units)
    tick = 1 / rate if rate and are_changes else 0.0
    return FileLayout(columns, width, (";",), are_changes, tick, regular=not has_times, probe=True)


def _sample_rate(lines: Sequence[str]) -> float | None:
    """Return the sample rate in Hz that the comments give."""
    for line in lines:
        if match := _RATE.fullmatch(line[:200]):
            prefix = _PREFIXES[(match[2] or "").lower()]
            return number(match[1], thousands="") * prefix if is_number(match[1]) else None
    return None


def _channel_names(lines: Sequence[str]) -> list[str]:
    for line in lines:
        if match := _CHANNELS.fullmatch(line[:4000]):
            names = (text.strip(' "') for text in re.split(r"[,;\t]", match[1]))
            return [name for name in names if name]
    return []


def _clock_from_rate(grid: FileRows, data_at: int, rate: float | None) -> TimeBase:
    if not rate:
        raise grid.error(data_at + 1, "it has neither times nor a sample rate. Export it with its header.")
    return TimeBase(data_at + 1, None, 1 / rate)


def _clock_from_times(
    data_at: int, rows: Sequence[Sequence[str]], rate: float | None, label: str
) -> tuple[TimeBase, bool]:
    """Return the time base, and whether the file leaves out rows that repeat the one before."""
    ticks = [number(row[0], thousands="") for row in rows]
    steps = {round(later - earlier, 9) for earlier, later in pairwise(ticks)}
    has_repeats = any(earlier[1:] == later[1:] for earlier, later in pairwise(rows[:-1]))
    scale = times.unit_size(label)
    if rate and 1e-3 < rate < 1e12:
        # sigrok uses the largest unit in which a sample takes at least 1. It adds only the whole
        # part for each sample: at 24 kHz the times rise by 41 µs, and not by 41.67 µs.
        largest_unit = 1000.0 ** -max(math.ceil(math.log10(rate) / 3), 0)
        unit = 1 / rate if fold(label) == "samples" else scale or largest_unit
        ticks_per_sample = math.floor(1 / (rate * unit) + 1e-9)
        if ticks_per_sample and all(tick % ticks_per_sample == 0 for tick in ticks):
            scale = 1 / (rate * ticks_per_sample)
        else:
            scale = unit
        if has_repeats and len(steps) == 1:
            (step,) = steps
            if step > 0 and not 0.5 < step * scale * rate < 2:
                scale = None  # the times and the rate disagree
    unknown_unit = "" if scale or not rate else label or "time"
    return TimeBase(data_at + 1, 0, scale, unit=unknown_unit), not has_repeats and len(steps) > 1
