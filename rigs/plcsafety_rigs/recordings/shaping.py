"""Turns the columns of a test's roles into the channels of a trace."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from plcsafety.errors import InputError
from plcsafety.project.quantities import LENGTH_UNITS, SPEED_UNITS
from plcsafety.project.vocabulary import Vocabulary
from plcsafety.reading import times
from plcsafety.trace import Channel, Floats, Trace
from plcsafety_rigs.recordings import edges, levels
from plcsafety_rigs.recordings.formats.layout import VOLTS
from plcsafety_rigs.recordings.mapping import Pick
from plcsafety_rigs.recordings.source import Series, Source

_UNITS = {"speed": SPEED_UNITS, "disturbance": SPEED_UNITS, "position": LENGTH_UNITS}
_LARGEST_VALUE = 1e12
_WORD_BITS = 53  # the most that a float holds exactly
_MOST_HASHED_SAMPLES = 500_000  # of one column


def units_of(role: str) -> Mapping[str, float] | None:
    """Return the units that a role's column may have. It may be a further axis, or a derived role's source."""
    return _UNITS.get(role.partition(":")[0].rstrip("_0123456789"))


@dataclass(slots=True)
class ChannelBuilder:
    """Builds a channel for each role.

    Attributes:
        columns: By role, the column that was picked and its samples.
        response: The test's shortest response time, in seconds.
        thresholds: The user's thresholds in volts, by role. The key "" is for all roles.
        cuts: By role, where its voltage was cut. `channels` fills this in.
    """

    source: Source
    columns: Mapping[str, tuple[Pick, Series]]
    vocabulary: Vocabulary
    response: float
    thresholds: Mapping[str, float]
    cuts: dict[str, levels.Cut] = field(default_factory=dict)

    def channels(self, *, as_written: bool) -> dict[str, Channel]:
        """`as_written` turns debouncing off. It is for plcsafety's own files, where every edge counts."""
        volts = {}
        for role in self.columns:
            values = self._volts(role)
            if values is not None:
                volts[role] = values
        self._find_cuts(volts)
        # Most columns share one array of times, which is examined only once.
        by_times = {id(series.time): series for _, series in self.columns.values()}
        sampling = {key: edges.gaps_and_resolution(series, self.response) for key, series in by_times.items()}
        channels = {}
        for role, (pick, series) in self.columns.items():
            channel = self._channel(role, volts.get(role))
            if role not in self.vocabulary.analog:
                if pick.inverted:
                    channel = replace(channel, values=1 - channel.values)
                if not as_written:
                    channel = edges.debounced(channel, self.response)
            gaps, resolution = sampling[id(series.time)]
            channels[role] = replace(channel, gaps=edges.merged_gaps(gaps, channel.gaps), resolution=resolution)
        return channels

    def _channel(self, role: str, volts: Floats | None) -> Channel:
        pick, series = self.columns[role]
        is_analog = role in self.vocabulary.analog
        if volts is not None:
            channel = edges.channel_of_voltage(self.cuts[role], series, volts, self.response)
        else:
            if is_analog:
                values = self._analog_values(role)
            elif pick.bit is not None:
                values = _bit(pick, series)
            else:
                values = series.values
            channel = edges.channel_of(series, values, analog=is_analog) if np.isfinite(values).any() else None
        if channel is None:
            raise InputError(f"{self.source.label}: '{role}' never has a value. Check the probe, and record again.")
        return channel

    def _analog_values(self, role: str) -> Floats:
        pick, series = self.columns[role]
        units = units_of(role)
        unit = pick.column.unit.casefold().replace(" ", "")
        if units and unit not in units:
            known = ", ".join(filter(None, units))
            raise InputError(
                f"{self.source.label}: '{pick.column.text}' has an unknown unit for '{role}'. Use {known}."
            )
        is_too_large = np.isfinite(series.values) & (np.abs(series.values) >= _LARGEST_VALUE)
        if is_too_large.any():
            where = series.place(int(np.argmax(is_too_large)))
            raise InputError(
                f"{where}: {pick.column.text} has an impossibly large value. Check the column and its unit."
            )
        scale = (units[unit] if units else 1.0) * (-1 if pick.inverted else 1)
        return series.values if scale == 1 else np.round(series.values * scale, 9)

    def _volts(self, role: str) -> Floats | None:
        """Return the voltages, if the role is on or off but its column is not 0 or 1. Else return None."""
        pick, series = self.columns[role]
        if role in self.vocabulary.analog or pick.bit is not None:
            return None
        values = series.values
        scale = VOLTS.get(pick.column.unit.casefold())
        is_boolean = (values == 0) | (values == 1) | np.isnan(values)
        if is_boolean.all() and not (scale and self._threshold(role) is not None):
            return None
        # Whole numbers with no unit may be a status word, or 0 and 1 with a typing error.
        # Cutting those like a voltage would give a wrong signal, so they are refused.
        may_be_word = self.source.format not in ("table", "vcd") and not self.source.probe
        is_mostly_boolean = (values == 0).any() and (values == 1).any() and is_boolean.mean() > 0.5
        is_whole = not scale and self._threshold(role) is None and (values == np.round(values)).all()
        if is_whole and (may_be_word or is_mostly_boolean or self.source.format == "vcd"):
            row = int(np.argmin(is_boolean))
            heading = pick.column.text
            raise InputError(
                f"{series.place(row)}: {heading}: '{values[row]:g}' is neither true nor false. "
                f"For a bit of a word, say --column '{role}={heading}.BIT'."
            )
        return values if scale in (None, 1) else values * scale

    def _threshold(self, role: str) -> float | None:
        """Return the user's threshold for this role, for the role that it is a source of, or for all."""
        for key in (role, role.partition(": ")[0], ""):
            if key in self.thresholds:
                return self.thresholds[key]
        return None

    def _find_cuts(self, volts: Mapping[str, Floats]) -> None:
        for role, values in volts.items():
            pick, _ = self.columns[role]
            found = levels.two_levels(values, in_volts=pick.column.unit.casefold() in ("", *VOLTS))
            threshold = self._threshold(role)
            if threshold is not None:
                self.cuts[role] = levels.cut_at_threshold(threshold, found)
            elif found:
                self.cuts[role] = levels.cut_between(found)
        known = [cut for cut in self.cuts.values() if cut.levels]
        for role in volts:
            if role in self.cuts:
                continue
            # A signal that never changes takes the cut of another, if it rests at one of its levels.
            # But an output is never taken for off: it may be stuck on, behind a probe that divides more.
            is_input = role in self.vocabulary.inputs
            fitting = (cut for cut in known if levels.rests_at_one_level(volts[role], cut, may_be_off=is_input))
            cut = next(fitting, None)
            if cut is None:
                raise InputError(
                    f"{self.source.label}: '{self.columns[role][0].column.text}' has no two clear levels, so it is not "
                    f"known when '{role}' is on. Give the voltage between them with --threshold."
                )
            self.cuts[role] = cut


