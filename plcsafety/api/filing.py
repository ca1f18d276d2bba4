"""Putting results into the log, and working with it."""

import getpass
import json
import uuid
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from plcsafety.api.inputs import File, ProjectLike, as_project, database_of
from plcsafety.checks import Check, TestVerdict, worst
from plcsafety.errors import InputError, PlcSafetyError, suggest
from plcsafety.findings import Finding, error
from plcsafety.inventory import Survey
from plcsafety.output import whole_file
from plcsafety.project.project import Project
from plcsafety.records import export, rescue
from plcsafety.records.basis import basis_of
from plcsafety.records.log import Log, Selection
from plcsafety.records.record import Entry, Evidence, microseconds
from plcsafety.records.schedule import Schedule, schedule
from plcsafety.version import __version__

if TYPE_CHECKING:
    from plcsafety.trace import Trace

LogChoice = File | Literal[False] | None
_FORMATS = {".json": "json", ".csv": "csv", ".xlsx": "xlsx", ".xml": "junit", ".vcd": "vcd"}


@dataclass(frozen=True, slots=True)
class Result:
    """One test's run. `record` is its number in the log; `unsafe` is what could not be made safe after it."""

    id: str
    evidence: Evidence
    checks: tuple[Check, ...]
    record: int | None = None
    resolution: float = 0.0
    findings: tuple[Finding, ...] = ()
    aborted: str | None = None
    unsafe: tuple[str, ...] = ()
    stored: bool = True

    @property
    def verdict(self) -> TestVerdict:
        return worst(check.verdict for check in self.checks)

    def to_json(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "verdict": self.verdict,
            "evidence": self.evidence,
            "record": self.record,
            "resolution": self.resolution,
            "aborted": self.aborted,
            "unsafe": list(self.unsafe),
            "checks": [check.to_json() for check in self.checks],
        }


@dataclass(frozen=True, slots=True)
class Run:
    tests: tuple[Result, ...]
    interrupted: bool = False

    @property
    def verdict(self) -> TestVerdict:
        """A pass that could not be put on record proves nothing later, so it is inconclusive."""
        unstored: list[TestVerdict] = ["inconclusive" for test in self.tests if not test.stored]
        return worst([*(test.verdict for test in self.tests), *unstored])

    @property
    def findings(self) -> tuple[Finding, ...]:
        return tuple(dict.fromkeys(finding for test in self.tests for finding in test.findings))

    def to_json(self) -> dict[str, Any]:
        findings = [finding.to_json() for finding in self.findings]
        return {"verdict": self.verdict, "tests": [test.to_json() for test in self.tests], "findings": findings}


def open_log(project: ProjectLike, log: File | None = None) -> Log:
    """The project's log. It opens even if the project no longer loads, and a log can be named in its place."""
    path = project.path if isinstance(project, Project) else Path(project)
    if log is not None:
        return Log(log)
    if path.suffix.lower() in (".sqlite", ".db"):
        return Log(path)
    default = path.parent / f"{path.stem}.records.sqlite"
    if not path.is_file() and not default.exists():
        raise InputError(f"{path}: no such file. Check the name and the folder.")
    return Log(default)


def _storable(text: str) -> str:
    """An argument in a foreign encoding arrives with lone surrogates, which SQLite refuses."""
    return text.encode(errors="backslashreplace").decode()


def _login() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        return "unknown"


