"""Measured protection times of a passive barrier, from a table."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path

from plcsafety.findings import Finding
from plcsafety.project.functions import Samples
from plcsafety.project.quantities import TIME_UNITS, duration, positive, resolve_decimal_marks, unit_of
from plcsafety.reading.tables import Heading, Table, read_tables, with_units
from plcsafety.reading.text import fold

_NAMES = ("protectiontime", "protectiontimes", "time", "times", "schutzzeit", "zeit", "seconds", "t")
_SUMMARIES = {"total", "sum", "summe", "gesamt", "mean", "average", "mittelwert"}
_VALUE = re.compile(r"[+-]?[\d.,]+(?:[eE][+-]?\d+)?\s*(?:ms|s|min|h)?")
_time = positive(duration)


def _is_named(header: Sequence[Heading]) -> bool:
    return any(h.name in _NAMES or (unit_of(h.unit) in TIME_UNITS and not _VALUE.match(h.text)) for h in header)


def _is_single_value(header: Sequence[Heading]) -> bool:
    return len(header) == 1 and bool(_VALUE.fullmatch(header[0].text))


def read_samples(path: Path) -> tuple[Samples, list[Finding]]:
    """One column headed `protection time [s]`, or one bare column of times, on each visible sheet."""
    tables, notes = read_tables(path, lambda h: _is_named(h) or _is_single_value(h), "a column 'protection time [s]'")
    times, assumed = list[float](), False
    for table in tables:
        cells = list(_cells(table))
        assumed |= any(is_assumed for _, _, is_assumed in cells)
        times += _times(table, [(line, text) for line, text, _ in cells])
    return Samples.model_construct(file=path.name, times=tuple(times), unit_assumed=assumed), notes


def _cells(table: Table) -> Iterator[tuple[int, str, bool]]:
    """Each time with its line and a unit, and whether that unit is assumed."""
    if _is_named(table.header):
        if any(map(_is_single_value, table.above)):
            raise table.error(table.line, "there are times above this header. Move it to the top.")
        table = with_units(table, lambda heading, unit: not any(map(str.isdigit, unit)))
        named = [index for index, heading in enumerate(table.header) if _is_named([heading])]
        if len(named) > 1:
            raise table.error(table.line, "several columns hold times. Keep only the protection times.")
        rows, column, unit = table.rows, named[0], unit_of(table.header[named[0]].unit)
    else:
        rows, column, unit = chain([(table.line, [table.header[0].text])], table.rows), 0, ""
    for line, cells in rows:
        if not cells[column] or not _SUMMARIES.isdisjoint(map(fold, cells)):
            raise table.error(line, "this row holds no measured time. Remove it.")
        is_bare = not cells[column][-1:].isalpha()
        yield line, cells[column] + (f" {unit or 's'}" if is_bare else ""), is_bare and not unit


def _times(table: Table, cells: Sequence[tuple[int, str]]) -> Iterator[float]:
    for (line, _), text in zip(cells, resolve_decimal_marks([text for _, text in cells]), strict=True):
        try:
            yield _time(text)
        except ValueError as problem:
            raise table.error(line, f"{problem}.") from None
