"""Which proof tests are current, and which parts must be replaced."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, Literal

from plcsafety.checks import STOPS
from plcsafety.inventory import Survey
from plcsafety.project.project import Project
from plcsafety.records.store.log import Log
from plcsafety.records.store.record import Record
from plcsafety.records.validity.basis import basis_of, changes, devices_under
from plcsafety.records.validity.history import Reading, RunHistory, as_found
from plcsafety.records.validity.trend import later_doubts, trend_warnings
from plcsafety.reliability.parts.wear import Replacement, days_after, mission_end

Status = Literal["ok", "due-soon", "overdue", "never", "failed", "invalidated"]
CURRENT = ("ok", "due-soon")
_SOON = timedelta(days=30)
_MOST_TRENDED = 40


@dataclass(frozen=True, slots=True)
class TestDue:
    id: str
    status: Status
    last: date | None = None
    due: date | None = None
    record: int | None = None
    reason: str = ""
    function: str = ""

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
    def verdict(self) -> Literal["ok", "overdue", "unknown"]:
        """`overdue` covers all that is not current: also never done, failed and invalidated."""
        statuses = set(map(self.status_of, self.dated))
        if "overdue" in statuses or any(test.status not in CURRENT for test in self.tests):
            return "overdue"
        return "unknown" if "unknown" in statuses or not (self.tests or self.dated) else "ok"


def schedules_json(schedules: Iterable[Schedule]) -> dict[str, Any]:
    schedules = list(schedules)
    return {
        "verdict": max(
            (schedule.verdict for schedule in schedules), key=("ok", "unknown", "overdue").index, default="unknown"
        ),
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


def _failed(record: Record, more: str = "") -> TestDue:
    failed = ", ".join(check.id for check in record.checks if check.verdict == "fail")
    reason = f"it failed {failed}{more}"
    return TestDue(record.test, "failed", record.performed.date(), None, record.id, reason, record.function)


def _test_due(
    project: Project, name: str, history: RunHistory, failures: list[Record], on: date, live: Reading
) -> TestDue:
    functions, passed = project.tests[name].functions, history.latest_pass(name)
    function = ", ".join(functions)
    own = [record for record in failures if record.test == name and _is_of(project, record)]
    failed = max(own, key=lambda record: record.moment, default=None)
    if failed and not all(history.has_passed_since(failed, test=name, function=each) for each in functions):
        is_unordered = passed is not None and passed.performed.date() == failed.performed.date()
        return _failed(failed, ", and no pass of that day is known to be later" * is_unordered)
    if passed is None:
        reason = f"no conclusive run on the real machine '{project.machine_id}'"
        return TestDue(name, "never", reason=reason, function=function)
    last = passed.performed.date()
    if why := _invalidation(project, name, history, passed, live):
        return TestDue(name, "invalidated", last, None, passed.id, why, function)
    due = days_after(last, project.interval_of(name))
    waivers = [f"{check.id} waived: {check.reason}" for check in passed.checks if check.verdict == "waived"]
    trends = trend_warnings(history.passes_up_to(passed, _MOST_TRENDED), due)
    trends += later_doubts(history.inconclusive_since(passed))
    return TestDue(name, _by_date(due, on), last, due, passed.id, "; ".join([*trends, *waivers]), function)


def _invalidation(project: Project, name: str, history: RunHistory, passed: Record, live: Reading) -> str | None:
    if changed := changes(passed.details["basis"], basis_of(project, name)):
        return f"{' and '.join(changed)} changed since"
    if any(check.id in STOPS and check.verdict == "waived" and not check.count for check in passed.checks):
        return "the stop itself was waived, and never seen"
    return history.contradiction(passed, devices_under(project, name), live)


def _is_of(project: Project, record: Record) -> bool:
    """Whether the project still has the test that made the record."""
    test = project.tests.get(record.test)
    return test is not None and ({*test.functions}, test.procedure) == (
        {*record.functions},
        record.details["procedure"],
    )


def _orphans(project: Project, history: RunHistory, failures: list[Record]) -> Iterator[TestDue]:
    """Failures whose test was renamed or removed. A function that was renamed too is known by its parts or its test."""
    for failed in (record for record in failures if record.function and not _is_of(project, record)):
        procedure, parts = failed.details["procedure"], failed.details["basis"]["parts"]["parts"].keys()
        successors = [name for name in project.functions if parts == {*project.parts_of(name)}]
        successors += project.tests[failed.test].functions if failed.test in project.tests else ()
        for function in failed.functions:
            names = [function, *(successors if function not in project.functions else ())]
            if not any(history.has_passed_since(failed, function=name) for name in names):
                more = f". That test is gone, and '{function}' has not passed {procedure} since"
                way_out = ". Give the function or the test its old name, and pass it"
                yield _failed(failed, more + way_out * (function not in project.functions))
                break


def schedule(
    project: Project, log: Log, replacements: Iterable[Replacement], on: date, survey: Survey | None = None
) -> Schedule:
    """Of a log that is known to be intact. `survey` is a live reading, later than every record."""
    # A run recorded in another time zone can be dated tomorrow here, and it still happened.
    history = RunHistory(log, project.machine_id, on if on < date.today() else None)
    failures, live = history.failures(), as_found(survey)
    tests = [_test_due(project, name, history, failures, on, live) for name in project.tests]
    tests += _orphans(project, history, failures)
    return Schedule(project.name, project.machine_id, on, tuple(tests), tuple(replacements), mission_end(project))