def _bit(pick: Pick, series: Series) -> Floats:
    values = series.values
    known = np.isfinite(values)
    is_word = ~known | ((values == np.round(values)) & (np.abs(values) < 2**_WORD_BITS))
    if not is_word.all() or (pick.bit or 0) >= 64:
        where = series.place(int(np.argmin(is_word)))
        raise InputError(
            f"{where}: '{pick}' is not a bit of a whole number of up to {_WORD_BITS} bits. Check the column."
        )
    return np.where(known, (np.where(known, values, 0).astype(np.int64) >> (pick.bit or 0)) & 1, np.nan)


def refuse_implausible_seconds(label: str, all_series: list[Series], response: float) -> None:
    """Refuse times that have no unit, if they are unlikely to be seconds."""
    if all((series.values == series.values[0]).all() for series in all_series):
        return  # nothing changes, so the unit does not matter
    series = all_series[0]
    time = series.time
    first = float(time[0])
    length = float(time[-1]) - first
    is_whole = bool((time == np.round(time)).all())
    steps = np.diff(time[:10_000])
    is_sparse = is_whole or (not series.changes and float(np.median(steps)) >= max(0.5, 2 * response))
    has_plausible_date = series.began and series.began.year < 2100
    if times.SPREADSHEET_DAYS[0] <= first <= times.SPREADSHEET_DAYS[1] and length < 1:
        hint = "they look like a spreadsheet's days"
    elif length < response or (is_sparse and length >= 300 and not has_plausible_date):
        hint = f"as seconds the recording would last {length:.4g} s"
    else:
        return
    raise InputError(f"{label}: its times have no unit, and {hint}. Give --time-unit: {times.UNIT_NAMES}.")


def trace_of(channels: Mapping[str, Channel], start: float, end: float) -> Trace:
    """Make the trace. A channel that begins later or ends sooner than the others gets a gap there."""
    whole = {}
    for role, channel in channels.items():
        ends = (start, float(channel.since[0])), (float(channel.until[-1]), end)
        missing = tuple(gap for gap in ends if gap[1] - gap[0] > 1.5 * channel.resolution + 1e-9)
        whole[role] = replace(channel, gaps=edges.merged_gaps(channel.gaps, missing))
    return Trace(whole, start, end)


def fingerprint(all_series: list[Series]) -> str:
    """Return a hash that is the same for the same samples, in any file and with any start time."""
    digests = []
    for series in all_series:
        stride = len(series.time) // _MOST_HASHED_SAMPLES + 1
        time = np.round(series.time[::stride] - series.time[0], 7)
        values = series.values[::stride].astype(np.float32)
        data = (time + 0.0).tobytes() + (values + 0.0).tobytes()  # adding 0.0 turns -0.0 into 0.0
        digests.append(hashlib.sha256(data).digest())
    return hashlib.sha256(b"".join(sorted(digests))).hexdigest()
