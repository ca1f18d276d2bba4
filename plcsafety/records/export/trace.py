"""A trace as CSV or VCD. Each change stands at the time by which it had surely happened.

Further columns keep what the record knew, so that judging the file cannot give more. `uncertain` is how many seconds
earlier a row's changes can have come, `performed` is in Unix time, and `original` counts into VERDICTS.
"""

import csv
import heapq
import re
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

import numpy as np
from vcd import VCDWriter

from plcsafety.records.export.formats import as_text
from plcsafety.records.store.record import Record
from plcsafety.trace import Channel, Trace

SIMULATED = "simulated"  # a column that marks the file, so that judging it again cannot make it real
UNCERTAIN, PERFORMED, ORIGINAL = "uncertain", "performed", "original"
VERDICTS = ("pass", "inconclusive", "fail")
Change = tuple[int, str, float | None]  # microseconds, role, and the value or None for a gap


def _changes_of(role: str, channel: Channel, start: float) -> list[Change]:
    def tick(seconds: float) -> int:
        return max(round((seconds - start) * 1e6), 0)

    changes: list[Change] = [
        (tick(t), role, v) for t, v in zip(channel.since.tolist(), channel.values.tolist(), strict=True)
    ]
    changes[0] = 0, role, changes[0][2]
    widths = np.maximum(channel.since[1:] - channel.until[:-1], 0.0).tolist()
    changes += ((at, UNCERTAIN, width) for (at, _, _), width in zip(changes[1:], widths, strict=True))
    for first, last in channel.gaps:
        changes.append((tick(first) + 1, role, None))
        if last <= channel.until[-1] or last <= channel.since[-1]:
            changes.append((tick(last), role, float(channel.values[np.searchsorted(channel.since, last, "right") - 1])))
    return sorted(changes, key=lambda change: change[0])


def _changes(trace: Trace) -> Iterator[Change]:
    each = (_changes_of(role, channel, trace.start) for role, channel in trace.channels.items())
    for tick, group in groupby(heapq.merge(*each, key=lambda change: change[0]), key=lambda change: change[0]):
        changes = list(group)
        yield from (change for change in changes if change[1] != UNCERTAIN)
        yield tick, UNCERTAIN, max((value or 0.0 for _, role, value in changes if role == UNCERTAIN), default=0.0)


def _constants(record: Record) -> dict[str, float]:
    known = {PERFORMED: record.moment // 10**6, ORIGINAL: VERDICTS.index(record.verdict)}
    return {**known, **({SIMULATED: 1} if record.simulated else {})}


def write_trace_csv(trace: Trace, record: Record, path: Path) -> None:
    """A row at each change and one at the end; an empty cell is a gap."""
    current: dict[str, object] = {**dict.fromkeys(trace.channels, ""), UNCERTAIN: 0, **_constants(record)}
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["time", *map(as_text, current)])
        tick, end = 0, round((trace.end - trace.start) * 1e6)
        for tick, changes in groupby(_changes(trace), key=lambda change: change[0]):
            current |= {role: "" if value is None else f"{value:.9g}" for _, role, value in changes}
            writer.writerow([f"{tick / 1e6:.6f}", *current.values()])
        if end > tick:
            writer.writerow([f"{end / 1e6:.6f}", *current.values()])


def write_vcd(trace: Trace, record: Record, path: Path) -> None:
    with path.open("w", encoding="ascii") as file, VCDWriter(file, timescale="1 us", date="") as writer:
        variables = {
            role: writer.register_var("plcsafety", name, *_kind(trace.channels[role]))
            for role, name in _wire_names(trace).items()
        }
        variables[UNCERTAIN] = writer.register_var("record", UNCERTAIN, "real", 64, init=0.0)
        for name, constant in _constants(record).items():
            writer.register_var("record", name, *(("wire", 1) if name == SIMULATED else ("integer", 64)), init=constant)
        tick = 0
        for tick, role, value in _changes(trace):
            if role == UNCERTAIN or trace.channels[role].analog:
                writer.change(variables[role], tick, float("nan") if value is None else value)
            else:
                writer.change(variables[role], tick, "x" if value is None else int(value))
        writer.flush(max(tick, round((trace.end - trace.start) * 1e6)))


def _wire_names(trace: Trace) -> dict[str, str]:
    names: dict[str, str] = {}
    for role in trace.channels:
        name = re.sub(r"\W", "_", role, flags=re.ASCII)
        names[role] = f"{name}_{len(names)}" if name in names.values() else name
    return names


def _kind(channel: Channel) -> tuple[str, int]:
    return ("real", 64) if channel.analog else ("wire", 1)
