"""What plcsafety sees in a file of any kind."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from plcsafety.errors import InputError
from plcsafety.reading.kinds import WORDS, kind_of
from plcsafety.runs.recording_files import time_unit_of
from plcsafety_rigs.recordings.formats.layout import VOLTS
from plcsafety_rigs.recordings.levels import two_levels
from plcsafety_rigs.recordings.opening import NoRecording, open_file
from plcsafety_rigs.recordings.source import Column, Reading, Series, Source

PLOT_WIDTH = 40


@dataclass(frozen=True, slots=True)
class Sight:
    """`facts` are for programs. A plot is the lowest and the highest value in each of its steps, or NaN."""

    facts: Mapping[str, Any]
    title: str
    header: Sequence[str] = ()
    rows: Sequence[Sequence[object]] = ()
    plots: Sequence[tuple[Sequence[float], Sequence[float]]] = ()
    notes: Sequence[str] = field(default_factory=list)


def look_at(
    path: Path, time_unit: str | None = None, progress: Callable[[str, float], None] | None = None
) -> list[Sight]:
    """One sight, or for a workbook of recordings one to each sheet."""
    kind = kind_of(path)
    if kind in _OTHERS:
        return [_OTHERS[kind](path)]
    try:
        opened = open_file(path)
    except NoRecording:
        if kind:
            raise
        kinds = ", ".join(WORDS.values())
        raise InputError(f"{path}: plcsafety does not know this file. It reads {kinds}.") from None
    reading = Reading(time_unit=time_unit_of(time_unit), tolerant=True, progress=progress)
    return [_recording(source, reading, opened.skipped) for source in opened.sources]


def _recording(source: Source, reading: Reading, skipped: Sequence[str]) -> Sight:
    series = source.read([column for column in source.columns if not column.norm], reading)
    columns = [column for column in source.columns if column in series]
    # Columns can have times of their own. The commonest stand for the file.
    samples, duration = Counter(map(_extent, series.values())).most_common(1)[0][0]
    usual = next(each for each in series.values() if _extent(each) == (samples, duration))
    notes = [*skipped, *source.notes, *(f"'{c.text}' {c.remark}." for c in columns if c.remark)]
    notes += ["Its times have no unit, and are shown as seconds. --time-unit gives one."] * (not usual.unit_is_known)
    described = [_column(column, series[column]) for column in columns]
    began = usual.began.isoformat() if usual.began else None
    facts = {"kind": "recording", "format": source.format, "samples": samples, "duration": duration}
    facts |= {"columns": described, "changes": usual.changes, "began": began, "notes": notes}
    title = f"{source.label}: a recording ({source.format}), {samples:,} {'changes' if usual.changes else 'samples'}"
    title += f" in {duration:.6g} s" + (f", from {began}" if began else "")
    rows = [
        [f"#{source.columns.index(column) + 1}", column.text, column.unit, *_shown(each, samples)]
        for column, each in zip(columns, described, strict=True)
    ]
    span = (float(usual.time[0]), float(usual.time[-1])) if len(usual.time) else (0.0, 0.0)
    plots = [_outline(series[column], *span) for column in columns]
    return Sight(facts, title, ["", "Column", "Unit", "Samples", "From", "To", "Levels"], rows, plots, notes)


def _extent(series: Series) -> tuple[int, float]:
    return len(series.time), round(float(series.time[-1] - series.time[0]), 12) if len(series.time) else 0.0


def _column(column: Column, series: Series) -> dict[str, Any]:
    finite = series.values[np.isfinite(series.values)]
    scale = VOLTS.get(column.unit.casefold())
    levels = two_levels(series.values * scale, in_volts=True) if scale else None
    return {
        "name": column.name,
        "unit": column.unit,
        "heading": column.text,
        "samples": len(series.time),
        "min": float(finite.min()) if len(finite) else None,
        "max": float(finite.max()) if len(finite) else None,
        "levels": levels,
    }


def _shown(column: Mapping[str, Any], usual: int) -> list[object]:
    bounds = ("" if column[key] is None else f"{column[key]:.4g}" for key in ("min", "max"))
    levels = "{:.3g} V and {:.3g} V".format(*column["levels"]) if column["levels"] else ""
    return ["" if column["samples"] == usual else column["samples"], *bounds, levels]


def _outline(series: Series, start: float, end: float) -> tuple[list[float], list[float]]:
    """The lowest and highest in each step, so that no pulse is lost. A value holds until the next."""
    bounds = np.searchsorted(series.time, np.linspace(start, end, PLOT_WIDTH + 1), "right").tolist()
    pieces = (series.values[max(first - 1, 0) : last] for first, last in pairwise(bounds))
    known = [piece[np.isfinite(piece)] for piece in pieces]
    lows, highs = ([float(pick(piece)) if len(piece) else np.nan for piece in known] for pick in (np.min, np.max))
    return lows, highs


def _listing(path: Path, kind: str, key: str, entries: Sequence[Mapping[str, Any]], notes: Sequence[str] = ()) -> Sight:
    header = [name.replace("_", " ").capitalize() for name in next(iter(entries), {})]
    title = f"{path}: {WORDS[kind]}, with {len(entries):,} {key}"
    return Sight({"kind": kind, key: entries}, title, header, [list(entry.values()) for entry in entries], (), notes)


def _tags(path: Path) -> Sight:
    from plcsafety.project.tags import listed, read_tags

    tags = read_tags(path)
    entries = [{"name": name, "address": address} for name, address in listed(tags)]
    return _listing(path, "tags", "tags", entries, [finding.message for finding in tags.findings])


def _library(path: Path) -> Sight:
    from plcsafety.components.database import read_library

    library = read_library(path)
    entries = [{"order_number": c.order_number, "name": c.name, "uses": len(c.uses)} for c in library.components]
    return _listing(path, "library", "components", entries, [finding.message for finding in library.findings])


def _export(path: Path) -> Sight:
    from plcsafety.connectors.exports import read_export

    entries = [
        {"station": module.station, "slot": module.slot, "order_number": module.order_number, "name": module.name}
        for module in read_export(path).modules
    ]
    modules = _listing(path, "export", "modules", entries)
    try:
        tags = _tags(path)
    except InputError:  # it has none
        return modules
    # To whoever looks for tags, an export that has some is a tag list. `scan` is there for its modules.
    return replace(
        tags, facts={**modules.facts, **tags.facts}, notes=[f"{modules.title}. 'plcsafety scan' lists them."]
    )


def _project(path: Path) -> Sight:
    from plcsafety.api.load_project import load_project

    project = load_project(path)
    sections = ("devices", "signals", "parts", "subsystems", "functions", "tests")
    entries = [{"section": section, "name": name} for section in sections for name in getattr(project, section)]
    return _listing(path, "project", "entries", entries)


def _log(path: Path) -> Sight:
    from plcsafety.records.store.log import Log

    return _listing(path, "log", "records", Log(path).summaries())


_OTHERS: dict[str | None, Callable[[Path], Sight]] = {
    "tags": _tags,
    "library": _library,
    "export": _export,
    "project": _project,
    "log": _log,
}
