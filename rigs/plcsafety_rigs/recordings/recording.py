"""One recording, read for one test."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from plcsafety.findings import Finding, note, warning
from plcsafety.project.derived import leaves
from plcsafety.project.project import Project
from plcsafety.project.tests import Test
from plcsafety.project.vocabulary import response_time
from plcsafety.records.export.trace import ORIGINAL, PERFORMED, SIMULATED, UNCERTAIN, VERDICTS
from plcsafety.trace import Channel, Trace
from plcsafety_rigs.recordings import deriving, shaping, watched
from plcsafety_rigs.recordings.formats.layout import VOLTS
from plcsafety_rigs.recordings.levels import Cut
from plcsafety_rigs.recordings.mapping import Mapper, Pick
from plcsafety_rigs.recordings.source import Column, Reading, Series, Source, unix_time


@dataclass(frozen=True, slots=True)
class Wanted:
    """`columns` are stated by role. `thresholds` are in volts, by role or for all under ""."""

    project: Project
    test: Test
    columns: Mapping[str, str] = field(default_factory=dict)
    thresholds: Mapping[str, float] = field(default_factory=dict)
    reading: Reading = Reading()  # noqa: RUF009


@dataclass(frozen=True, slots=True)
class Recording:
    """`details` say how it was read, for the record."""

    trace: Trace
    paths: tuple[Path, ...]
    label: str
    details: Mapping[str, Any]
    findings: tuple[Finding, ...] = ()
    simulated: bool = False
    began: datetime | None = None
    suspect: int = 0
    original: str | None = None  # the verdict of the record that it was exported from
    digits: float = 0.0  # for exact edges: the step in which its times are written, in seconds


def _own_columns(source: Source) -> dict[str, Column]:
    """What `watch` and `log export` add. A signal of the same name stands before it."""
    named = {column.name.casefold(): column for column in source.columns if source.format in ("table", "vcd")}
    names = watched.OWN if watched.READ_TIME in named else (UNCERTAIN, PERFORMED, ORIGINAL) * (UNCERTAIN in named)
    return {name: named[name] for name in (*names, SIMULATED) if name in named}


def read_source(source: Source, wanted: Wanted, *, optional: bool = False) -> Recording | None:
    """An `optional` one, such as a sheet among others, is None if it has none of the roles."""
    test, own = wanted.test, _own_columns(source)
    vocabulary = test.vocabulary
    is_watched, is_export, response = watched.READ_TIME in own, UNCERTAIN in own, response_time(test)
    mapper = Mapper(source, [column for column in source.columns if column not in own.values()])
    # The project's columns are its recorder's. plcsafety's own files name the roles or signals themselves.
    stated = {**({} if is_watched or is_export else test.columns), **wanted.columns}
    derived = deriving.derived_roles(wanted.project, test)
    sources = {role: leaves(role, signal).keys() for role, signal in derived.items()}
    if optional and not mapper.knows_any(
        test, vocabulary, stated, {name for each in sources.values() for name in each}
    ):
        return None
    picks = mapper.picks(wanted.project, test, vocabulary, stated, by_signal=is_watched)
    # A column that only has the role's name may be one of its sources.
    named = {role: {role, test.signals[role]} - sources[role] for role in derived}
    derived = {
        role: signal
        for role, signal in derived.items()
        if role not in picks
        or (
            role not in stated
            and (mapper.has_all(sources[role], stated) or not mapper.is_called(picks[role], named[role]))
        )
    }
    picks = {role: pick for role, pick in picks.items() if role not in derived}
    picks |= deriving.picks_of_sources(mapper, wanted.project, derived, stated)
    mapper.check(picks, test, vocabulary, derived)
    reading = replace(wanted.reading, on_change=is_export or (wanted.reading.on_change and not is_watched))
    columns = list(dict.fromkeys(pick.column for pick in picks.values()))
    series = source.read([*columns, *(own[name] for name in own if name != SIMULATED)], reading)
    first, marks = series[columns[0]], {name: series[column] for name, column in own.items() if column in series}
    if not first.unit_is_known and not is_watched and not is_export:
        shaping.refuse_odd_seconds(source.label, list(series.values()), response)
    played = {role: (pick, series[pick.column]) for role, pick in picks.items()}
    shaper = shaping.Shaper(source, played, deriving.with_sources(vocabulary, derived), response, wanted.thresholds)
    channels = shaper.channels(as_written=is_watched or is_export)
    start, end = min(s.time[0] for s in series.values()), max(s.time[-1] for s in series.values())
    details = {
        "format": source.format,
        "columns": {role: str(pick) for role, pick in picks.items()},
        "thresholds": {role: cut.at for role, cut in shaper.cuts.items()},
        "samples": shaping.fingerprint([series[column] for column in columns]),
    }
    channels = deriving.worked_out(channels, derived, picks, source.label)
    if is_watched:
        channels = watched.as_polled(channels, marks[watched.READ_TIME], own[watched.READ_TIME].unit, response)
    trace = shaping.spanning(channels, float(start), float(end))
    if is_export:  # its brackets already hold the update times
        channels = {role: _bracketed(channel, marks[UNCERTAIN]) for role, channel in trace.channels.items()}
    else:
        channels = {role: _widened(wanted, role, c, was_read=is_watched) for role, c in trace.channels.items()}
    findings = tuple(_findings(source, picks, shaper.cuts))
    found = Recording(
        replace(trace, channels=channels), source.paths, source.label, details, findings, SIMULATED in own
    )
    return _with_marks(replace(found, began=first.began, digits=0.0 if is_export else first.digits), marks)


def _with_marks(recording: Recording, marks: Mapping[str, Series]) -> Recording:
    values = {name: np.nan_to_num(series.values, nan=-1, posinf=-1, neginf=-1) for name, series in marks.items()}
    if UNCERTAIN in marks:
        performed, original = (values[name][0] if name in values else -1 for name in (PERFORMED, ORIGINAL))
        verdict = VERDICTS[int(original)] if original in range(len(VERDICTS)) else "inconclusive"
        return replace(recording, began=unix_time(performed), original=verdict)
    if watched.STARTED in marks:
        recording = replace(recording, began=unix_time(values[watched.STARTED][0]))
    suspect = np.abs(values.get(watched.SUSPECT, np.zeros(1))).max()
    return replace(recording, suspect=min(int(np.ceil(suspect)), watched.NOT_AS_ACCEPTED))


def _bracketed(channel: Channel, uncertain: Series) -> Channel:
    """As `log export` wrote it."""
    widths = np.abs(np.nan_to_num(np.append(0.0, uncertain.values)))
    earlier = widths[np.searchsorted(uncertain.time, channel.since[1:], "right")]
    return replace(channel, until=channel.until - np.append(earlier, 0.0))


def _widened(wanted: Wanted, role: str, channel: Channel, *, was_read: bool) -> Channel:
    """By the update time of the role's signal: a reading can be that old, and a write can act that late."""
    signal = wanted.test.signals.get(role)
    lag = (wanted.project.signals[signal].update_time or 0.0) if signal else 0.0
    if was_read or role in wanted.test.observe:
        return replace(channel, until=channel.until - lag)
    return replace(channel, since=channel.since + lag) if lag else channel


def _findings(source: Source, picks: Mapping[str, Pick], cuts: Mapping[str, Cut]) -> Iterator[Finding]:
    name = source.paths[0].name
    yield from (note("recording-read", name, text) for text in source.notes)
    for role, pick in picks.items():
        column = pick.column
        if column.remark:
            yield warning("recording-read", name, f"'{column.text}' {column.remark}.")
        if cut := cuts.get(role):
            unit = " V" if column.unit.casefold() in VOLTS else f" {column.unit}".rstrip()
            levels = ", between {:.3g}{unit} and {:.3g}{unit}".format(*cut.levels, unit=unit) if cut.levels else ""
            yield note("threshold", name, f"'{column.text}' was cut at {cut.at:.3g}{unit}{levels}.")
