"""Files recognised by their content, and sorted into recordings."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from plcsafety.errors import InputError
from plcsafety.reading import limits
from plcsafety.reading.text import read_bytes
from plcsafety_rigs.recordings.formats import FORMATS
from plcsafety_rigs.recordings.grid import FileRows, TextFile, beginning_of, sheet_grid
from plcsafety_rigs.recordings.source import Column, Reading, Series, Source
from plcsafety_rigs.recordings.tabular import Tabular

_CHANNEL = re.compile(r"(?:CH|(?<![a-z])[Cc]h) ?\d")


class NoRecording(InputError):
    """The file is in no format that is known."""


@dataclass(frozen=True, slots=True)
class Opened:
    """`skipped` has a word on each sheet that does not count."""

    sources: list[Source]
    skipped: list[str] = field(default_factory=list)


def open_file(path: Path) -> Opened:
    beginning = beginning_of(path)
    if beginning.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: an old or encrypted Excel file. Save it as .xlsx or .csv, with no password.")
    opened = _workbook(path) if beginning.startswith(b"PK\x03\x04") else _text(path, beginning)
    if not opened.sources:
        skipped = "".join(f" {word}" for word in opened.skipped if "hidden" in word)
        raise NoRecording(
            f"{path}:1: no header row found. The table needs a column 'time', and one for each role.{skipped}"
        )
    return opened


def _text(path: Path, beginning: bytes) -> Opened:
    from plcsafety_rigs.recordings.vcd import Dump, is_vcd

    text = TextFile(path, beginning)
    if is_vcd(text.lines) or path.suffix.lower() == ".vcd":
        return Opened([Dump(path)])
    grid = cache(text.grid)
    return Opened(list(filter(None, [_recognised(lambda delimiters: list(map(grid, delimiters)))])))


def _workbook(path: Path) -> Opened:
    from plcsafety.reading.workbook import sheets

    opened, found = Opened([]), sheets(read_bytes(path, limits.TABLE_BYTES), path)
    for sheet in found:
        if sheet.hidden:
            opened.skipped.append(f"The hidden sheet '{sheet.name}' was skipped.")
            continue
        grid = sheet_grid(path, f"{path}[{sheet.name}]" if len(found) > 1 else str(path), sheet.rows)
        if source := _recognised(lambda delimiters: [grid]):  # noqa: B023
            opened.sources.append(source)
        elif any(map(any, grid.head)):
            opened.skipped.append(f"The sheet '{sheet.name}' has no column 'time', and was skipped.")
    return opened


def _recognised(grids: Callable[[str], list[FileRows]]) -> Source | None:
    """A format can object to a grid that is only split in the wrong way, so that counts last."""
    for name, layout_of, delimiters in FORMATS:
        fitting, objections = [], []
        for grid in grids(delimiters):
            try:
                fitting += [(grid, layout)] if (layout := layout_of(grid)) and layout.columns else []
            except InputError as objection:
                objections.append(objection)
        if fitting:
            grid, layout = max(fitting, key=lambda pair: len(pair[1].columns) * (pair[0].delimiter != " "))
            return Tabular(grid, name, layout)
        if objections:
            raise objections[0]
    return None


class _Channels:
    """The files in which an oscilloscope saved one shot, a channel to each."""

    def __init__(self, sources: Sequence[Source]) -> None:
        self._sources, self.format, self.probe = sources, sources[0].format, True
        self.paths = tuple(path for source in sources for path in source.paths)
        self.label = " + ".join(source.label for source in sources)
        self.columns = [column for source in sources for column in source.columns]
        self.notes = ["These files were taken for the channels of one shot."]

    def read(self, columns: Sequence[Column], reading: Reading) -> dict[Column, Series]:
        found: dict[Column, Series] = {}
        for source in (source for source in self._sources if source.columns[0] in columns):
            found |= source.read(source.columns, reading)
        times = [series.time for series in found.values()]
        step = max(float(time[1] - time[0]) for time in times)
        if any(abs(time[end] - times[0][end]) > 2 * step for time in times for end in (0, -1)):
            raise InputError(
                f"{self.label}: their times differ, so they are not of one shot. Save all channels at once."
            )
        return found


def recordings_among(sources: Sequence[Source]) -> Iterator[Source]:
    """Files of one channel are a shot if their names have its number, or else in the order that they were given."""
    shots: dict[object, list[list[Source]]] = {}
    for source in sources:
        if not source.probe or len(source.columns) > 1:
            yield source
            continue
        path = source.paths[0].resolve()
        number = "-".join(re.findall(r"\d+", _CHANNEL.sub("", path.stem)))
        groups = shots.setdefault((path.parent, number) if _CHANNEL.search(path.stem) else None, [])
        if not groups or any(other.columns[0].text == source.columns[0].text for other in groups[-1]):
            groups.append([])
        groups[-1].append(source)
    yield from (_Channels(group) if len(group) > 1 else group[0] for groups in shots.values() for group in groups)
