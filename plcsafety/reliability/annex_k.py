"""Table K.1 of ISO 13849-1: PFH by category, DCavg and MTTFd."""

import math
from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from plcsafety.reading.tables import read_table
from plcsafety.reading.values import number
from plcsafety.reliability.bands import below
from plcsafety.reliability.worksheet import Missing, Term, Worksheet, call
from plcsafety.resources import CONFIGS

BUNDLED = CONFIGS / "tables" / "iso13849-annex-k.csv"
_COLUMNS = ("cat2_dc60", "cat2_dc90", "cat3_dc60", "cat3_dc90", "cat4_dc99")


@dataclass(frozen=True, slots=True)
class AnnexK:
    file: str
    recalled: bool
    columns: Mapping[str, tuple[tuple[float, float], ...]]  # rows of MTTFd in years and PFH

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
    wanted = f"the columns mttfd_years, {', '.join(_COLUMNS)}"
    table = read_table(path, lambda header: any(h.name in ("mttfdyears", "mttfd") for h in header), wanted)
    indexes = {name: table.column(name) for name in _COLUMNS}
    years_index = table.column("mttfd_years", "mttfd") or 0
    columns: dict[str, list[tuple[float, float]]] = {name: [] for name in _COLUMNS}
    for line, cells in table.rows:
        for name, index in indexes.items():
            if index is None or not cells[index]:
                continue
            try:
                years, pfh = number(cells[years_index]), number(cells[index])
            except ValueError as problem:
                raise table.error(line, f"{problem}.") from None
            last_years, last_pfh = columns[name][-1] if columns[name] else (0.0, 1.0)
            if not (years > last_years and 0 < pfh <= last_pfh):
                raise table.error(line, f"{name}: MTTFd must rise and PFH must not, from row to row. Check this one.")
            columns[name].append((years, pfh))
    if not all(columns.values()):
        raise table.error(table.line, f"the table needs {wanted}, each with values.")
    return AnnexK(path.name, path == BUNDLED, {name: tuple(rows) for name, rows in columns.items()})
