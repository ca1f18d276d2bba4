"""Everything that a report says, gathered and not yet put into words."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from plcsafety.project.project import Project
from plcsafety.records.store.log import Log, Selection
from plcsafety.records.store.record import GENESIS, Record
from plcsafety.records.store.verify import Verification
from plcsafety.records.validity.schedule import Schedule, schedule
from plcsafety.reliability.results import Assessment
from plcsafety.trace import Trace

_MOST_RUNS = 400


@dataclass(frozen=True, slots=True)
class Runs:
    """A test's runs, newest first. `shown` is the latest conclusive real one, else the latest of all."""

    history: tuple[Record, ...]
    total: int
    counting: tuple[Record, ...]
    shown: Record
    trace: Trace


@dataclass(frozen=True, slots=True)
class Dossier:
    """If the log is altered, nothing in it is believed, and there is no schedule."""

    project: Project
    made: datetime
    assessment: Assessment
    verification: Verification
    schedule: Schedule | None
    runs: Mapping[str, Runs]

    @property
    def simulated(self) -> bool:
        return self.assessment.simulated or any(runs.shown.simulated for runs in self.runs.values())

    @property
    def verdict(self) -> str:
        """The assessment's, unless a test has failed or is invalidated, something is overdue or the log is altered."""
        if self.schedule is None:
            return "altered"
        statuses = {test.status for test in self.schedule.tests} | set(
            map(self.schedule.status_of, self.schedule.dated)
        )
        late = next((status for status in ("failed", "overdue", "invalidated") if status in statuses), None)
        return self.assessment.verdict if self.assessment.verdict == "not-met" or not late else late

    def to_json(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "simulated": self.simulated,
            "functions": [{"id": function.id, "verdict": function.verdict} for function in self.assessment.functions],
            "tests": [test.to_json() for test in self.schedule.tests] if self.schedule else [],
            "libraries": [library.to_json() for library in self.assessment.libraries],
            "log": self.verification.to_json(),
        }


def gather(project: Project, assessment: Assessment, log: Log, now: datetime) -> Dossier:
    verification = log.verify() if log.path.exists() else Verification(0, GENESIS)
    if not verification.intact:
        return Dossier(project, now, assessment, verification, None, {})
    runs = {}
    for name in project.tests:
        everything = Selection(project.machine_id, name)
        if history := tuple(log.records(everything, latest=_MOST_RUNS)):
            total, real = log.count(everything), replace(everything, counting=True)
            counting = history if log.count(real) == total else tuple(log.records(real, latest=_MOST_RUNS))
            shown = (counting or history)[0]
            runs[name] = Runs(history, total, counting, shown, log.trace(shown.id))
    return Dossier(
        project,
        now,
        assessment,
        verification,
        schedule(project, log, assessment.replacements, now.date(), assessment.survey),
        runs,
    )
