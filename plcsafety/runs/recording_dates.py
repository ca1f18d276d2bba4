"""When a recording was made: by its own dates, or by the user's word."""

from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from plcsafety.errors import InputError
from plcsafety.records.store.record import LAST_DEFAULT_YEAR

_ZONES = timedelta(hours=26)


class Dated(NamedTuple):
    moment: datetime
    time_of_day: bool  # whether that is known, and not only the day


def dated(
    file: str, performed: date | None, began: datetime | None, seconds: float, commissioned: date | None
) -> Dated:
    """`began` is the file's own date, and `seconds` its length."""
    now = datetime.now().astimezone()
    given = None if performed is None else _given(performed, now)
    if began is None:
        return given or Dated(now, True)
    if impossible := _impossible(began, now, commissioned):
        if given is None or _impossible(given.moment, now, commissioned):
            raise InputError(f"{file}: it is stamped {began.date()}, {impossible}. Give its real day with --performed.")
        return given
    days = {
        each.date() for start in (began, began.astimezone()) for each in (start, start + timedelta(seconds=seconds))
    }
    if performed and not min(days) <= (day := _day(performed)) <= max(days):
        raise InputError(f"{file}: it is stamped {began.date()}, and --performed says {day}. Leave --performed out.")
    return Dated(min(began.astimezone(), now), True)


def _day(performed: date) -> date:
    return performed.date() if isinstance(performed, datetime) else performed


def _impossible(began: datetime, now: datetime, commissioned: date | None) -> str | None:
    if commissioned and began.date() < commissioned:
        return "before the machine was commissioned"
    if began.year <= LAST_DEFAULT_YEAR:
        return "as by a controller whose clock was never set"
    return "which lies in the future" if began.year > now.year + 1 or began.astimezone() > now + _ZONES else None


def _given(performed: date, now: datetime) -> Dated:
    day = _day(performed)
    if not date(1971, 1, 2) <= day <= now.date() + timedelta(days=isinstance(performed, datetime)):
        raise InputError(f"--performed {day} is in the future, or not a real date. Give the day of the recording.")
    if isinstance(performed, datetime):
        return Dated(min(performed if performed.tzinfo else performed.astimezone(), now), True)
    return Dated(now if day == now.date() else datetime.combine(day, time(12)).astimezone(), False)
