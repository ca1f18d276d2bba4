"""The cells of a cause-and-effect matrix as a grid, for the terminal, the report and the spreadsheet."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from plcsafety.checks import Cell
from plcsafety.language.translation import _


def legend() -> str:
    """Return the text that explains the signs of `cell_text`."""
    return _(
        "Numbers are the longest stop times in ms. · stayed on, as it should. ✗ failed: the effect stayed on, came on, "
        "went off too late, or went off where the matrix has no cross. x? should go off and ? should stay on, but the "
        "test did not show it. – is waived."
    )


@dataclass(frozen=True, slots=True)
class Grid:
    """A row for each cause, with a cell for each effect."""

    causes: Sequence[str]
    effects: Sequence[str]
    rows: Sequence[Sequence[Cell]]

    @classmethod
    def of(cls, cells: Sequence[Cell]) -> "Grid":
        """Build the grid from cells that come row by row."""
        effects = list(dict.fromkeys(cell.effect for cell in cells))
        rows = [cells[first : first + len(effects)] for first in range(0, len(cells), len(effects))]
        return cls([row[0].cause for row in rows], effects, rows)

    def to_json(self) -> dict[str, Any]:
        rows = [[(cell.verdict, cell_text(cell)) for cell in row] for row in self.rows]
        return {"causes": self.causes, "effects": self.effects, "rows": rows, "key": legend()}

    def in_strips(self, max_effects: int) -> Iterator["Grid"]:
        """Split a wide grid into parts of about equal width, each with all causes and at most `max_effects`."""
        strips = math.ceil(len(self.effects) / max(max_effects, 1))
        width = math.ceil(len(self.effects) / strips)
        for first in range(0, len(self.effects), width):
            columns = slice(first, first + width)
            yield Grid(self.causes, self.effects[columns], [row[columns] for row in self.rows])


def milliseconds(cell: Cell) -> int | None:
    """Return the longest that the stop can have taken, rounded up to a whole millisecond."""
    if not cell.measured:
        return None
    # Rounding first keeps a floating-point error from adding a millisecond.
    return math.ceil(round(1000 * cell.measured[1], 3))


def cell_text(cell: Cell) -> str:
    """Return what a cell shows. It can be read without colour: see `legend`."""
    must_go_off = cell.expected == "off"
    stop_time = milliseconds(cell)
    if cell.verdict == "fail":
        return f"✗{stop_time or _('on')}" if must_go_off else f"✗{_('off')}"
    if cell.verdict == "pass":
        return str(stop_time) if must_go_off else "·"
    if cell.verdict == "waived":
        return "–"
    return "x?" if must_go_off else "?"


def cell_reasons(cells: Sequence[Cell], at_most: int) -> list[str]:
    """Return a line for each cell that has a reason for not passing. The failures come first."""
    with_reason = [cell for cell in cells if cell.reason]
    with_reason.sort(key=lambda cell: cell.verdict != "fail")
    lines = [f"{cell.cause} → {cell.effect}: {cell.reason}" for cell in with_reason[:at_most]]
    if len(with_reason) > at_most:
        lines.append(f"and {len(with_reason) - at_most} more cells")
    return lines