class Filing:
    """Where and in whose name results are recorded. A log that cannot take them is refused before any run."""

    def __init__(
        self,
        project: Project,
        log: LogChoice = None,
        tester: str | None = None,
        note: str = "",
        key: File | None = None,
    ) -> None:
        self.project, self._tester, self._note = project, _storable(tester or _login()), _storable(note)
        self._log = None if log is False else open_log(project, log)
        self._signer = None
        if self._log:
            self._log.ensure_writable()
        if key is not None:
            from plcsafety.records.signing import Signer

            self._signer = Signer(Path(key))

    def file(
        self, result: Result, trace: "Trace", performed: datetime, survey: Survey | None = None, **more: Any
    ) -> Result:
        """Commit the record, and only then hand the result on."""
        if self._log is None:
            return result
        project, test = self.project, self.project.tests.get(result.id)
        details = {
            "uid": uuid.uuid4().hex,
            "project": project.name,
            "project_hash": project.digest,
            "machine_details": project.file.machine,
            "software": f"plcsafety {__version__}",
            "logged": datetime.now().astimezone().isoformat(timespec="seconds"),
            "procedure": test.procedure if test else "pytest",
            "limits": test.limits if test else {},
            "basis": basis_of(project, result.id) if test else None,
            "devices": _as_found(survey),
            "checks": [check.to_json() for check in result.checks],
            "findings": [finding.to_json() for finding in result.findings],
            "resolution": result.resolution,
            "aborted": result.aborted,
            "unsafe": result.unsafe,
            "note": self._note,
            **more,
        }
        entry = Entry(
            machine=_storable(project.machine_id),
            test=_storable(result.id),
            function=test.function if test else "",
            performed=performed.isoformat(timespec="seconds"),
            moment=microseconds(performed),
            tester=self._tester,
            evidence=result.evidence,
            verdict=result.verdict,
            body=_storable(json.dumps(details, ensure_ascii=False)),
            trace=trace.to_bytes(),
        )
        try:
            return replace(result, record=self._log.append(entry, self._signer))
        except PlcSafetyError as problem:
            saved = rescue.rescue(entry, self._log, problem)
            where = f"It is saved as {saved}." if saved else "It was printed to standard error."
            return replace(
                result, stored=False, findings=(*result.findings, error("not-stored", result.id, f"{problem} {where}"))
            )


def _as_found(survey: Survey | None) -> list[dict[str, Any]]:
    return [
        {
            "id": name,
            "state": found.state,
            "safety_mode": found.safety_mode,
            "signature": found.signature,
            "simulated": found.simulated,
            "modules": [asdict(module) for module in found.modules],
        }
        for name, found in (survey.inventories.items() if survey else ())
    ]


def due(project: ProjectLike, *, on: date | None = None, log: File | None = None) -> Schedule:
    """Which proof tests are current on a day, and when wear parts and the mission time run out."""
    from plcsafety.connectors.exports import exports_of
    from plcsafety.reliability.assessment import rate_parts
    from plcsafety.reliability.installation import examine
    from plcsafety.reliability.wear import replacement

    loaded, day = as_project(project), on or date.today()
    database = database_of(loaded)
    parts = rate_parts(loaded, database, examine(loaded, database, exports_of(loaded), None), None, day)
    return schedule(loaded, open_log(loaded, log), filter(None, map(replacement, parts.values())), day)


def merge_logs(
    project: ProjectLike, sources: Sequence[File], *, log: File | None = None, key: File | None = None
) -> int:
    """Add other logs' records, and results saved beside a log, and return how many were new."""
    target, paths = open_log(project, log), list(map(Path, sources))
    target.ensure_writable()
    rescued = [rescue.read_rescued(path) for path in paths if path.suffix.lower() == ".json"]
    signer = None
    if key is not None:
        from plcsafety.records.signing import Signer

        signer = Signer(Path(key))
    added = target.merge([Log(path) for path in paths if path.suffix.lower() != ".json"])
    for entry in rescued:
        if not rescue.is_stored(entry, target):
            added += bool(target.append(entry, signer))
    return added


def _format(path: Path, chosen: str | None, known: Iterable[str], log: Log) -> str:
    if path.resolve() == log.path.resolve():
        raise InputError(f"{path}: this is the log itself. Export to another file.")
    name = (chosen or _FORMATS.get(path.suffix.lower(), path.suffix)).lower()
    if name not in known:
        raise InputError(f"{path}: cannot export this as '{name}'. {suggest(name, known)} A VCD needs --trace RECORD.")
    return name


def export_records(log: Log, path: File, *, format: str | None = None, **filters: Any) -> None:
    """As json, csv, xlsx or junit; by default as the file's suffix says. `filters` are those of `log list`."""
    write = export.WRITERS[_format(Path(path), format, export.WRITERS, log)]
    log.ensure_none_removed()
    with whole_file(Path(path)) as draft:
        write(log.records(Selection(**filters)), draft)


def export_trace(log: Log, record: int, path: File, *, format: str | None = None) -> None:
    """One record's trace as csv or vcd."""
    from plcsafety.records import trace_export

    writers = {"csv": trace_export.write_trace_csv, "vcd": trace_export.write_vcd}
    write = writers[_format(Path(path), format, writers, log)]
    with whole_file(Path(path)) as draft:
        write(log.trace(record), log.record(record).simulated, draft)
