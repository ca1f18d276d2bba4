"""A matrix's cells laid out as its grid, for the terminal, the report and the spreadsheet."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from plcsafety.checks import Cell
from plcsafety.language.translation import _


def key() -> str:
    return _(
        "A number is a cross that held: the most milliseconds until the effect was off. · stayed on, as it should. "
        "✗ failed: it stayed or came on, was late, or went off without a cross. x? and ? were not shown, with a "
        "cross and without. – is waived."
    )


@dataclass(frozen=True, slots=True)
class Grid:
    causes: Sequence[str]
    effects: Sequence[str]
    rows: Sequence[Sequence[Cell]]

    @classmethod
    def of(cls, cells: Sequence[Cell]) -> "Grid":
        """From cells that come row by row."""
        effects = list(dict.fromkeys(cell.effect for cell in cells))
        rows = [cells[at : at + len(effects)] for at in range(0, len(cells), len(effects))]
        return cls([row[0].cause for row in rows], effects, rows)

    def to_json(self) -> dict[str, Any]:
        rows = [[(cell.verdict, shown(cell)) for cell in row] for row in self.rows]
        return {"causes": self.causes, "effects": self.effects, "rows": rows, "key": key()}

    def in_strips(self, most: int) -> Iterator["Grid"]:
        """Cut into even strips of no more than that many effects."""
        size = math.ceil(len(self.effects) / math.ceil(len(self.effects) / max(most, 1)))
        for at in range(0, len(self.effects), size):
            yield Grid(self.causes, self.effects[at : at + size], [row[at : at + size] for row in self.rows])


def milliseconds(cell: Cell) -> int | None:
    """The upper end of its bracket, rounded up."""
    return math.ceil(round(1000 * cell.measured[1], 3)) if cell.measured else None


def shown(cell: Cell) -> str:
    """It reads without colour."""
    is_cross, time = cell.expected == "off", milliseconds(cell)
    if cell.verdict == "fail":
        return f"✗{time or _('on')}" if is_cross else f"✗{_('off')}"
    if cell.verdict == "pass":
        return str(time) if is_cross else "·"
    return "–" if cell.verdict == "waived" else "x?" if is_cross else "?"


def troubles(cells: Sequence[Cell], most: int) -> list[str]:
    """Why cells failed or are in doubt, the failures first."""
    told = sorted((cell for cell in cells if cell.reason), key=lambda cell: cell.verdict != "fail")
    lines = [f"{cell.cause} → {cell.effect}: {cell.reason}" for cell in told[:most]]
    return lines + [f"and {len(told) - most} more cells"] * (len(told) > most)
