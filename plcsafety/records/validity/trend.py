"""Whether a stop that still passes will have grown too slow by the next test."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from statistics import linear_regression
from typing import NamedTuple

from plcsafety.checks import STOPS
from plcsafety.records.store.record import Record

_MOST_NAMED = 3


class _Point(NamedTuple):
    day: date
    low: float
    high: float


def _stops(record: Record) -> Iterator[tuple[str, tuple[float, float], float]]:
    """The name, time and limit of each. In a matrix every effect wears by itself."""
    limits = record.details["limits"]
    for cell in record.cells:
        if cell.measured and cell.expected == "off":
            yield cell.effect, cell.measured, limits.get(f"response_time of {cell.effect}") or limits["response_time"]
    for check in record.checks:
        if check.id in STOPS and check.measured and check.limit and not record.cells:
            yield check.id, check.measured, check.limit


def _crossings(points: Sequence[_Point], limit: float, due: date) -> Iterator[date]:
    """Wear speeds up, so a line is fitted to the last two days, to the last three, and so on."""
    last = points[-1]
    for used in (points[first:] for first in range(len(points) - 1)):
        if last.low <= used[0].high:  # the rise may be the sampling's
            continue
        slope = linear_regression([p.day.toordinal() for p in used], [(p.low + p.high) / 2 for p in used]).slope
        ahead = min((due - last.day).days, 2 * (last.day - used[0].day).days)  # a week says nothing about a year
        if slope > 0 and (days := max(0.0, limit - last.high) / slope) < ahead:
            yield last.day + timedelta(days=int(days))


def trend_warnings(passes: Sequence[Record], due: date) -> list[str]:
    """`passes` are those of one test, newest first."""
    slowest: dict[str, dict[date, _Point]] = {}
    for record in passes:
        for name, measured, _ in _stops(record):
            point, days = _Point(record.performed.date(), *measured), slowest.setdefault(name, {})
            days[point.day] = max(point, days.get(point.day, point), key=lambda each: each.high)
    limits = {name: limit for name, _, limit in _stops(passes[0])}
    found = sorted(
        (day, name)
        for name, limit in limits.items()
        if (day := min(_crossings(sorted(slowest[name].values()), limit, due), default=None))
    )
    return [
        f"{name} is getting slower, and at this rate exceeds {1000 * limits[name]:.6g} ms about {day}"
        for day, name in found[:_MOST_NAMED]
    ] + [f"so are {len(found) - _MOST_NAMED} more"] * (len(found) > _MOST_NAMED)


def later_doubts(inconclusive: Iterable[Record]) -> list[str]:
    """Of the newest run since the pass in which a stop may have been too slow."""
    return [
        f"in record {record.id}, which is later, {name} may have exceeded its limit. Test it again"
        for record in inconclusive
        for name, (_, high), limit in _stops(record)
        if high > limit
    ][:1]
