"""The report's charts as SVG: block diagram, timing chart and trend."""

import base64
import math
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import groupby
from xml.sax.saxutils import escape, quoteattr

from plcsafety.checks import Check
from plcsafety.language.translation import _, figures, translate_text
from plcsafety.reading.text import xml_safe
from plcsafety.reliability.bands import show_figure
from plcsafety.reliability.chain.link import Link
from plcsafety.reliability.results import FunctionResult
from plcsafety.reports.timing import Column, columns
from plcsafety.trace import Trace

WIDTH = 720
_INK, _FAINT, _BLUE, _TINT, _RED = "#1c2430", "#c3cad4", "#1f5a96", "#e3edf7", "#b3261e"
_CHARACTER = 6.7  # of the 11 px monospace font


def _svg(height: float, label: str, parts: Sequence[str]) -> str:
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height:.0f}" role="img" '
        f'aria-label={quoteattr(xml_safe(label))} font-family="DejaVu Sans Mono, Consolas, monospace" font-size="11" '
        f'fill="{_INK}">{"".join(parts)}</svg>'
    )


def _text(x: float, y: float, text: str, anchor: str = "start", more: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" {more}>{escape(xml_safe(text))}</text>'


def _line(x1: float, y1: float, x2: float, y2: float, colour: str = _INK, more: str = "") -> str:
    return f'<path d="M{x1:.1f} {y1:.1f}L{x2:.1f} {y2:.1f}" stroke="{colour}" fill="none" {more}/>'


def _box(x: float, y: float, width: float, height: float, fill: str, stroke: str = "none") -> str:
    return f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}" fill="{fill}" stroke="{stroke}"/>'


def _channel_labels(link: Link) -> list[str]:
    return [" → ".join(channel) for channel in link.channels if channel != (link.id,)]


def block_diagram(result: FunctionResult) -> str:
    """The chain from left to right, parallel channels stacked, and each link's share as a bar."""
    height = 60 + 20 * max((len(_channel_labels(link)) for link in result.links), default=0)
    parts: list[str] = []
    x, y = 14.0, 2.0
    for link, share in zip(result.links, result.shares, strict=True):
        figure = translate_text(show_figure(link.pfd if result.low_demand else link.pfh))
        labels, title = _channel_labels(link), link.id
        below = figure if share is None else f"{figure} {100 * share:.0f}%"
        texts = [title, below, translate_text(link.structure) if labels else "", *(f" {label} " for label in labels)]
        width = min(max(map(len, texts)) * _CHARACTER + 12, WIDTH - 30)
        if x + width > WIDTH - 12:
            x, y = 14.0, y + height + 12
        own = 60 + 20 * len(labels) if labels else 48
        top, middle, centre = y + (height - own) / 2, y + height / 2, x + width / 2
        parts += [_line(x - 12, middle, x + width + 12, middle), _box(x, top, width, own, "white", _INK)]
        parts.append(_text(centre, top + 16, title, "middle", 'font-weight="bold"'))
        parts += [_text(centre, top + 29, translate_text(link.structure), "middle")] if labels else []
        for row, label in enumerate(labels):
            parts += [
                _box(x + 6, top + 34 + 20 * row, width - 12, 16, _TINT, _BLUE),
                _text(centre, top + 46 + 20 * row, label, "middle"),
            ]
        parts.append(_text(centre, top + own - 13, below, "middle"))
        parts += [
            _box(x + 6, top + own - 9, width - 12, 4, _FAINT),
            _box(x + 6, top + own - 9, (width - 12) * (share or 0), 4, _BLUE),
        ]
        x += width + 12
    return _svg(y + height + 3, _("Block diagram of {name}", name=result.id), parts)


def _ticks(low: float, high: float) -> Iterator[float]:
    rough = (high - low) / 6
    power = 10 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    return (n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1))


def _lane(cells: Sequence[Column], left: float, bottom: float, low: float, high: float, shaded: bool) -> Iterator[str]:
    def y(value: float) -> str:
        return f"{bottom - 18 * (value - low) / (high - low or 1):.1f}"

    x, path, pen_down = left, [], False
    for cell, same in groupby(cells):
        width = len(list(same))
        if cell is None:
            yield _box(x, bottom - 20, width, 22, _FAINT)
        else:
            if shaded and cell[1]:  # or a level that never changes could be on or off
                yield _box(x, bottom - 18, width, 18, _TINT)
            path.append(f"V{y(cell[0])}" if pen_down else f"M{x:.0f} {y(cell[0])}")
            if cell[0] == cell[1]:
                path.append(f"h{width}")
            else:  # it changed within each of these columns
                path.append(f"V{y(cell[1])}V{y(cell[0])}h1" * width)
        x, pen_down = x + width, cell is not None
    yield f'<path d="{"".join(path)}" stroke="{_BLUE}" stroke-width="1.2" fill="none"/>'


