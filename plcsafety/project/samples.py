"""Reads the measured protection times of a passive barrier from a table."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from plcsafety.findings import Finding
from plcsafety.project.functions import Samples
from plcsafety.project.quantities import TIME_UNITS, duration, positive, resolve_decimal_marks, unit_of
from plcsafety.reading.tables import Heading, Table, read_tables, with_units
from plcsafety.reading.text import fold

_TIME_HEADINGS = ("protectiontime", "protectiontimes", "time", "times", "schutzzeit", "zeit", "seconds", "t")
_SUMMARY_LABELS = {"total", "sum", "summe", "gesamt", "mean", "average", "mittelwert"}
_VALUE = re.compile(r"[+-]?[\d.,]+(?:[eE][+-]?\d+)?\s*(?:ms|s|min|h)?")
_parse_time = positive(duration)


class _TimeCell(NamedTuple):
    line: int
    text: str  # with its unit
    unit_assumed: bool


def _is_time_heading(heading: Heading) -> bool:
    if heading.name in _TIME_HEADINGS:
        return True
    return unit_of(heading.unit) in TIME_UNITS and not _VALUE.match(heading.text)


def _has_time_heading(header: Sequence[Heading]) -> bool:
    return any(map(_is_time_heading, header))


def _is_single_value(header: Sequence[Heading]) -> bool:
    return len(header) == 1 and bool(_VALUE.fullmatch(header[0].text))


def _starts_table(header: Sequence[Heading]) -> bool:
    return _has_time_heading(header) or _is_single_value(header)


def read_samples(path: Path) -> tuple[Samples, list[Finding]]:
    """Read every visible sheet. Each has a column `protection time [s]`, or just one column of times."""
    tables, notes = read_tables(path, _starts_table, "a column 'protection time [s]'")
    times: list[float] = []
    unit_assumed = False
    for table in tables:
        cells = list(_time_cells(table))
        unit_assumed |= any(cell.unit_assumed for cell in cells)
        times += _parse_times(table, cells)
    return Samples.model_construct(file=path.name, times=tuple(times), unit_assumed=unit_assumed), notes


def _time_cells(table: Table) -> Iterator[_TimeCell]:
    if _has_time_heading(table.header):
        if any(map(_is_single_value, table.above)):
            raise table.error(table.line, "there are times above this header. Move it to the top.")
        table = with_units(table, lambda heading, unit: not any(map(str.isdigit, unit)))
        columns = [index for index, heading in enumerate(table.header) if _is_time_heading(heading)]
        if len(columns) > 1:
            raise table.error(table.line, "several columns hold times. Keep only the protection times.")
        rows = table.rows
        column = columns[0]
        unit = unit_of(table.header[column].unit)
    else:
        # There is no heading, so the row that was taken as the header is the first time.
        rows = chain([(table.line, [table.header[0].text])], table.rows)
        column = 0
        unit = ""
    for line, cells in rows:
        text = cells[column]
        if not text or not _SUMMARY_LABELS.isdisjoint(map(fold, cells)):
            raise table.error(line, "this row holds no measured time. Remove it.")
        if text[-1].isalpha():
            yield _TimeCell(line, text, unit_assumed=False)
        else:
            yield _TimeCell(line, f"{text} {unit or 's'}", unit_assumed=not unit)


def _parse_times(table: Table, cells: Sequence[_TimeCell]) -> Iterator[float]:
    texts = resolve_decimal_marks([cell.text for cell in cells])
    for cell, text in zip(cells, texts, strict=True):
        try:
            yield _parse_time(text)
        except ValueError as problem:
            raise table.error(cell.line, f"{problem}.") from None
