"""Reads and interpolates Table K.1 of ISO 13849-1, which gives the PFH by category, DCavg and MTTFd.

The bundled table is recalled, and was not compared with the standard. A project can supply its own.
"""

import math
from bisect import bisect_right
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from plcsafety.findings import Finding
from plcsafety.project.quantities import RATE_UNITS, TIME_UNITS, YEAR, plain_number, unit_of
from plcsafety.reading.tables import NO_UNIT, Heading, Table, read_tables, with_units
from plcsafety.reliability.bands import below
from plcsafety.reliability.worksheet import MissingData, Term, Worksheet, call
from plcsafety.resources import CONFIGS

BUNDLED = CONFIGS / "tables" / "iso13849-annex-k.csv"
_COLUMNS = ("cat2_dc60", "cat2_dc90", "cat3_dc60", "cat3_dc90", "cat4_dc99")
_MTTFD_HEADINGS = ("mttfdyears", "mttfd")


@dataclass(frozen=True, slots=True)
class AnnexK:
    """Table K.1, as read from a file.

    Attributes:
        recalled: Whether this is the bundled table.
        columns: For each column, its rows: the MTTFd in years, and the PFH per hour.
    """

    file: str
    recalled: bool
    columns: Mapping[str, tuple[tuple[float, float], ...]]
    findings: tuple[Finding, ...] = ()

    def look_up(self, sheet: Worksheet, column: str, mttfd: Term) -> Term:
        """Return the PFH, interpolating log PFH in log MTTFd. Beyond the last row, the last row counts."""
        rows = self.columns[column]
        if below(mttfd.value, rows[0][0]):
            raise MissingData(
                f"{self.file} has no row of {column} for {mttfd.value:.3g} a. Complete the 'annex_k' table."
            )
        index = max(bisect_right(rows, (mttfd.value, math.inf)) - 1, 0)
        around = rows[index : index + 2]
        pfhs = [sheet.let(f"K({column}, {years:g} a)", pfh, "/h", self.file) for years, pfh in around]
        if len(pfhs) == 1:
            return pfhs[0]
        start_pfh, end_pfh = pfhs
        start_years = around[0][0]
        end_years = around[1][0]
        fraction = call("ln", math.log, mttfd / start_years) / call("ln", math.log, Term(end_years) / start_years)
        return sheet.let(f"K({column})", start_pfh * (end_pfh / start_pfh) ** fraction, "/h")


def read_annex_k(path: Path) -> AnnexK:
    """Read the table from CSV or XLSX. It can continue over several sheets, or have a sheet for each category."""
    wanted = f"the columns mttfd_years, {', '.join(_COLUMNS)}"
    tables, notes = read_tables(path, lambda header: any(h.name in _MTTFD_HEADINGS for h in header), wanted)
    columns: dict[str, list[tuple[float, float]]] = {name: [] for name in _COLUMNS}
    for table in tables:
        for line, name, years, pfh in _entries(with_units(table, _is_unit)):
            last_years, last_pfh = columns[name][-1] if columns[name] else (0.0, 1.0)
            if not (years > last_years and 0 < pfh <= last_pfh):
                raise table.error(line, f"{name}: MTTFd must rise and PFH must not, from row to row. Check this one.")
            columns[name].append((years, pfh))
    if not all(columns.values()):
        raise tables[0].error(tables[0].line, f"the table needs {wanted}, each with values.")
    return AnnexK(path.name, path == BUNDLED, {name: tuple(rows) for name, rows in columns.items()}, tuple(notes))


def _is_unit(heading: Heading, unit: str) -> bool:
    """Return whether a cell is a unit and not a number. The only digit in a unit is that of "1/h"."""
    return not any(character.isdigit() for character in unit_of(unit).removeprefix("1/"))


def _unit_factor(table: Table, index: int, units: Mapping[str, float], default: float) -> float:
    """Return the factor that converts a column's values to the unit whose size is `default`."""
    heading = table.header[index]
    unit = unit_of(heading.unit)
    if unit and unit not in units:
        raise table.error(table.line, f"'{heading.text}' has the unknown unit '{heading.unit}'. Use a and 1/h.")
    return units[unit] / default if unit else 1.0


def _entries(table: Table) -> Iterator[tuple[int, str, float, float]]:
    """Yield the line, the column, the MTTFd in years and the PFH of each cell that is filled."""
    mttfd_index = table.column(*_MTTFD_HEADINGS) or 0
    mttfd_factor = _unit_factor(table, mttfd_index, TIME_UNITS, YEAR)
    indexes = {}
    for name in _COLUMNS:
        index = table.column(name)
        if index is not None:
            indexes[name] = index
    pfh_factors = {name: _unit_factor(table, index, RATE_UNITS, 1.0) for name, index in indexes.items()}
    for line, cells in table.rows:
        for name, index in indexes.items():
            if cells[index] in NO_UNIT:  # an empty cell, or a dash
                continue
            try:
                mttfd = plain_number(cells[mttfd_index])
                pfh = plain_number(cells[index])
            except ValueError as problem:
                raise table.error(line, f"{problem}.") from None
            yield line, name, mttfd * mttfd_factor, pfh * pfh_factors[name]
