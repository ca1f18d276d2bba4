"""Turns a series into a channel: runs of one value, a bracket at each edge, and gaps.

A "run" is a stretch of consecutive rows that have the same value.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from plcsafety.trace import Channel, Floats
from plcsafety_rigs.recordings.levels import BETWEEN, ON, UNKNOWN, Cut
from plcsafety_rigs.recordings.source import Series

Gaps = tuple[tuple[float, float], ...]
_GAP_FACTOR = 3.5  # times the file's usual interval
_LONGEST_BOUNCE = 0.01  # seconds that a bouncing contact stays in one state


def run_starts(column: NDArray[np.generic]) -> NDArray[np.intp]:
    """Return the index of the first row of each run."""
    return np.flatnonzero(np.concatenate(([True], column[1:] != column[:-1])))


def gaps_and_resolution(series: Series, response: float) -> tuple[Gaps, float]:
    """Return the gaps, and the longest pause between samples that is not a gap.

    A pause is a gap if a late response could hide in it, or if it is much longer than usual.
    """
    if series.changes:
        return (), series.tick
    time = series.time
    pauses = np.diff(time)
    stride = len(pauses) // 100_000 + 1
    usual = float(np.percentile(pauses[::stride], 99, method="lower"))
    longest_allowed = min(response, _GAP_FACTOR * usual) if usual else response
    starts = np.flatnonzero(pauses > longest_allowed + 1e-9)
    pauses[starts] = 0.0
    return tuple(zip(time[starts].tolist(), time[starts + 1].tolist(), strict=True)), float(pauses.max())


def _runs(series: Series, column: NDArray[np.generic]) -> tuple[NDArray[np.intp], Floats, Floats]:
    """Return each run's first row, the time by which it had begun, and the time until which it lasted."""
    time = series.time
    firsts = run_starts(column)
    ends = time[firsts[1:]] - series.tick if series.changes else time[firsts[1:] - 1]
    return firsts, time[firsts], np.append(ends, time[-1])


def _gaps(series: Series, since: Floats, until: Floats, is_unknown: NDArray[np.bool_]) -> Gaps:
    """Return a gap for each run whose value is unknown. It reaches to the runs on both sides."""
    previous_ends = np.append(series.time[0], until[:-1])
    next_starts = np.append(since[1:], series.time[-1])
    starts = since if series.changes else previous_ends
    gaps = zip(starts[is_unknown].tolist(), next_starts[is_unknown].tolist(), strict=True)
    return tuple((start, end) for start, end in gaps if start < end)


def merged_gaps(*gap_lists: Gaps) -> Gaps:
    """Return all these gaps in order, with those that overlap merged into one."""
    merged: list[tuple[float, float]] = []
    for start, end in sorted(gap for gaps in gap_lists for gap in gaps):
        if merged and start < merged[-1][1]:
            earlier_start, earlier_end = merged[-1]
            merged[-1] = (earlier_start, max(earlier_end, end))
        else:
            merged.append((start, end))
    return tuple(merged)


def channel_of(series: Series, values: Floats, *, analog: bool) -> Channel:
    """Make a channel with a gap wherever the value is not finite. At least one value must be finite."""
    firsts, since, until = _runs(series, np.where(np.isfinite(values), values, np.inf))
    known = np.isfinite(values[firsts])
    return Channel(since[known], until[known], values[firsts][known], _gaps(series, since, until, ~known), analog)


def channel_of_voltage(cut: Cut, series: Series, volts: Floats, response: float) -> Channel | None:
    """Make an on/off channel from a voltage. Return None if it is never clearly on or off.

    An edge lasts for as long as the voltage is between its levels.
    """
    zones = cut.zones(volts)
    firsts, since, until = _runs(series, zones)
    run_zones = zones[firsts]
    settled = np.flatnonzero(run_zones < BETWEEN)  # the runs that are on or off
    if not len(settled):
        return None

    # The voltage may cross the threshold and return without reaching the other level. The machine
    # may or may not have seen that. If it takes longer than a bounce, it is a gap.
    next_settled = np.searchsorted(settled, np.arange(len(run_zones)))
    zone_before = run_zones[settled[np.clip(next_settled - 1, 0, len(settled) - 1)]]
    zone_after = run_zones[settled[np.clip(next_settled, 0, len(settled) - 1)]]
    highest = np.fmax.reduceat(volts, firsts)
    lowest = np.fmin.reduceat(volts, firsts)
    crosses = np.where(zone_before == ON, lowest <= cut.at, highest > cut.at)
    is_long = until - since > _longest_bounce(response)
    is_doubtful = (run_zones == BETWEEN) & (zone_before == zone_after) & crosses & is_long
    gaps = merged_gaps(_gaps(series, since, until, is_doubtful | (run_zones == UNKNOWN)))

    # Consecutive settled runs in the same zone are one state.
    starts = run_starts(run_zones[settled])
    ends = np.append(starts[1:] - 1, len(settled) - 1)
    first_runs = settled[starts]
    last_runs = settled[ends]
    began = since[first_runs]
    ended = until[last_runs]

    # The zone between the levels spans 20 to 80 % of the swing, but an edge counts from 10 to 90 %.
    # On a straight edge that adds a sixth on each side. No state loses more than half to one edge.
    time_between = np.maximum(until[first_runs[1:] - 1] - since[last_runs[:-1] + 1], 0.0)
    extension = time_between / 6
    half_state = np.maximum(ended - began, 0.0) / 2
    began[1:] += np.minimum(extension, half_state[1:])
    ended[:-1] -= np.minimum(extension, half_state[:-1])
    return Channel(began, ended, run_zones[first_runs].astype(float), gaps)


def _longest_bounce(response: float) -> float:
    return min(_LONGEST_BOUNCE, response / 4)


def debounced(channel: Channel, response: float) -> Channel:
    """Replace each burst of edges that ends in the other state by one edge, whose bracket covers it.

    A burst that returns to the same state is kept, because it may be a real pulse.
    """
    since = channel.since
    until = channel.until
    values = channel.values
    # The first and the last run are never brief, as their length is not known.
    is_brief = np.concatenate(([False], np.diff(since[1:]) < _longest_bounce(response) - 1e-9, [False]))[: len(since)]
    if len(since) < 4 or not is_brief.any():
        return channel
    steady = np.flatnonzero(~is_brief)
    before = steady[:-1]
    after = steady[1:]
    is_bounce = (values[before] != values[after]) & (since[after] - until[before] <= response)
    keep = np.append(np.repeat(~is_bounce, after - before), True) | ~is_brief
    return replace(channel, since=since[keep], until=until[keep], values=values[keep])
