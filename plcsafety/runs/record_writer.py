"""Putting results into the log."""

import getpass
import json
import uuid
from collections.abc import Collection
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from plcsafety.api.inputs import File
from plcsafety.api.logs import open_log
from plcsafety.errors import PlcSafetyError
from plcsafety.findings import error
from plcsafety.inventory import Survey
from plcsafety.project.project import Project
from plcsafety.records.store import rescue
from plcsafety.records.store.record import Record, RecordRow, microseconds
from plcsafety.records.validity.basis import basis_of, build_of, terms_of
from plcsafety.records.validity.history import as_found
from plcsafety.runs.results import Result
from plcsafety.version import __version__

if TYPE_CHECKING:
    from plcsafety.trace import Trace

LogChoice = File | Literal[False] | None


def _storable(text: str) -> str:
    """An argument in a foreign encoding arrives with lone surrogates, which SQLite refuses."""
    return text.encode(errors="backslashreplace").decode()


def _login() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        return "unknown"


class RecordWriter:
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
        self.log = None if log is False else open_log(project, log)
        self._signer = None
        if self.log:
            self.log.ensure_writable()
        if key is not None:
            from plcsafety.records.store.signing import Signer

            self._signer = Signer(Path(key))

    @cached_property
    def _build(self) -> str:
        return build_of(self.project)

    def ensure_storable(self) -> None:
        """Before anything moves, or anybody is asked to."""
        if self.log:
            self.log.try_writing()

    def first_with(self, trace: "Trace", fingerprints: Collection[str]) -> "tuple[Record, Trace] | None":
        """The log's first record of these samples, and its own trace."""
        from plcsafety.records.duplicates.origins import Origins

        first = Origins(self.log).first_with(trace, fingerprints) if self.log else None
        return (first, self.log.trace(first.id)) if self.log and first else None

    def file(
        self, result: Result, trace: "Trace", performed: datetime, survey: Survey | None = None, **more: Any
    ) -> Result:
        """Commit the record, and only then hand the result on."""
        return self.store(result, self.entry(result, trace, performed, survey, **more)) if self.log else result

    def entry(
        self,
        result: Result,
        trace: "Trace",
        performed: datetime,
        survey: Survey | None = None,
        tester: str | None = None,
        **more: Any,
    ) -> RecordRow:
        project, test = self.project, self.project.tests.get(result.id)
        functions = test.functions if test else ()
        details = {
            "uid": uuid.uuid4().hex,
            "project": project.name,
            "project_hash": project.digest,
            "machine_details": project.file.machine,
            "software": f"plcsafety {__version__}",
            "logged": datetime.now().astimezone().isoformat(),
            "procedure": test.procedure if test else "pytest",
            "limits": test.limits if test else {},
            "basis": basis_of(project, result.id) if test else None,
            "build": self._build,
            **({"terms": terms_of(project, result.id)} if test else {}),
            "devices": as_found(survey),
            "checks": [check.to_json() for check in result.checks],
            "declared": [each.to_json() for each in result.declared],
            **({"cells": [cell.to_json() for cell in result.cells]} if result.cells else {}),
            **({"functions": functions} if len(functions) > 1 else {}),
            "findings": [finding.to_json() for finding in result.findings],
            "resolution": result.resolution,
            "aborted": result.aborted,
            "unsafe": result.unsafe,
            "note": self._note,
            **more,
        }
        return RecordRow(
            machine=_storable(project.machine_id),
            test=_storable(result.id),
            function=", ".join(functions),
            performed=performed.isoformat(timespec="seconds"),
            moment=microseconds(performed),
            tester=_storable(tester or self._tester),
            evidence=result.evidence,
            verdict=result.verdict,
            body=_storable(json.dumps(details, ensure_ascii=False)),
            trace=trace.to_bytes(),
        )

    def store(self, result: Result, entry: RecordRow) -> Result:
        assert self.log
        try:
            return replace(result, record=self.log.append(entry, self._signer))
        except PlcSafetyError as problem:
            saved = rescue.rescue(entry, self.log, problem)
            where = f"It is saved as {saved}." if saved else "It was printed to standard error."
            return replace(
                result, stored=False, findings=(error("not-stored", result.id, f"{problem} {where}"), *result.findings)
            )
