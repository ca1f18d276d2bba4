"""Writes records as an Excel workbook."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from plcsafety.checks import Cell
from plcsafety.grid import Grid, cell_text, legend, milliseconds
from plcsafety.reading.text import xml_safe
from plcsafety.records.store.record import Record

_COLOURS = {"pass": "DDF0E3", "fail": "F6B8B3", "inconclusive": "FCEBC4", "waived": "E5E5E5"}
_FILLS = {verdict: PatternFill("solid", start_color=colour) for verdict, colour in _COLOURS.items()}
_CENTRED = Alignment("center")
_VERTICAL = Alignment("center", textRotation=90)
_BOLD = Font(bold=True)


def _cell(sheet: Any, value: Any, **style: object) -> Any:
    if not isinstance(value, str) and not style:
        return value
    cell = WriteOnlyCell(sheet, xml_safe(value) if isinstance(value, str) else value)
    if isinstance(value, str):
        cell.data_type = "s"  # otherwise a leading = would make it a formula
    for name, setting in style.items():
        setattr(cell, name, setting)
    return cell


def _matrix_cell(sheet: Any, cell: Cell) -> Any:
    if cell.verdict == "pass" and cell.expected == "on":
        return _cell(sheet, cell_text(cell), alignment=_CENTRED)
    # A stop time is written as a number, so that the user can calculate with it.
    value = milliseconds(cell) if cell.verdict == "pass" else cell_text(cell)
    return _cell(sheet, value, alignment=_CENTRED, fill=_FILLS[cell.verdict])


class RecordsWorkbook:
    """A workbook with one sheet for all checks, and one for each matrix. It is written row by row."""

    def __init__(self, columns: Sequence[str]) -> None:
        self._book = Workbook(write_only=True)
        self._records = self._book.create_sheet("Records")
        self._records.freeze_panes = "A2"
        self._records.append(columns)

    def add_rows(self, rows: Iterable[Sequence[object]]) -> None:
        for row in rows:
            self._records.append([_cell(self._records, value) for value in row])

    def add_grid(self, record: Record, grid: Grid) -> None:
        sheet = self._book.create_sheet(f"Matrix {record.id}")
        # The names of the causes and effects stay visible when scrolling, and are printed on each page.
        sheet.freeze_panes = "B3"
        sheet.print_title_rows = "2:2"
        sheet.print_title_cols = "A:A"
        sheet.column_dimensions["A"].width = max(map(len, grid.causes)) + 3
        for number in range(len(grid.effects)):
            sheet.column_dimensions[get_column_letter(number + 2)].width = 6
        evidence = "SIMULATED" if record.simulated else record.evidence
        title = f"{record.test} on {record.machine}, {record.performed:%Y-%m-%d %H:%M}: {record.verdict} ({evidence})"
        sheet.append([_cell(sheet, title, font=_BOLD)])
        sheet.append(["Cause", *(_cell(sheet, effect, alignment=_VERTICAL) for effect in grid.effects)])
        for cause, row in zip(grid.causes, grid.rows, strict=True):
            sheet.append([_cell(sheet, cause), *(_matrix_cell(sheet, cell) for cell in row)])
        sheet.append([])
        sheet.append([legend()])
        sheet.close()  # otherwise each sheet would hold a temporary file open

    def save(self, path: Path) -> None:
        self._book.save(path)
