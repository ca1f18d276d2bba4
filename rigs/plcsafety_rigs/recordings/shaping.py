"""The columns that play a test's roles, shaped into a trace."""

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
_LARGEST = 1e12
_WORD_BITS = 53  # a double holds no more exactly
_HASHED = 500_000  # samples of a column


def units_of(role: str) -> Mapping[str, float] | None:
    """Also of a further axis, and of a derived role's source."""
    return _UNITS.get(role.partition(":")[0].rstrip("_0123456789"))


@dataclass(slots=True)
class Shaper:
    """`thresholds` are in volts, by role or for all under "". `cuts` says where each voltage was cut."""

    source: Source
    played: Mapping[str, tuple[Pick, Series]]
    vocabulary: Vocabulary
    response: float
    thresholds: Mapping[str, float]
    cuts: dict[str, levels.Cut] = field(default_factory=dict)

    def channels(self, *, as_written: bool) -> dict[str, Channel]:
        """`as_written` is for plcsafety's own files, whose every edge counts."""
        volts = {role: each for role in self.played if (each := self._volts(role)) is not None}
        self._find_cuts(volts)
        pauses = {id(series.time): series for _, series in self.played.values()}
        rhythms = {key: edges.pauses_of(series, self.response) for key, series in pauses.items()}
        channels = {}
        for role, (pick, series) in self.played.items():
            channel = self._channel(role, volts.get(role))
            if role not in self.vocabulary.analog:
                channel = replace(channel, values=1 - channel.values) if pick.inverted else channel
                channel = channel if as_written else edges.debounced(channel, self.response)
            gaps, resolution = rhythms[id(series.time)]
            channels[role] = replace(channel, gaps=edges.joined(gaps, channel.gaps), resolution=resolution)
        return channels

    def _channel(self, role: str, volts: Floats | None) -> Channel:
        (pick, series), is_analog = self.played[role], role in self.vocabulary.analog
        if volts is not None:
            channel = edges.channel_by(self.cuts[role], series, volts, self.response)
        else:
            values = self._measure(role) if is_analog else series.values if pick.bit is None else _bit(pick, series)
            channel = edges.channel_of(series, values, analog=is_analog) if np.isfinite(values).any() else None
        if channel is None:
            raise InputError(f"{self.source.label}: '{role}' never has a value. Check the probe, and record again.")
        return channel

    def _measure(self, role: str) -> Floats:
        pick, series = self.played[role]
        units, unit = units_of(role), pick.column.unit.casefold().replace(" ", "")
        if units and unit not in units:
            known = ", ".join(filter(None, units))
            raise InputError(
                f"{self.source.label}: '{pick.column.text}' has an unknown unit for '{role}'. Use {known}."
            )
        if (is_absurd := np.isfinite(series.values) & (np.abs(series.values) >= _LARGEST)).any():
            where = series.place(int(np.argmax(is_absurd)))
            raise InputError(f"{where}: {pick.column.text} is beyond any real value. Check the column and its unit.")
        scale = (units[unit] if units else 1.0) * (-1 if pick.inverted else 1)
        return series.values if scale == 1 else np.round(series.values * scale, 9)

    def _volts(self, role: str) -> Floats | None:
        """None unless the role is on or off, and its column is neither."""
        pick, series = self.played[role]
        if role in self.vocabulary.analog or pick.bit is not None:
            return None
        values, scale = series.values, VOLTS.get(pick.column.unit.casefold())
        is_plain = (values == 0) | (values == 1) | np.isnan(values)
        if is_plain.all() and not (scale and self._threshold(role) is not None):
            return None
        may_be_word = self.source.format not in ("table", "vcd") and not self.source.probe
        is_stray = (values == 0).any() and (values == 1).any() and is_plain.mean() > 0.5
        is_whole = not scale and self._threshold(role) is None and (values == np.round(values)).all()
        if is_whole and (may_be_word or is_stray or self.source.format == "vcd"):
            row, heading = int(np.argmin(is_plain)), pick.column.text
            raise InputError(
                f"{series.place(row)}: {heading}: '{values[row]:g}' is neither true nor false. "
                f"For a bit of a word, say --column '{role}={heading}.BIT'."
            )
        return values if scale in (None, 1) else values * scale

    def _threshold(self, role: str) -> float | None:
        return next(
            (self.thresholds[key] for key in (role, role.partition(": ")[0], "") if key in self.thresholds), None
        )

    def _find_cuts(self, volts: Mapping[str, Floats]) -> None:
        for role, values in volts.items():
            found = levels.two_levels(values, in_volts=self.played[role][0].column.unit.casefold() in ("", *VOLTS))
            if (threshold := self._threshold(role)) is not None:
                self.cuts[role] = levels.at_threshold(threshold, found)
            elif found:
                self.cuts[role] = levels.between(found)
        known = [cut for cut in self.cuts.values() if cut.levels]
        for role in (role for role in volts if role not in self.cuts):
            # One that never changes takes the cut of another, if it rests at one of that one's levels.
            # But an output that looks off may be stuck on, behind another probe.
            is_input = role in self.vocabulary.inputs
            fitting = (cut for cut in known if levels.rests_at_one(volts[role], cut, may_be_off=is_input))
            if (cut := next(fitting, None)) is None:
                raise InputError(
                    f"{self.source.label}: '{self.played[role][0].column.text}' has no two clear levels, so it is not "
                    f"known when '{role}' is on. Give the voltage between them with --threshold."
                )
            self.cuts[role] = cut


