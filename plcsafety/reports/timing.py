"""Prepares a trace for a timing diagram, in a chart or in the terminal. Each role is drawn as one lane."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from plcsafety.checks import Check
from plcsafety.trace import Channel, Trace

MAX_LANES = 12
ValueRange = tuple[float, float] | None  # the lowest and highest value in a column, or None in a gap
_DEFAULT_SPAN = 0.5  # seconds, for a check that has no limit
_BARS = "▁▂▃▄▅▆▇█"


class CheckWindow(NamedTuple):
    """The part of a trace, in seconds, that shows the worst case of a check."""

    check: Check
    start: float
    end: float


def value_ranges(channel: Channel, start: float, end: float, count: int) -> list[ValueRange]:
    """Divide the time into `count` columns, and return the range of each. So even the shortest pulse is visible."""
    bounds = np.linspace(start, end, count + 1)
    run_at_bound = np.maximum(np.searchsorted(channel.since, bounds, "right") - 1, 0)
    values = channel.values[: run_at_bound[-1] + 1]
    first_runs = run_at_bound[:-1]
    # `reduceat` leaves out the run at the end of each column, so that one is added.
    last_values = values[run_at_bound[1:]]
    low = np.minimum(np.minimum.reduceat(values, first_runs), last_values)
    high = np.maximum(np.maximum.reduceat(values, first_runs), last_values)
    ranges: list[ValueRange] = list(zip(low.tolist(), high.tolist(), strict=True))
    for gap in channel.gaps:
        first, last = np.searchsorted(bounds, gap)
        for index in range(max(first - 1, 0), min(last, count)):
            ranges[index] = None
    return ranges


def worst_case(checks: Sequence[Check], trace: Trace) -> CheckWindow | None:
    """Return the window of the worst check: one that failed, or else the one nearest to its limit."""

    def severity(check: Check) -> tuple[bool, float]:
        share_of_limit = check.measured[1] / check.limit if check.measured and check.limit else 0.0
        return check.verdict == "fail", share_of_limit

    located = [check for check in checks if check.at is not None]
    return window_of(max(located, key=severity), trace) if located else None


def window_of(check: Check, trace: Trace) -> CheckWindow | None:
    """Return a window around the check's worst case that is wide enough for its limit and the measured time."""
    if check.at is None:
        return None
    span = check.limit or _DEFAULT_SPAN
    if check.measured:
        # With more than five times the limit, the limit would be too small to see.
        span = max(span, min(check.measured[1], 5 * span))
    start = max(trace.start, check.at - span)
    end = min(trace.end, check.at + 2 * span)
    return CheckWindow(check, start, end) if start < end else None


def relevant_roles(trace: Trace, window: CheckWindow) -> Trace:
    """Reduce a trace that has too many roles for one diagram.

    It keeps the roles that the check's reason names, then those that change last in the window, and one that
    changes at the check's own moment. This only chooses what is drawn.
    """
    if len(trace.channels) <= MAX_LANES:
        return trace
    check, start, end = window
    words_of_reason = check.reason.replace(":", " ").split()

    def relevance(role: str) -> tuple[bool, float]:
        since = trace.channels[role].since
        last_change = float(since[since <= end].max(initial=start))
        return role in words_of_reason, last_change

    irrelevant = (False, start)
    most_relevant = sorted(trace.channels, key=relevance)[-MAX_LANES:]
    roles = {role for role in most_relevant if relevance(role) > irrelevant}
    for role, channel in trace.channels.items():
        if np.isclose(channel.since, check.at or start, rtol=0, atol=1e-6).any():
            roles.add(role)
            break
    if not roles:
        return trace
    return replace(trace, channels={role: channel for role, channel in trace.channels.items() if role in roles})


def text_diagram(trace: Trace, start: float, end: float, width: int) -> list[tuple[str, str]]:
    """Return each role with its lane as `width` characters."""
    lanes = []
    for role, channel in trace.channels.items():
        full_scale = float(np.abs(channel.values).max()) or 1.0
        ranges = value_ranges(channel, start, end, width)
        lanes.append((role, "".join(_character(each, channel.analog, full_scale) for each in ranges)))
    return lanes


def _character(value_range: ValueRange, is_analog: bool, full_scale: float) -> str:
    if value_range is None:
        return "░"
    low, high = value_range
    if is_analog:
        peak = max(abs(low), abs(high))
        return _BARS[round((len(_BARS) - 1) * peak / full_scale)]
    if low != high:
        return "▒"
    return "█" if low else "▁"
