"""Reads one recording for one test, from its columns to a trace."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from plcsafety.findings import Finding, note, warning
from plcsafety.project.derived import Derived, leaf_signals
from plcsafety.project.project import Project
from plcsafety.project.tests import Test
from plcsafety.project.vocabulary import response_time
from plcsafety.records.export.trace import ORIGINAL, PERFORMED, SIMULATED, UNCERTAIN, VERDICTS
from plcsafety.trace import Channel, Trace
from plcsafety_rigs.recordings import deriving, shaping, watched
from plcsafety_rigs.recordings.formats.layout import VOLTS
from plcsafety_rigs.recordings.levels import Cut
from plcsafety_rigs.recordings.mapping import Mapper, Pick
from plcsafety_rigs.recordings.source import Column, ReadOptions, Series, Source, unix_time


@dataclass(frozen=True, slots=True)
class RecordingRequest:
    """The test that a recording is read for, and the user's options.

    Attributes:
        columns: The headings that the user has stated, by role.
        thresholds: In volts, by role. The key "" is for all roles.
    """

    project: Project
    test: Test
    columns: Mapping[str, str] = field(default_factory=dict)
    thresholds: Mapping[str, float] = field(default_factory=dict)
    reading: ReadOptions = ReadOptions()  # noqa: RUF009


@dataclass(frozen=True, slots=True)
class Recording:
    """A recording that has been read.

    Attributes:
        label: Its name in messages.
        details: How it was read. This is stored in the record.
        began: When it began, if the file says so.
        suspect: The highest value in the column `suspect` of a file from `watch`.
        original: The verdict of the record that it was exported from.
        digits: If its edges count as exact, the step in which its times are written, in seconds.
    """

    trace: Trace
    paths: tuple[Path, ...]
    label: str
    details: Mapping[str, Any]
    findings: tuple[Finding, ...] = ()
    simulated: bool = False
    began: datetime | None = None
    suspect: int = 0
    original: str | None = None
    digits: float = 0.0


def _own_columns(source: Source) -> dict[str, Column]:
    """Return the columns that `watch` and `log export` add to their files, by name."""
    if source.format not in ("table", "vcd"):
        return {}
    # If a signal has the same name, its column comes first. So the last column of a name is ours.
    by_name = {column.name.casefold(): column for column in source.columns}
    names: tuple[str, ...] = ()
    if watched.READ_TIME in by_name:
        names = watched.OWN_COLUMNS
    elif UNCERTAIN in by_name:
        names = (UNCERTAIN, PERFORMED, ORIGINAL)
    return {name: by_name[name] for name in (*names, SIMULATED) if name in by_name}


def _pick_columns(
    mapper: Mapper, wanted: RecordingRequest, stated: Mapping[str, str], *, by_signal: bool
) -> tuple[dict[str, Pick], dict[str, Derived]]:
    """Return the columns to read, and the roles that must be calculated from their sources' columns."""
    test = wanted.test
    picks = mapper.picks(wanted.project, test, test.vocabulary, stated, by_signal=by_signal)
    derived = {}
    for role, signal in deriving.derived_roles(wanted.project, test).items():
        if role not in picks:
            derived[role] = signal
        elif role not in stated:
            # The column that was found by its name may be only one of the role's sources.
            sources = leaf_signals(role, signal).keys()
            own_names = {role, test.signals[role]} - sources
            if mapper.has_all(sources, stated) or not mapper.is_called(picks[role], own_names):
                derived[role] = signal
    picks = {role: pick for role, pick in picks.items() if role not in derived}
    picks |= deriving.picks_of_sources(mapper, wanted.project, derived, stated)
    mapper.check(picks, test, test.vocabulary, derived)
    return picks, derived


def _has_any_role(mapper: Mapper, wanted: RecordingRequest, stated: Mapping[str, str]) -> bool:
    derived = deriving.derived_roles(wanted.project, wanted.test)
    source_names = {name for role, signal in derived.items() for name in leaf_signals(role, signal)}
    return mapper.knows_any(wanted.test, wanted.test.vocabulary, stated, source_names)


