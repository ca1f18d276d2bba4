"""Prints the results of a cause-and-effect matrix as a grid."""

import shutil
from collections.abc import Sequence

from plcsafety.checks import Cell
from plcsafety.cli.output import Verdict, print_line
from plcsafety.grid import Grid, cell_reasons, cell_text, legend

_PIPE_WIDTH = 120  # characters, where there is no terminal
_MAX_LISTED_PROBLEMS = 10


def show_grid(cells: Sequence[Cell]) -> None:
    """Print a row for each cause. If the effects' names do not fit, the columns are numbered."""
    if not cells:
        return
    grid = Grid.of(cells)
    cause_width = max(map(len, grid.causes))
    available = shutil.get_terminal_size((_PIPE_WIDTH, 0)).columns - cause_width - 1
    cell_width = max(3, *(len(cell_text(cell)) for cell in cells)) + 1

    headings = {effect: effect for effect in grid.effects}
    widths = {effect: max(len(effect) + 2, cell_width) for effect in grid.effects}
    names_fit = sum(widths.values()) <= available
    if not names_fit:
        headings = {effect: str(number) for number, effect in enumerate(grid.effects, 1)}
        widths = {effect: max(len(heading), cell_width) for effect, heading in headings.items()}

    columns_per_table = len(grid.effects) if names_fit else available // cell_width
    for table in grid.in_strips(columns_per_table):
        print_line()
        if not names_fit:
            print_line("Effects: ", ", ".join(f"{headings[effect]} {effect}" for effect in table.effects))
        header = [headings[effect].rjust(widths[effect]) for effect in table.effects]
        print_line("Cause".ljust(cause_width), *header, style="bold")
        for cause, row in zip(table.causes, table.rows, strict=True):
            texts = [Verdict(cell.verdict, cell_text(cell).rjust(widths[cell.effect])) for cell in row]
            print_line(cause.ljust(cause_width), *texts)
    print_line(legend(), style="dim")
    for line in cell_reasons(cells, _MAX_LISTED_PROBLEMS):
        print_line(f"  {line}")
