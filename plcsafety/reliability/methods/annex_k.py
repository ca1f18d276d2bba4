"""Table K.1 of ISO 13849-1: PFH by category, DCavg and MTTFd."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from plcsafety.findings import Finding
from plcsafety.project.quantities import RATE_UNITS, TIME_UNITS, YEAR, plain_number, unit_of
from plcsafety.reading.tables import NO_UNIT, Heading, Table, read_tables, with_units
from plcsafety.reliability.bands import below
from plcsafety.reliability.worksheet import Missing, Term, Worksheet, call
from plcsafety.resources import CONFIGS

BUNDLED = CONFIGS / "tables" / "iso13849-annex-k.csv"
_COLUMNS = ("cat2_dc60", "cat2_dc90", "cat3_dc60", "cat3_dc90", "cat4_dc99")
_YEARS = ("mttfdyears", "mttfd")


@dataclass(frozen=True, slots=True)
class AnnexK:
    file: str
    recalled: bool
    columns: Mapping[str, tuple[tuple[float, float], ...]]  # rows of MTTFd in years and PFH
    findings: tuple[Finding, ...] = ()

    def look_up(self, sheet: Worksheet, column: str, mttfd: Term) -> Term:
        """Log PFH interpolated in log MTTFd. Past the last row, the last row counts."""
        rows = self.columns[column]
        if below(mttfd.value, rows[0][0]):
            raise Missing(f"{self.file} has no row of {column} for {mttfd.value:.3g} a. Complete the 'annex_k' table.")
        index = max(bisect_right(rows, (mttfd.value, math.inf)) - 1, 0)
        around = rows[index : index + 2]
        low, *high = (sheet.let(f"K({column}, {years:g} a)", pfh, "/h", self.file) for years, pfh in around)
        if not high:
            return low
        start, end = around[0][0], around[1][0]
        way = call("ln", math.log, mttfd / start) / call("ln", math.log, Term(end) / start)
        return sheet.let(f"K({column})", low * (high[0] / low) ** way, "/h")


def read_annex_k(path: Path) -> AnnexK:
    """The table can run on over several sheets, or give each category one."""
    wanted = f"the columns mttfd_years, {', '.join(_COLUMNS)}"
    tables, notes = read_tables(path, lambda header: any(h.name in _YEARS for h in header), wanted)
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
    return not any(character.isdigit() for character in unit_of(unit).removeprefix("1/"))


def _size(table: Table, index: int, units: Mapping[str, float], default: float) -> float:
    heading = table.header[index]
    unit = unit_of(heading.unit)
    if unit and unit not in units:
        raise table.error(table.line, f"'{heading.text}' has the unknown unit '{heading.unit}'. Use a and 1/h.")
    return units[unit] / default if unit else 1.0


def _entries(table: Table) -> Iterator[tuple[int, str, float, float]]:
    """Line, column, MTTFd in years and PFH."""
    first = table.column(*_YEARS) or 0
    year = _size(table, first, TIME_UNITS, YEAR)
    indexes = {name: index for name in _COLUMNS if (index := table.column(name)) is not None}
    sizes = {name: _size(table, index, RATE_UNITS, 1.0) for name, index in indexes.items()}
    for line, cells in table.rows:
        for name, index in indexes.items():
            if cells[index] in NO_UNIT:
                continue
            try:
                years, pfh = plain_number(cells[first]), plain_number(cells[index])
            except ValueError as problem:
                raise table.error(line, f"{problem}.") from None
            yield line, name, years * year, pfh * sizes[name]
