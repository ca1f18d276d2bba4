"""Summarises a recording: its columns, their ranges and voltage levels, and a small plot of each."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from plcsafety.inspection.summary import FileSummary, Plot
from plcsafety_rigs.recordings.formats.layout import VOLTS
from plcsafety_rigs.recordings.levels import two_levels
from plcsafety_rigs.recordings.source import Column, ReadOptions, Series, Source

_PLOT_STEPS = 40
_HEADER = ("", "Column", "Unit", "Samples", "From", "To", "Levels")


def summarise_recording(source: Source, reading: ReadOptions, skipped: Sequence[str]) -> FileSummary:
    """`skipped` has a note for each sheet of the file that was not read."""
    series = source.read([column for column in source.columns if not column.norm], reading)
    columns = [column for column in source.columns if column in series]

    # Each column can have its own times. The most common length is shown for the whole file.
    samples, duration = Counter(map(_length, series.values())).most_common(1)[0][0]
    typical = next(each for each in series.values() if _length(each) == (samples, duration))

    notes = [*skipped, *source.notes]
    notes += (f"'{column.text}' {column.remark}." for column in columns if column.remark)
    if not typical.unit_is_known:
        notes.append("Its times have no unit, and are shown as seconds. --time-unit gives one.")

    column_facts = [_column_facts(column, series[column]) for column in columns]
    began = typical.began.isoformat() if typical.began else None
    facts = {
        "kind": "recording",
        "format": source.format,
        "samples": samples,
        "duration": duration,
        "columns": column_facts,
        "changes": typical.changes,
        "began": began,
        "notes": notes,
    }

    counted = "changes" if typical.changes else "samples"
    title = f"{source.label}: a recording ({source.format}), {samples:,} {counted} in {duration:.6g} s"
    if began:
        title += f", from {began}"
    rows = [
        [f"#{source.columns.index(column) + 1}", column.text, column.unit, *_table_cells(each, samples)]
        for column, each in zip(columns, column_facts, strict=True)
    ]
    plots = [_plot(series[column], *_time_span(typical)) for column in columns]
    return FileSummary(facts, title, _HEADER, rows, plots, notes)


def _time_span(series: Series) -> tuple[float, float]:
    if not len(series.time):
        return 0.0, 0.0
    return float(series.time[0]), float(series.time[-1])


def _length(series: Series) -> tuple[int, float]:
    """Return the number of samples and the duration in seconds."""
    start, end = _time_span(series)
    return len(series.time), round(end - start, 12)


def _column_facts(column: Column, series: Series) -> dict[str, Any]:
    finite = series.values[np.isfinite(series.values)]
    to_volts = VOLTS.get(column.unit.casefold())
    return {
        "name": column.name,
        "unit": column.unit,
        "heading": column.text,
        "samples": len(series.time),
        "min": float(finite.min()) if len(finite) else None,
        "max": float(finite.max()) if len(finite) else None,
        "levels": two_levels(series.values * to_volts, in_volts=True) if to_volts else None,
    }


def _table_cells(facts: Mapping[str, Any], typical_samples: int) -> list[object]:
    samples = "" if facts["samples"] == typical_samples else facts["samples"]
    value_range = ["" if facts[key] is None else f"{facts[key]:.4g}" for key in ("min", "max")]
    levels = "{:.3g} V and {:.3g} V".format(*facts["levels"]) if facts["levels"] else ""
    return [samples, *value_range, levels]


def _plot(series: Series, start: float, end: float) -> Plot:
    """Return the lowest and the highest value in each step, so that a short pulse stays visible."""
    step_times = np.linspace(start, end, _PLOT_STEPS + 1)
    boundaries = np.searchsorted(series.time, step_times, "right").tolist()
    lows = []
    highs = []
    for first, last in pairwise(boundaries):
        # The sample before the step is included, because its value holds until the next sample.
        values = series.values[max(first - 1, 0) : last]
        finite = values[np.isfinite(values)]
        lows.append(float(finite.min()) if len(finite) else np.nan)
        highs.append(float(finite.max()) if len(finite) else np.nan)
    return lows, highs
