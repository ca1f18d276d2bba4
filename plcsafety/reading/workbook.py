"""The sheets of an XLSX file as rows of text."""

import io
import warnings
import zipfile
from collections.abc import Callable, Iterator
from datetime import date, time, timedelta
from functools import partial
from pathlib import Path
from typing import Any

import openpyxl

from plcsafety.errors import InputError
from plcsafety.reading import limits

Rows = Iterator[tuple[int, list[str]]]
_SHEET_ROWS = 1_048_576
_SHARED_PART_BYTES = 16 * limits.MB  # what is not a sheet is held in memory whole


def _damaged(path: Path, cause: Exception) -> InputError:
    return InputError(f"{path}: not a readable XLSX workbook ({cause}). Save it again, or as CSV.")


def sheets(data: bytes, path: Path) -> list[Callable[[], Rows]]:
    try:
        _refuse_bomb(data, path)
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        return [partial(_rows, sheet, path) for sheet in book.worksheets]
    except InputError:
        raise
    except Exception as cause:  # openpyxl lets whatever its parsers raise escape
        raise _damaged(path, cause) from None


def _refuse_bomb(data: bytes, path: Path) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
    size = sum(member.file_size for member in members)
    shared = sum(member.file_size for member in members if "worksheets/" not in member.filename)
    packed_too_well = size > limits.MB and size > limits.WORKBOOK_RATIO * len(data)
    if size > limits.WORKBOOK_BYTES or shared > _SHARED_PART_BYTES or packed_too_well:
        raise InputError(f"{path}: unpacks to {size // limits.MB} MB, which is past the limit. Save it as CSV.")


def _rows(sheet: Any, path: Path) -> Rows:
    try:
        sheet.reset_dimensions()  # some exporters declare a size that cuts the table short
        for line, cells in enumerate(sheet.iter_rows(), 1):
            if line > _SHEET_ROWS:
                raise ValueError("more rows than a sheet can have")
            yield line, [_text(cell) for cell in cells]
    except Exception as cause:
        raise _damaged(path, cause) from None


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return f"{value.total_seconds()!r} s"
    if isinstance(value, int | float) and not isinstance(value, bool) and "%" in cell.number_format:
        return f"{value * 100:.12g} %"
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        # A true number is not ambiguous, so keep 1.234 from being taken for a thousands group.
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    return str(value).replace("\u00a0", " ")
