"""Measured protection times of a passive barrier, from a table."""

import re
from collections.abc import Sequence
from itertools import chain
from pathlib import Path

from plcsafety.project import quantities
from plcsafety.project.functions import Samples
from plcsafety.reading.tables import Heading, read_table

_NAMES = ("protectiontime", "protectiontimes", "time", "times", "schutzzeit", "zeit", "seconds", "t")
_VALUE = re.compile(r"[+-]?[\d.,]+(?:[eE][+-]?\d+)?\s*(?:ms|s|min|h)?")


def _is_named(header: Sequence[Heading]) -> bool:
    return any(h.name in _NAMES or h.unit.casefold() in quantities.TIME_UNITS for h in header)


def _is_single_value(header: Sequence[Heading]) -> bool:
    return len(header) == 1 and bool(_VALUE.fullmatch(header[0].text))


def read_samples(path: Path) -> Samples:
    """One column headed `protection time [s]`, or one bare column of times."""
    table = read_table(path, lambda h: _is_named(h) or _is_single_value(h), "a column 'protection time [s]'")
    rows, column, unit = table.rows, 0, ""
    if _is_named(table.header):
        named = [index for index, heading in enumerate(table.header) if _is_named([heading])]
        if len(named) > 1:
            raise table.error(table.line, "several columns hold times. Keep only the protection times.")
        column, unit = named[0], table.header[named[0]].unit
    else:
        rows = chain([(table.line, [table.header[0].text])], rows)
    times, assumed = [], False
    for line, cells in rows:
        bare = not cells[column][-1:].isalpha()
        assumed |= bare and not unit
        text = cells[column].replace(",", ".") + (f" {unit or 's'}" if bare else "")
        try:
            times.append(quantities.positive(quantities.duration)(text))
        except ValueError as problem:
            raise table.error(line, f"{problem}.") from None
    return Samples.model_construct(file=path.name, times=tuple(times), unit_assumed=assumed)