def timing_chart(trace: Trace, start: float, end: float, check: Check | None = None) -> str:
    """With `check`, its moment, its bracket and its limit are drawn in. Gaps are grey."""
    left = min(max(map(len, trace.channels)) * _CHARACTER + 12, 240)
    count, bottom = int(WIDTH - left - 22), 16 + 28 * len(trace.channels)

    def x(time: float) -> float:
        return left + count * (time - start) / (end - start)

    parts: list[str] = []
    for tick in _ticks(start, end):
        parts += [
            _line(x(tick), 16, x(tick), bottom, _TINT),
            _text(x(tick), bottom + 13, figures(f"{tick:.8g} s"), "middle"),
        ]
    for row, (role, channel) in enumerate(trace.channels.items()):
        cells, base = columns(channel, start, end, count), 38 + 28 * row
        known = [value for cell in cells if cell for value in cell] or [0.0]
        low, high = (min(known), max(known)) if channel.analog else (0.0, 1.0)
        parts += [
            _text(left - 8, base - (11 if channel.analog else 5), role, "end"),
            *_lane(cells, left, base, low, high, not channel.analog),
        ]
        if channel.analog:
            parts.append(
                _text(
                    left - 8,
                    base - 1,
                    _("{low} to {high}", low=f"{low:.0f}", high=f"{high:.0f}"),
                    "end",
                    'font-size="8"',
                )
            )
    if check and check.at is not None:
        marks = [
            (check.at, _("demand") if check.limit else _("violation")),
            *([(check.at + check.limit, _("limit"))] if check.limit else []),
        ]
        # Of a check that did not pass, `at` need not be the moment that was measured.
        if check.verdict == "pass" and check.measured and check.at + check.measured[0] < end:
            early, late = (x(min(check.at + time, end)) for time in check.measured)
            parts.append(_box(early - 1, bottom - 4, late - early + 2, 6, _RED))
        for time, label in marks:
            if time <= end:
                parts += [
                    _line(x(time), 13, x(time), bottom, _RED, 'stroke-dasharray="4 3"'),
                    _text(x(time), 10, label, "middle"),
                ]
    return _svg(bottom + 18, _("Timing chart"), parts)


def trend_chart(points: Sequence[tuple[datetime, float, float]], limit: float) -> str:
    """Each run's worst response as a bar from the low to the high end of its bracket, in milliseconds."""
    left, right, top, bottom = 64, WIDTH - 44, 16, 126
    times = [point[0].timestamp() for point in points]
    first, last = min(times), max(times)
    most = 1150 * max(limit, *(point[2] for point in points))

    def y(seconds: float) -> float:
        return bottom - (bottom - top) * 1000 * seconds / most

    parts: list[str] = []
    for tick in _ticks(0, most):
        parts += [
            _line(left, y(tick / 1000), WIDTH - 4, y(tick / 1000), _TINT),
            _text(left - 6, y(tick / 1000) + 4, figures(f"{tick:g} ms"), "end"),
        ]
    parts += [
        _line(left, y(limit), WIDTH - 4, y(limit), _RED, 'stroke-dasharray="4 3"'),
        _text(WIDTH - 4, y(limit) - 4, _("limit"), "end"),
    ]
    labelled = -math.inf
    for moment, low, high in sorted(points):
        share = (moment.timestamp() - first) / (last - first) if last > first else 0.5
        x = left + 40 + (right - left - 40) * share
        parts.append(_box(x - 4, y(high) - 2, 8, y(low) - y(high) + 4, _BLUE))
        if x - labelled > 76:
            parts.append(_text(x, bottom + 14, f"{moment:%Y-%m-%d}", "middle"))
            labelled = x
    return _svg(bottom + 20, _("Trend of the response time"), parts)


def photo(jpeg: bytes, label: str) -> str:
    data = f"data:image/jpeg;base64,{base64.b64encode(jpeg).decode()}"
    return _svg(
        300, label, [f'<image width="{WIDTH}" height="300" preserveAspectRatio="xMinYMid meet" href="{data}"/>']
    )
