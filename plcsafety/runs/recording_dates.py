"""Decides when a recording was made, from its own timestamps or from `--performed`."""

from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from plcsafety.errors import InputError
from plcsafety.records.store.record import LAST_DEFAULT_YEAR

# The recorder may be in another time zone. The zones reach from UTC-12 to UTC+14.
_TIME_ZONE_SPAN = timedelta(hours=26)
_EARLIEST_DAY = date(1971, 1, 2)
_NOON = time(12)


class RecordingDate(NamedTuple):
    """When a recording was made. `time_of_day` is False if only the day is known."""

    moment: datetime
    time_of_day: bool


def recording_date(
    file: str,
    performed: date | None,
    began: datetime | None,
    seconds: float,
    commissioned: date | None,
) -> RecordingDate:
    """Return the file's own date if it is plausible, or else `performed`, or else now.

    Args:
        file: The file's name, for messages.
        performed: The date that the user gave. It must not contradict a plausible `began`.
        began: The first timestamp in the file, if it has dates.
        seconds: The length of the recording.
    """
    now = datetime.now().astimezone()
    given = None if performed is None else _from_user(performed, now)
    if began is None:
        return given or RecordingDate(now, True)

    if reason := _why_implausible(began, now, commissioned):
        if given is None or _why_implausible(given.moment, now, commissioned):
            raise InputError(f"{file}: it is stamped {began.date()}, {reason}. Give its real day with --performed.")
        return given

    if performed and not _covers_day(began, seconds, _day_of(performed)):
        day = _day_of(performed)
        raise InputError(f"{file}: it is stamped {began.date()}, and --performed says {day}. Leave --performed out.")
    return RecordingDate(min(began.astimezone(), now), True)


def _day_of(performed: date) -> date:
    return performed.date() if isinstance(performed, datetime) else performed


def _covers_day(began: datetime, seconds: float, day: date) -> bool:
    """Return whether the recording ran on that day, in its own time zone or in the local one."""
    starts = [began, began.astimezone()]
    ends = [start + timedelta(seconds=seconds) for start in starts]
    days = [moment.date() for moment in (*starts, *ends)]
    return min(days) <= day <= max(days)


def _why_implausible(moment: datetime, now: datetime, commissioned: date | None) -> str | None:
    if commissioned and moment.date() < commissioned:
        return "before the machine was commissioned"
    if moment.year <= LAST_DEFAULT_YEAR:
        return "which suggests a controller whose clock was never set"
    # The year is compared first, because `astimezone` can overflow for a very late date.
    if moment.year > now.year + 1 or moment.astimezone() > now + _TIME_ZONE_SPAN:
        return "which lies in the future"
    return None


def _from_user(performed: date, now: datetime) -> RecordingDate:
    day = _day_of(performed)
    latest_day = now.date()
    if isinstance(performed, datetime):
        latest_day += timedelta(days=1)  # In its own time zone it may already be tomorrow.
    if not _EARLIEST_DAY <= day <= latest_day:
        raise InputError(f"--performed {day} is in the future, or not a real date. Give the day of the recording.")

    if isinstance(performed, datetime):
        with_zone = performed if performed.tzinfo else performed.astimezone()
        return RecordingDate(min(with_zone, now), True)
    if day == now.date():
        return RecordingDate(now, False)
    return RecordingDate(datetime.combine(day, _NOON).astimezone(), False)
