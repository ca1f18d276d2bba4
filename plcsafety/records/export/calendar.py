"""Due dates as an iCalendar file (RFC 5545)."""

import hashlib
from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime

from plcsafety.records.validity.schedule import Schedule

_LINE_BYTES = 75


def _text(value: str) -> str:
    for character in "\\;,":
        value = value.replace(character, "\\" + character)
    return "".join(c for c in "\\n".join(value.splitlines()) if c.isprintable())


def _folded(line: str) -> str:
    lines = [""]
    for character in line:
        if len((lines[-1] + character).encode()) > _LINE_BYTES:
            lines.append(" ")
        lines[-1] += character
    return "\r\n".join(lines) + "\r\n"


def _event(schedule: Schedule, key: str, day: date, summary: str, description: str) -> Iterator[str]:
    yield "BEGIN:VEVENT"
    # The same thing keeps its UID, so importing again moves the event and does not double it.
    yield f"UID:{hashlib.sha256(f'{schedule.machine}/{key}'.encode()).hexdigest()[:32]}@plcsafety"
    yield f"DTSTAMP:{datetime.now(UTC):%Y%m%dT%H%M%SZ}"
    yield f"DTSTART;VALUE=DATE:{day:%Y%m%d}"
    yield f"SUMMARY:{_text(f'{schedule.project}: {summary}')}"
    yield f"DESCRIPTION:{_text(description)}"
    yield "END:VEVENT"


def calendar(schedules: Iterable[Schedule]) -> bytes:
    """A test with no due date, because it is not current, falls on the schedule's own day."""
    lines = ["BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//plcsafety//due//EN"]
    for schedule in schedules:
        for test in schedule.tests:
            about = f"{test.status}. {test.reason}".strip()
            lines += _event(schedule, f"test/{test.id}", test.due or schedule.on, f"proof test {test.id}", about)
        for part in schedule.dated:
            if part.due:
                lines += _event(
                    schedule, f"part/{part.part}", part.due, f"replace {part.part}", f"End of its {part.reason}."
                )
    return "".join(map(_folded, [*lines, "END:VCALENDAR"])).encode()