def _bit(pick: Pick, series: Series) -> Floats:
    values, known = series.values, np.isfinite(series.values)
    is_word = ~known | ((values == np.round(values)) & (np.abs(values) < 2**_WORD_BITS))
    if not is_word.all() or (pick.bit or 0) >= 64:
        where = series.place(int(np.argmin(is_word)))
        raise InputError(f"{where}: '{pick}' is no bit of a whole number of up to {_WORD_BITS} bits. Check the column.")
    return np.where(known, (np.where(known, values, 0).astype(np.int64) >> (pick.bit or 0)) & 1, np.nan)


def refuse_odd_seconds(label: str, each: list[Series], response: float) -> None:
    """For times with no unit. Where nothing changes, it does not matter."""
    series = each[0]
    if all((other.values == other.values[0]).all() for other in each):
        return
    time, first = series.time, float(series.time[0])
    length, is_whole = float(time[-1]) - first, bool((time == np.round(time)).all())
    steps = np.diff(time[:10_000])
    is_sparse = is_whole or (not series.changes and float(np.median(steps)) >= max(0.5, 2 * response))
    if times.SPREADSHEET_DAYS[0] <= first <= times.SPREADSHEET_DAYS[1] and length < 1:
        hint = "they look like a spreadsheet's days"
    elif length < response or (is_sparse and length >= 300 and not (series.began and series.began.year < 2100)):
        hint = f"as seconds the recording would last {length:.4g} s"
    else:
        return
    raise InputError(f"{label}: its times have no unit, and {hint}. Give --time-unit: {times.UNIT_NAMES}.")


def spanning(channels: Mapping[str, Channel], start: float, end: float) -> Trace:
    """A channel that begins later or ends sooner than the others has a gap there."""
    whole = {}
    for role, channel in channels.items():
        ends = (start, float(channel.since[0])), (float(channel.until[-1]), end)
        missing = tuple(gap for gap in ends if gap[1] - gap[0] > 1.5 * channel.resolution + 1e-9)
        whole[role] = replace(channel, gaps=edges.joined(channel.gaps, missing))
    return Trace(whole, start, end)


def fingerprint(each: list[Series]) -> str:
    """The same for the same samples, in any file and from any start."""
    digests = []
    for series in each:
        stride = len(series.time) // _HASHED + 1
        columns = np.round(series.time[::stride] - series.time[0], 7), series.values[::stride].astype(np.float32)
        digests.append(hashlib.sha256(b"".join((column + 0.0).tobytes() for column in columns)).digest())
    return hashlib.sha256(b"".join(sorted(digests))).hexdigest()
