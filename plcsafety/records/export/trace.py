"""Writes a trace as CSV or VCD. Each change is written at the latest time at which it can have happened.

Extra columns keep what the record knew, so that judging the exported file cannot give a better result.
"""

import csv
import heapq
import re
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np
from vcd import VCDWriter

from plcsafety.records.export.formats import as_text
from plcsafety.records.store.record import Record
from plcsafety.trace import Channel, Trace

# The extra columns:
SIMULATED = "simulated"  # 1 if the run was simulated, so that judging the file cannot make it real
UNCERTAIN = "uncertain"  # how many seconds earlier the changes of a row can have happened
PERFORMED = "performed"  # the date of the record, in Unix time
ORIGINAL = "original"  # the verdict of the record, as an index into VERDICTS
VERDICTS = ("pass", "inconclusive", "fail")


class _ColumnChange(NamedTuple):
    """A column gets a new value, `time` microseconds after the start. The value None begins a gap."""

    time: int
    column: str
    value: float | None


def _microseconds_since(start: float, seconds: float) -> int:
    return max(round((seconds - start) * 1e6), 0)


def _changes_of(role: str, channel: Channel, start: float) -> list[_ColumnChange]:
    """Return the changes of one role in order, with the uncertainty of each."""
    # The first value is written in the first row, even if this role was first sampled a little later.
    times = [0, *(_microseconds_since(start, since) for since in channel.since[1:].tolist())]
    changes = [_ColumnChange(time, role, value) for time, value in zip(times, channel.values.tolist(), strict=True)]
    uncertainties = np.maximum(channel.since[1:] - channel.until[:-1], 0.0).tolist()
    for time, seconds in zip(times[1:], uncertainties, strict=True):
        changes.append(_ColumnChange(time, UNCERTAIN, seconds))
    for gap_start, gap_end in channel.gaps:
        # The sample at the start of the gap is still valid, so the gap begins one microsecond later.
        changes.append(_ColumnChange(_microseconds_since(start, gap_start) + 1, role, None))
        has_later_samples = gap_end <= channel.until[-1] or gap_end <= channel.since[-1]
        if has_later_samples:
            value = channel.values[np.searchsorted(channel.since, gap_end, "right") - 1]
            changes.append(_ColumnChange(_microseconds_since(start, gap_end), role, float(value)))
    return sorted(changes, key=lambda change: change.time)


def _changes_by_time(trace: Trace) -> Iterator[tuple[int, list[_ColumnChange]]]:
    """Yield each time at which something changes, with its changes. The last is their largest uncertainty."""
    of_each_role = [_changes_of(role, channel, trace.start) for role, channel in trace.channels.items()]
    in_order = heapq.merge(*of_each_role, key=lambda change: change.time)
    for time, simultaneous in groupby(in_order, key=lambda change: change.time):
        changes = []
        uncertainty = 0.0
        for change in simultaneous:
            if change.column == UNCERTAIN:
                uncertainty = max(uncertainty, change.value or 0.0)
            else:
                changes.append(change)
        yield time, [*changes, _ColumnChange(time, UNCERTAIN, uncertainty)]


def _constant_columns(record: Record) -> dict[str, float]:
    columns: dict[str, float] = {PERFORMED: record.moment // 10**6, ORIGINAL: VERDICTS.index(record.verdict)}
    if record.simulated:
        columns[SIMULATED] = 1
    return columns


def write_trace_csv(trace: Trace, record: Record, path: Path) -> None:
    """Write a row at each change, and one at the end. An empty cell is a gap."""
    row: dict[str, object] = {**dict.fromkeys(trace.channels, ""), UNCERTAIN: 0, **_constant_columns(record)}
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["time", *map(as_text, row)])
        time = 0
        for time, changes in _changes_by_time(trace):
            for change in changes:
                row[change.column] = "" if change.value is None else f"{change.value:.9g}"
            writer.writerow([f"{time / 1e6:.6f}", *row.values()])
        end = _microseconds_since(trace.start, trace.end)
        if end > time:
            writer.writerow([f"{end / 1e6:.6f}", *row.values()])


def write_vcd(trace: Trace, record: Record, path: Path) -> None:
    """Write a Value Change Dump. A gap is "x" in a digital role, and NaN in an analog one."""
    with path.open("w", encoding="ascii") as file, VCDWriter(file, timescale="1 us", date="") as writer:
        variables = {}
        for role, name in _vcd_names(trace).items():
            kind, bits = ("real", 64) if trace.channels[role].analog else ("wire", 1)
            variables[role] = writer.register_var("plcsafety", name, kind, bits)
        variables[UNCERTAIN] = writer.register_var("record", UNCERTAIN, "real", 64, init=0.0)
        for name, constant in _constant_columns(record).items():
            kind, bits = ("wire", 1) if name == SIMULATED else ("integer", 64)
            writer.register_var("record", name, kind, bits, init=constant)
        time = 0
        for time, changes in _changes_by_time(trace):
            for _, column, value in changes:
                if column == UNCERTAIN or trace.channels[column].analog:
                    writer.change(variables[column], time, float("nan") if value is None else value)
                else:
                    writer.change(variables[column], time, "x" if value is None else int(value))
        writer.flush(max(time, _microseconds_since(trace.start, trace.end)))


def _vcd_names(trace: Trace) -> dict[str, str]:
    """Return for each role a unique name of ASCII letters, digits and underscores."""
    names: dict[str, str] = {}
    for role in trace.channels:
        name = re.sub(r"\W", "_", role, flags=re.ASCII)
        if name in names.values():
            name = f"{name}_{len(names)}"
        names[role] = name
    return names