def read_source(source: Source, wanted: RecordingRequest, *, optional: bool = False) -> Recording | None:
    """Read a recording. If it is `optional`, as one of several sheets is, return None if it has no role."""
    test = wanted.test
    response = response_time(test)
    own = _own_columns(source)
    is_watched = watched.READ_TIME in own
    is_export = UNCERTAIN in own
    is_own_file = is_watched or is_export

    mapper = Mapper(source, [column for column in source.columns if column not in own.values()])
    # The test's `columns` are for its usual recorder. plcsafety's own files name the roles or signals.
    stated = dict(wanted.columns) if is_own_file else {**test.columns, **wanted.columns}
    if optional and not _has_any_role(mapper, wanted, stated):
        return None
    picks, derived = _pick_columns(mapper, wanted, stated, by_signal=is_watched)

    reading = replace(wanted.reading, on_change=is_export or (wanted.reading.on_change and not is_watched))
    columns = list(dict.fromkeys(pick.column for pick in picks.values()))
    series = source.read([*columns, *(own[name] for name in own if name != SIMULATED)], reading)
    first = series[columns[0]]
    own_series = {name: series[column] for name, column in own.items() if column in series}
    if not first.unit_is_known and not is_own_file:
        shaping.refuse_implausible_seconds(source.label, list(series.values()), response)

    role_columns = {role: (pick, series[pick.column]) for role, pick in picks.items()}
    vocabulary = deriving.with_sources(test.vocabulary, derived)
    builder = shaping.ChannelBuilder(source, role_columns, vocabulary, response, wanted.thresholds)
    channels = builder.channels(as_written=is_own_file)
    channels = deriving.with_derived_channels(channels, derived, picks, source.label)
    if is_watched:
        unit = own[watched.READ_TIME].unit
        channels = watched.with_read_times(channels, own_series[watched.READ_TIME], unit, response)
    start = min(each.time[0] for each in series.values())
    end = max(each.time[-1] for each in series.values())
    trace = shaping.trace_of(channels, float(start), float(end))
    if is_export:  # its brackets already include the update times
        channels = {role: _with_exported_brackets(c, own_series[UNCERTAIN]) for role, c in trace.channels.items()}
    else:
        channels = {role: _with_update_time(wanted, role, c, was_read=is_watched) for role, c in trace.channels.items()}

    details = {
        "format": source.format,
        "columns": {role: str(pick) for role, pick in picks.items()},
        "thresholds": {role: cut.at for role, cut in builder.cuts.items()},
        "samples": shaping.fingerprint([series[column] for column in columns]),
    }
    recording = Recording(
        replace(trace, channels=channels),
        source.paths,
        source.label,
        details,
        findings=tuple(_findings(source, picks, builder.cuts)),
        simulated=SIMULATED in own,
        began=first.began,
        digits=0.0 if is_export else first.digits,
    )
    return _with_own_columns(recording, own_series)


def _with_own_columns(recording: Recording, own_series: Mapping[str, Series]) -> Recording:
    """Add what `watch` or `log export` wrote about the recording. An unreadable cell counts as -1."""
    values = {name: np.nan_to_num(series.values, nan=-1, posinf=-1, neginf=-1) for name, series in own_series.items()}
    if UNCERTAIN in own_series:
        performed = values[PERFORMED][0] if PERFORMED in values else -1
        original = values[ORIGINAL][0] if ORIGINAL in values else -1
        verdict = VERDICTS[int(original)] if original in range(len(VERDICTS)) else "inconclusive"
        return replace(recording, began=unix_time(performed), original=verdict)
    if watched.STARTED in own_series:
        recording = replace(recording, began=unix_time(values[watched.STARTED][0]))
    suspect = np.abs(values.get(watched.SUSPECT, np.zeros(1))).max()
    return replace(recording, suspect=min(int(np.ceil(suspect)), watched.NOT_AS_ACCEPTED))


def _with_exported_brackets(channel: Channel, uncertain: Series) -> Channel:
    """Restore the width of each edge's bracket from the column that `log export` wrote."""
    widths = np.abs(np.nan_to_num(np.append(0.0, uncertain.values)))
    earlier = widths[np.searchsorted(uncertain.time, channel.since[1:], "right")]
    return replace(channel, until=channel.until - np.append(earlier, 0.0))


def _with_update_time(wanted: RecordingRequest, role: str, channel: Channel, *, was_read: bool) -> Channel:
    """Widen the brackets by the signal's update time: a reading can be that old, and a write that late."""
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
            levels = ""
            if cut.levels:
                low, high = cut.levels
                levels = f", between {low:.3g}{unit} and {high:.3g}{unit}"
            yield note("threshold", name, f"'{column.text}' was cut at {cut.at:.3g}{unit}{levels}.")
