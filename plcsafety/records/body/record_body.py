"""The body of a record: all that is stored about a run, apart from the log's own columns and the trace."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

from plcsafety.checks import Cell, Check
from plcsafety.findings import Finding
from plcsafety.records.body.basis import Basis
from plcsafety.records.body.devices import FoundDevice, read_found_devices
from plcsafety.records.body.run_details import NO_RUN_DETAILS, RUN_DETAIL_KEYS, RunDetails
from plcsafety.records.body.stored_json import Json, StoredList, known_fields, list_to_json, other_keys

if TYPE_CHECKING:
    from plcsafety.reliability.chain.response import DeclaredResponseTime

# Every new record has these keys, even if they are empty. Records of the first release do not.
_LATER_KEYS = frozenset({"build", "declared"})


@dataclass(frozen=True, slots=True, kw_only=True)
class RecordBody:
    """The column `body` of the log. Each field is the JSON key of the same name, except for the last three.

    Attributes:
        uid: A random id, so that no two runs have the same body.
        project_hash: The hash of the project at the time of the run.
        machine_details: The `machine` section of the project.
        logged: When the record was written, in ISO 8601. An imported run was performed earlier.
        procedure: The test's procedure, or "pytest" for a run that the user scripted.
        limits: The test's limits by name, with times in seconds.
        basis: What the result depends on. It is None for a scripted run, which is no test of the project.
        build: A hash of the hardware, signatures and signals of all tests. It is None if it is not known.
        terms: The test interval and the functions' requirements, as text.
        devices: The devices as they were found. An imported run reads none.
        declared: The response times that the project declares for the tested functions.
        cells: The cells of a cause-and-effect matrix, row by row.
        functions: The tested functions if there are several. `Record.functions` gives them in every case.
        resolution: The longest time between two samples, in seconds. It is 0 for exact edges.
        aborted: Why the run did not finish, or None if it did.
        unsafe: What could not be set back to its safe value after the run.
        run: The keys that only some kinds of run have.
        unknown_keys: The keys that this release does not know. They are written back unchanged.
        absent_keys: The keys that the release which wrote the record did not have yet.
    """

    uid: str
    project: str
    project_hash: str
    machine_details: Json
    software: str
    logged: str
    procedure: str
    limits: Mapping[str, float]
    basis: Basis | None
    build: str | None
    terms: Mapping[str, str]
    devices: Sequence[FoundDevice]
    checks: Sequence[Check]
    declared: Sequence[DeclaredResponseTime]
    cells: Sequence[Cell]
    functions: Sequence[str]
    findings: Sequence[Finding]
    resolution: float
    aborted: str | None
    unsafe: Sequence[str]
    note: str
    run: RunDetails = NO_RUN_DETAILS
    unknown_keys: Json = field(default_factory=dict)
    absent_keys: frozenset[str] = frozenset()

    @classmethod
    def from_json(cls, data: Json) -> RecordBody:
        """Read a body of any release. Its lists are parsed only when they are used."""
        return cls(
            uid=data["uid"],
            project=data["project"],
            project_hash=data["project_hash"],
            machine_details=data["machine_details"],
            software=data["software"],
            logged=data["logged"],
            procedure=data["procedure"],
            limits=data["limits"],
            basis=Basis.from_json(data["basis"]) if data["basis"] else None,
            build=data.get("build"),
            terms=data.get("terms", {}),
            devices=read_found_devices(data["devices"]),
            checks=StoredList(data["checks"], _read_check),
            declared=StoredList(data.get("declared", ()), _read_declared),
            cells=StoredList(data.get("cells", ()), _read_cell),
            functions=data.get("functions", ()),
            findings=StoredList(data["findings"], _read_finding),
            resolution=data["resolution"],
            aborted=data["aborted"],
            unsafe=data["unsafe"],
            note=data["note"],
            run=RunDetails.from_json(data),
            unknown_keys=other_keys(data, _KNOWN_KEYS),
            absent_keys=_LATER_KEYS.difference(data),
        )

    def to_json(self) -> dict[str, Any]:
        """Return the body as it is stored. A body that was read is returned with the same keys and values."""
        data = {
            "uid": self.uid,
            "project": self.project,
            "project_hash": self.project_hash,
            "machine_details": self.machine_details,
            "software": self.software,
            "logged": self.logged,
            "procedure": self.procedure,
            "limits": self.limits,
            "basis": self.basis.to_json() if self.basis else None,
            "build": self.build,
            "terms": self.terms,
            "devices": list_to_json(self.devices, FoundDevice.to_json),
            "checks": list_to_json(self.checks, Check.to_json),
            "declared": list_to_json(self.declared, lambda declared: declared.to_json()),
            "cells": list_to_json(self.cells, Cell.to_json),
            "functions": list(self.functions),
            "findings": list_to_json(self.findings, Finding.to_json),
            "resolution": self.resolution,
            "aborted": self.aborted,
            "unsafe": list(self.unsafe),
            "note": self.note,
        }
        for key in ("terms", "cells", "functions", *self.absent_keys):
            if not data[key]:
                del data[key]
        return {**data, **self.run.to_json(), **self.unknown_keys}


_FIELD_NAMES = frozenset(each.name for each in fields(RecordBody))
_KNOWN_KEYS = (_FIELD_NAMES - {"run", "unknown_keys", "absent_keys"}) | RUN_DETAIL_KEYS


def _read_check(data: Json) -> Check:
    return Check.from_json(known_fields(Check, data))


def _read_cell(data: Json) -> Cell:
    return Cell.from_json(known_fields(Cell, data))


def _read_finding(data: Json) -> Finding:
    return Finding(data["code"], data["severity"], data["subject"], data["message"])


def _read_declared(data: Json) -> DeclaredResponseTime:
    # Imported here, because it loads the project's models, which listing a log does not need.
    from plcsafety.reliability.chain.response import DeclaredResponseTime

    return DeclaredResponseTime(**known_fields(DeclaredResponseTime, data))
