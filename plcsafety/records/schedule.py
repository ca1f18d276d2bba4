"""Which proof tests are current, and which parts must be replaced."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, Literal

from plcsafety.project.project import Project
from plcsafety.records.basis import basis_of, changes
from plcsafety.records.log import Log, Selection
from plcsafety.reliability.wear import Replacement, days_after

Status = Literal["ok", "due-soon", "overdue", "never", "failed", "invalidated"]
CURRENT = ("ok", "due-soon")
_SOON = timedelta(days=30)


@dataclass(frozen=True, slots=True)
class TestDue:
    id: str
    status: Status
    last: date | None = None
    due: date | None = None
    record: int | None = None
    reason: str = ""

    def to_json(self) -> dict[str, Any]:
        last, due = (day.isoformat() if day else None for day in (self.last, self.due))
        return {
            "id": self.id,
            "status": self.status,
            "last": last,
            "due": due,
            "record": self.record,
            "reason": self.reason,
        }


@dataclass(frozen=True, slots=True)
class Schedule:
    project: str
    machine: str
    on: date
    tests: tuple[TestDue, ...]
    replacements: tuple[Replacement, ...]
    mission_end: Replacement | None

    @property
    def dated(self) -> tuple[Replacement, ...]:
        return (*self.replacements, *filter(None, [self.mission_end]))

    def status_of(self, replacement: Replacement) -> str:
        return _by_date(replacement.due, self.on) if replacement.due else "unknown"

    @property
    def verdict(self) -> Literal["ok", "overdue"]:
        """`overdue` covers all that is not current: also never done, failed and invalidated."""
        late = any(self.status_of(replacement) == "overdue" for replacement in self.dated)
        return "overdue" if late or any(test.status not in CURRENT for test in self.tests) else "ok"


def schedules_json(schedules: Iterable[Schedule]) -> dict[str, Any]:
    schedules = list(schedules)
    return {
        "verdict": "overdue" if any(schedule.verdict == "overdue" for schedule in schedules) else "ok",
        "tests": [
            {**test.to_json(), "project": s.project, "machine": s.machine} for s in schedules for test in s.tests
        ],
        "replacements": [
            {**due.to_json(), "status": s.status_of(due), "project": s.project, "machine": s.machine}
            for s in schedules
            for due in s.dated
        ],
    }


def _by_date(due: date, on: date) -> Status:
    return "overdue" if on > due else "due-soon" if due - on <= _SOON else "ok"


def _test_due(project: Project, name: str, log: Log, on: date) -> TestDue:
    # A run recorded in another time zone can be dated tomorrow here, and it still happened.
    until = on if on < date.today() else None
    latest = list(log.records(Selection(project.machine_id, name, until=until, counting=True), latest=1))
    if not latest:
        return TestDue(name, "never", reason=f"no conclusive run on the real machine '{project.machine_id}'")
    record = latest[0]
    last = record.performed.date()
    if record.verdict == "fail":
        failed = ", ".join(check.id for check in record.checks if check.verdict == "fail")
        return TestDue(name, "failed", last, None, record.id, f"it failed {failed}")
    if changed := changes(record.details["basis"], basis_of(project, name)):
        return TestDue(name, "invalidated", last, None, record.id, f"{' and '.join(changed)} changed since")
    due = days_after(last, project.interval_of(name))
    waivers = "; ".join(f"{check.id} waived: {check.reason}" for check in record.checks if check.verdict == "waived")
    return TestDue(name, _by_date(due, on), last, due, record.id, waivers)


def schedule(project: Project, log: Log, replacements: Iterable[Replacement], on: date) -> Schedule:
    log.ensure_none_removed()
    tests = tuple(_test_due(project, name, log, on) for name in project.tests)
    mission, start = project.file.mission_time, project.file.commissioned
    end = Replacement("the machine", mission, days_after(start, mission), "mission time") if start else None
    return Schedule(project.name, project.machine_id, on, tests, tuple(replacements), end)
