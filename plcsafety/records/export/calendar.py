"""Writes due dates as an iCalendar file (RFC 5545)."""

import hashlib
from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime

from plcsafety.records.validity.schedule import Schedule

_MAX_LINE_BYTES = 75  # RFC 5545; a longer line is folded


def _escaped(value: str) -> str:
    for character in "\\;,":
        value = value.replace(character, "\\" + character)
    one_line = "\\n".join(value.splitlines())
    return "".join(character for character in one_line if character.isprintable())


def _folded(line: str) -> str:
    """Break a long line between two characters. Each continuation begins with a space."""
    lines = [""]
    for character in line:
        if len((lines[-1] + character).encode()) > _MAX_LINE_BYTES:
            lines.append(" ")
        lines[-1] += character
    return "\r\n".join(lines) + "\r\n"


def _event(schedule: Schedule, key: str, day: date, summary: str, description: str) -> Iterator[str]:
    # A test or a part keeps its UID, so importing the file again moves its event and does not add a second one.
    uid = hashlib.sha256(f"{schedule.machine}/{key}".encode()).hexdigest()[:32]
    yield "BEGIN:VEVENT"
    yield f"UID:{uid}@plcsafety"
    yield f"DTSTAMP:{datetime.now(UTC):%Y%m%dT%H%M%SZ}"
    yield f"DTSTART;VALUE=DATE:{day:%Y%m%d}"
    yield f"SUMMARY:{_escaped(f'{schedule.project}: {summary}')}"
    yield f"DESCRIPTION:{_escaped(description)}"
    yield "END:VEVENT"


def calendar(schedules: Iterable[Schedule]) -> bytes:
    """Return an event for each test and each replacement. A test that has no due date is put on the schedule's day."""
    lines = ["BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//plcsafety//due//EN"]
    for schedule in schedules:
        for test in schedule.tests:
            day = test.due or schedule.on
            description = f"{test.status}. {test.reason}".strip()
            lines += _event(schedule, f"test/{test.id}", day, f"proof test {test.id}", description)
        for part in schedule.dated:
            if part.due:
                description = f"End of its {part.reason}."
                lines += _event(schedule, f"part/{part.part}", part.due, f"replace {part.part}", description)
    return "".join(map(_folded, [*lines, "END:VCALENDAR"])).encode()
