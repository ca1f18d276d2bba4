"""A trace cut into columns of time, for a chart or a terminal."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from plcsafety.checks import Check
from plcsafety.trace import Channel, Trace

MOST_LANES = 12
Column = tuple[float, float] | None  # the lowest and highest value in it, or None in a gap


def columns(channel: Channel, start: float, end: float, count: int) -> list[Column]:
    """No pulse is lost, however narrow it is."""
    bounds = np.linspace(start, end, count + 1)
    runs = np.maximum(np.searchsorted(channel.since, bounds, "right") - 1, 0)
    values = channel.values[: runs[-1] + 1]
    low, high = (pick(pick.reduceat(values, runs[:-1]), values[runs[1:]]) for pick in (np.minimum, np.maximum))
    found: list[Column] = list(zip(low.tolist(), high.tolist(), strict=True))
    for gap in channel.gaps:
        first, last = np.searchsorted(bounds, gap)
        for index in range(max(first - 1, 0), min(last, count)):
            found[index] = None
    return found


def worst_case(checks: Sequence[Check], trace: Trace) -> tuple[Check, float, float] | None:
    """The check that most deserves a close look, and a window around it."""

    def severity(check: Check) -> tuple[bool, float]:
        return check.verdict == "fail", check.measured[1] / check.limit if check.measured and check.limit else 0.0

    check = max((check for check in checks if check.at is not None), key=severity, default=None)
    return window_of(check, trace) if check else None


def window_of(check: Check, trace: Trace) -> tuple[Check, float, float] | None:
    if check.at is None:
        return None
    span = max(check.limit or 0.5, min(check.measured[1], 5 * (check.limit or 0.5)) if check.measured else 0.0)
    start, end = max(trace.start, check.at - span), min(trace.end, check.at + 2 * span)
    return (check, start, end) if start < end else None


def close_up(trace: Trace, check: Check, start: float, end: float) -> Trace:
    """Of many signals, those that the check names, and then those that change last in the window."""

    def interest(role: str) -> tuple[bool, float]:
        since = trace.channels[role].since
        return role in check.reason.replace(":", " ").split(), float(since[since <= end].max(initial=start))

    if len(trace.channels) <= MOST_LANES:
        return trace
    kept = [role for role in sorted(trace.channels, key=interest)[-MOST_LANES:] if interest(role) > (False, start)]
    at = check.at or start
    kept += [role for role, channel in trace.channels.items() if np.isclose(channel.since, at, 0, 1e-6).any()][:1]
    return replace(trace, channels={role: c for role, c in trace.channels.items() if role in kept} or trace.channels)


def text_diagram(trace: Trace, start: float, end: float, width: int) -> list[tuple[str, str]]:
    """A row of characters to each role."""
    rows = []
    for role, channel in trace.channels.items():
        top = float(np.abs(channel.values).max()) or 1.0
        cells = columns(channel, start, end, width)
        if channel.analog:
            row = ("░" if c is None else "▁▂▃▄▅▆▇█"[round(7 * max(map(abs, c)) / top)] for c in cells)
        else:
            row = ("░" if c is None else "▒" if c[0] != c[1] else "█" if c[0] else "▁" for c in cells)
        rows.append((role, "".join(row)))
    return rows
