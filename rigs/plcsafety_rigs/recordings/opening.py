"""Recognises a file's format by its content, and groups files into recordings."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from plcsafety.errors import InputError
from plcsafety.reading import limits
from plcsafety.reading.text import read_bytes
from plcsafety_rigs.recordings.formats import FORMATS
from plcsafety_rigs.recordings.formats.layout import FileLayout
from plcsafety_rigs.recordings.grid import FileRows, TextFile, beginning_of, sheet_grid
from plcsafety_rigs.recordings.source import Column, ReadOptions, Series, Source
from plcsafety_rigs.recordings.tabular import TableSource

_CHANNEL = re.compile(r"(?:CH|(?<![a-z])[Cc]h) ?\d")
_OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"  # of .xls files, and of encrypted .xlsx files
_ZIP_SIGNATURE = b"PK\x03\x04"


class NoRecording(InputError):
    """The file is in no format that is known."""


@dataclass(frozen=True, slots=True)
class Opened:
    """The recordings in one file.

    Attributes:
        sources: One recording for a text file, and one for each usable sheet of a workbook.
        skipped: A message for each sheet that is not used.
        hidden: Those of the messages that are about hidden sheets.
    """

    sources: list[Source]
    skipped: list[str] = field(default_factory=list)
    hidden: list[str] = field(default_factory=list)


def open_file(path: Path) -> Opened:
    beginning = beginning_of(path)
    if beginning.startswith(_OLE_SIGNATURE):
        raise InputError(f"{path}: an old or encrypted Excel file. Save it as .xlsx or .csv, with no password.")
    opened = _open_workbook(path) if beginning.startswith(_ZIP_SIGNATURE) else _open_text(path, beginning)
    if not opened.sources:
        hidden = "".join(f" {message}" for message in opened.hidden)
        raise NoRecording(
            f"{path}:1: no header row found. The table needs a column 'time', and one for each role.{hidden}"
        )
    return opened


def _open_text(path: Path, beginning: bytes) -> Opened:
    from plcsafety_rigs.recordings.vcd import VcdSource, is_vcd

    text = TextFile(path, beginning)
    if is_vcd(text.lines) or path.suffix.lower() == ".vcd":
        return Opened([VcdSource(path)])
    grid = cache(text.grid)
    source = _recognise(lambda delimiters: [grid(delimiter) for delimiter in delimiters])
    return Opened([source] if source else [])


def _open_workbook(path: Path) -> Opened:
    from plcsafety.reading.workbook import sheets

    opened = Opened([])
    found = sheets(read_bytes(path, limits.TABLE_BYTES), path)
    for sheet in found:
        if sheet.hidden:
            message = f"The hidden sheet '{sheet.name}' was skipped."
            opened.skipped.append(message)
            opened.hidden.append(message)
            continue
        grid = sheet_grid(path, f"{path}[{sheet.name}]" if len(found) > 1 else str(path), sheet.rows)
        if source := _recognise(lambda delimiters: [grid]):  # noqa: B023
            opened.sources.append(source)
        elif any(map(any, grid.head)):
            opened.skipped.append(f"The sheet '{sheet.name}' has no column 'time', and was skipped.")
    return opened


def _recognise(grids: Callable[[str], list[FileRows]]) -> Source | None:
    """Try each format with each of its delimiters. `grids` splits the file by the given delimiters."""
    for name, layout_of, delimiters in FORMATS:
        fitting = []
        errors = []
        for grid in grids(delimiters):
            try:
                layout = layout_of(grid)
            except InputError as error:
                errors.append(error)
                continue
            if layout and layout.columns:
                fitting.append((grid, layout))
        if fitting:
            grid, layout = max(fitting, key=lambda pair: _fit(*pair))
            return TableSource(grid, name, layout)
        # An error may only mean that the delimiter was wrong, so it counts only if none fits.
        if errors:
            raise errors[0]
    return None


def _fit(grid: FileRows, layout: FileLayout) -> int:
    """The delimiter that gives the most columns wins. A space comes last, as it also splits names."""
    return 0 if grid.delimiter == " " else len(layout.columns)


class _OneShot:
    """One shot of an oscilloscope that saved each channel in a file of its own."""

    def __init__(self, sources: Sequence[Source]) -> None:
        self._sources = sources
        self.format = sources[0].format
        self.probe = True
        self.paths = tuple(path for source in sources for path in source.paths)
        self.label = " + ".join(source.label for source in sources)
        self.columns = [column for source in sources for column in source.columns]
        self.notes = ["These files were read as the channels of one shot."]

    def read(self, columns: Sequence[Column], reading: ReadOptions) -> dict[Column, Series]:
        found: dict[Column, Series] = {}
        for source in self._sources:
            if source.columns[0] in columns:
                found |= source.read(source.columns, reading)
        times = [series.time for series in found.values()]
        step = max(float(time[1] - time[0]) for time in times)
        if any(abs(time[end] - times[0][end]) > 2 * step for time in times for end in (0, -1)):
            raise InputError(
                f"{self.label}: their times differ, so they are not from one shot. Save all channels at once."
            )
        return found


def recordings_among(sources: Sequence[Source]) -> Iterator[Source]:
    """Yield the recordings, with the single-channel files of one shot joined into one.

    Files whose names have a channel, as F0001CH1 has, are one shot if the other numbers in their
    names are the same. Other files are grouped in the given order, until a channel repeats.
    """
    shots: dict[object, list[list[Source]]] = {}
    for source in sources:
        if not source.probe or len(source.columns) > 1:
            yield source
            continue
        path = source.paths[0].resolve()
        number = "-".join(re.findall(r"\d+", _CHANNEL.sub("", path.stem)))
        key = (path.parent, number) if _CHANNEL.search(path.stem) else None
        groups = shots.setdefault(key, [])
        if not groups or any(other.columns[0].text == source.columns[0].text for other in groups[-1]):
            groups.append([])
        groups[-1].append(source)
    for groups in shots.values():
        for group in groups:
            yield _OneShot(group) if len(group) > 1 else group[0]
