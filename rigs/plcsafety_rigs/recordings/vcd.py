"""Reads a value change dump (VCD), as PulseView and GTKWave write it."""

import io
import math
import re
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from vcd.reader import Token, TokenKind, VCDParseError, tokenize

from plcsafety.errors import InputError
from plcsafety.reading import limits
from plcsafety.reading.text import read_text
from plcsafety_rigs.recordings.source import Column, ReadOptions, Series, TimeBase

_UNITS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "ps": 1e-12, "fs": 1e-15, "as": 1e-18, "zs": 1e-21}
_CHANGE_TOKENS = (TokenKind.CHANGE_SCALAR, TokenKind.CHANGE_VECTOR, TokenKind.CHANGE_REAL)
_DECLARATION = re.compile(r"\s*\$(timescale|var|scope|enddefinitions)\b")


def is_vcd(lines: Sequence[str]) -> bool:
    return any(map(_DECLARATION.match, lines))


@dataclass(slots=True)
class _Changes:
    """The changes of one variable. NaN stands for the states x and z."""

    times: "array[float]" = field(default_factory=lambda: array("d"))
    values: "array[float]" = field(default_factory=lambda: array("d"))

    def add(self, time: float, value: float) -> None:
        if self.times and self.times[-1] == time:  # of several changes at one time, the last counts
            self.times.pop()
            self.values.pop()
        if not self.values or value != self.values[-1]:
            self.times.append(time)
            self.values.append(value)


def _tokens(path: Path) -> Iterator[Token]:
    text = read_text(path, limits.TABLE_BYTES)
    if text.startswith("META "):  # sigrok puts a line of its own first
        text = "\n" + text.partition("\n")[2]
    try:
        yield from tokenize(io.BytesIO(text.encode("ascii", "replace") + b"\n"))
    except (VCDParseError, ValueError, LookupError) as cause:
        raise InputError(f"{path}:{cause}: not a value change dump. Export it again.") from None


def _value(value: object) -> float:
    if isinstance(value, str):
        return float(value) if value in ("0", "1") else math.nan
    return float(value) if isinstance(value, int | float) and abs(value) < 1e300 else math.nan


class VcdSource:
    """The `Source` for a VCD file. The whole file is parsed when it is opened."""

    format = "vcd"
    probe = False
    notes = ()

    def __init__(self, path: Path) -> None:
        self.paths = (path,)
        self.label = str(path)
        self._changes: dict[Column, _Changes] = {}
        by_code: dict[str, _Changes] = {}
        declared: set[tuple[str, str]] = set()
        tick: float | None = None  # the timescale, in seconds
        start: float | None = None
        now = 0.0
        for token in _tokens(path):
            data: Any = token.data
            if token.kind is TokenKind.TIMESCALE:
                tick = int(getattr(data.magnitude, "value", data.magnitude)) * _UNITS[data.unit.value]
            elif token.kind is TokenKind.VAR and (data.reference, data.id_code) not in declared:
                declared.add((data.reference, data.id_code))
                column = Column(data.reference, data.reference, "", len(self._changes), TimeBase(1, None, 1.0))
                self._changes[column] = by_code.setdefault(data.id_code, _Changes())
            elif token.kind is TokenKind.CHANGE_TIME:
                if not tick or data > 1e30 or tick > 1e3:
                    raise InputError(f"{path}:{token.span.start.line}: no usable $timescale or time. Export it again.")
                if start is not None and round(data * tick, 12) < now:
                    raise InputError(
                        f"{path}:{token.span.start.line}: time runs backwards here. Look for joined files."
                    )
                now = round(data * tick, 12)
                start = now if start is None else start
            elif token.kind in _CHANGE_TOKENS and data.id_code in by_code:
                by_code[data.id_code].add(now, _value(data.value))
        if start is None or not tick or now <= start or not self._changes:
            raise InputError(f"{path}: it covers no time. Record for longer.")
        self.columns = list(self._changes)
        self._tick = tick
        self._start = start
        self._end = now

    def read(self, columns: Sequence[Column], reading: ReadOptions) -> dict[Column, Series]:
        return {column: self._series(self._changes[column], reading.on_change) for column in columns}

    def _series(self, changes: _Changes, exact: bool) -> Series:
        """An edge lies within one tick before its time, unless the user says that it is `exact`."""
        time = np.maximum(np.array(changes.times), self._start)
        values = np.array(changes.values)
        if not len(time) or time[0] > self._start:  # the value is unknown until its first change
            time = np.append(self._start, time)
            values = np.append(math.nan, values)
        time = np.append(time, self._end)
        values = np.append(values, values[-1])
        tick = 0.0 if exact else self._tick
        digits = self._tick if exact else 0.0
        return Series(time, values, lambda row: self.label, changes=True, tick=tick, digits=digits)
