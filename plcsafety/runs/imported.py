"""Judging a recording that was made elsewhere."""

import hashlib
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from plcsafety.api.inputs import File, ProjectLike, as_project, database_of, require_name
from plcsafety.checks import Check, worst
from plcsafety.errors import InputError
from plcsafety.findings import Finding, warning
from plcsafety.project.project import Project
from plcsafety.project.quantities import show_duration
from plcsafety.project.tests import Test
from plcsafety.project.vocabulary import required_roles
from plcsafety.records.duplicates.compare import is_a_copy, is_a_twin
from plcsafety.records.store.record import Evidence, Record
from plcsafety.records.validity.basis import as_at_first, basis_of, build_of, changes
from plcsafety.records.validity.history import doubts_of_origin, has_time_of_day
from plcsafety.reliability.chain.response import counting_outside, declared_times
from plcsafety.runs.record_writer import LogChoice, RecordWriter
from plcsafety.runs.recording_dates import Dated, dated
from plcsafety.runs.recording_files import Threshold, read_recordings, time_unit_of, wanted_for
from plcsafety.runs.results import Result, Run
from plcsafety.trace import Trace
from plcsafety_rigs.bench.preflight import refuse_short_circuit
from plcsafety_rigs.judge.verdicts import checklist, waived
from plcsafety_rigs.procedure import judge_trace
from plcsafety_rigs.recordings.joining import end_to_end, fit_to_keep, joined_checks, severity, shifts_of, taken_apart
from plcsafety_rigs.recordings.recording import Recording
from plcsafety_rigs.recordings.source import Reading
from plcsafety_rigs.recordings.watched import NOT_AS_ACCEPTED

Answers = Callable[[str, int, str], bool | None]  # the test, the step's number from 1, and its text
_RANKS = {"pass": 0, "waived": 0, "inconclusive": 1, "fail": 2}


def answered(project: Project, test: str, answers: Answers | None) -> list[Check]:
    steps = project.tests[test].checklist
    return checklist(steps, [answers(test, number, step) if answers else None for number, step in enumerate(steps, 1)])


def judge(
    project: ProjectLike,
    test: str,
    trace: File | Iterable[File],
    *,
    on_change: bool = False,
    performed: date | None = None,
    tester: str | None = None,
    note: str = "",
    log: LogChoice = None,
    key: File | None = None,
    answers: Answers | None = None,
    columns: Mapping[str, str] | None = None,
    threshold: Threshold = None,
    time_unit: str | None = None,
    progress: Callable[[str, float], None] | None = None,
) -> Run:
    """Judge a recording, or several as one test, and log it unless `log` is False.

    `on_change` declares that rows are exact edges. `performed` defaults to the files' own timestamps, else to now.
    Samples that the log already holds keep the date, parts and signature of their first record.
    `columns` gives roles their headings. `threshold` is in volts, for all roles or by role. `progress` is told a
    file's name and the share of it that has been read.
    """
    loaded = as_project(project)
    require_name(loaded, test, loaded.tests, "test")
    refuse_short_circuit(loaded, test)
    filing, declared = RecordWriter(loaded, log, tester, note, key), loaded.tests[test]
    paths = [Path(each) for each in ([trace] if isinstance(trace, str | os.PathLike) else trace)]
    wanted = wanted_for(loaded, test, columns, threshold, Reading(on_change, time_unit_of(time_unit), False, progress))
    recordings, findings = read_recordings(paths, wanted)
    times = declared_times(loaded, database_of(loaded), test)
    counted = counting_outside(declared, times)
    parts = [_part(filing, test, counted, recording, performed, on_change) for recording in recordings]
    traces = [part.trace for part in parts]
    placed = list(zip(parts, shifts_of(traces), strict=True))
    checks = joined_checks([(part.name, shift, part.checks) for part, shift in placed])
    checks = [*waived(checks, declared.waive), *answered(loaded, test, answers)]
    checks += joined_checks([(part.name, 0.0, _of_its_origin(part, checks)) for part in parts])
    # A pass is as old as its oldest part. A failure must not hide behind an old one.
    failed = [part for part in parts if part.fails]
    when = max(part.when for part in failed) if failed else min(part.when for part in parts)
    details = {
        "recording": parts[0].details,
        "recordings": [{**part.details, "shift": shift} for part, shift in placed],
        "fingerprints": [fingerprint for part in parts for fingerprint in part.fingerprints],
        **_kept_from([part.first for part in parts if part.first], loaded, test),
        "time_of_day": when.time_of_day,
        "not_as_accepted": any(recording.suspect == NOT_AS_ACCEPTED for recording in recordings),
    }
    is_simulated = any(part.recording.simulated or (part.first and part.first.simulated) for part in parts)
    is_simulated |= any(loaded.devices[name].simulated for name in loaded.devices_for(declared.signals.values()))
    evidence: Evidence = "simulated" if is_simulated else "imported"
    findings += (*loaded.findings_on(test), *(finding for part in parts for finding in part.findings))
    whole = fit_to_keep(end_to_end(traces), declared.limits)
    result = Result(
        test, evidence, tuple(checks), resolution=whole.resolution, findings=tuple(findings), declared=times
    )
    return Run((filing.file(result, whole, when.moment, **details),))


@dataclass(frozen=True, slots=True)
class _Part:
    """One recording, judged. `first` is the record that already holds its samples."""

    recording: Recording
    trace: Trace
    checks: list[Check]
    details: dict[str, Any]
    fingerprints: list[str]
    first: Record | None
    when: Dated
    findings: tuple[Finding, ...]

    @property
    def name(self) -> str:
        return self.recording.label.removeprefix(f"{self.recording.paths[0].parent}{os.sep}")

    @property
    def fails(self) -> bool:
        return any(check.verdict == "fail" for check in self.checks)


def _part(
    filing: RecordWriter, test: str, declared: Test, recording: Recording, performed: date | None, on_change: bool
) -> _Part:
    project = filing.project
    details = {**recording.details, **_files(recording), "on_change": on_change}
    fingerprints = [details.pop("samples")] * (recording.original is None)  # an export has lost the raw samples
    trace, checks = _within_its_digits(recording, declared)
    trace, findings = fit_to_keep(trace, declared.limits), recording.findings

    def own_date() -> Dated:
        return dated(recording.label, performed, recording.began, trace.end - trace.start, project.file.commissioned)

    if not (known := filing.first_with(trace, fingerprints)):
        return _Part(recording, trace, checks, details, fingerprints, None, own_date(), findings)
    first, original = known
    if first.machine != project.machine_id and not first.simulated:
        raise InputError(
            f"{recording.label}: these samples are record {first.id}, of the machine '{first.machine}'. "
            "Record this machine."
        )
    files = first.details.get("recordings") or [first.details.get("recording", {})]
    if all(file.get("sha256") != details["sha256"] for file in files):
        pieces = [p for p in taken_apart(original) if is_a_copy(trace, p) or is_a_twin(trace, p)] if files[1:] else []
        for piece in pieces or [original]:
            checks = _no_better(checks, piece, declared)
    when = Dated(first.performed.replace(microsecond=first.moment % 10**6), has_time_of_day(first))
    part = _Part(recording, trace, checks, details, fingerprints, first, when, findings)
    # A fault can come back to the sample, and an earlier date would hide it behind a pass.
    if part.fails and (performed or recording.began) and own_date() > when:
        return replace(part, when=own_date())
    message = (
        f"These samples are record {first.id}, so they keep its date, {when.moment.date()}, its parts and signature. "
        "If a script ran again to the sample, vary its timing."
    )
    return replace(part, findings=(*findings, warning("recording-known", test, message)))


def _files(recording: Recording) -> dict[str, str]:
    digests = []
    for path in recording.paths:
        with path.open("rb") as file:
            digests.append(hashlib.file_digest(file, "sha256").hexdigest())
    return {"file": " + ".join(path.name for path in recording.paths), "sha256": " ".join(digests)}


def _kept_from(firsts: Sequence[Record], project: Project, test: str) -> dict[str, Any]:
    """If any of them showed another machine than today's, that one counts."""
    if not firsts:
        return {}
    now, build = basis_of(project, test), build_of(project)
    first = max(firsts, key=lambda record: len(changes(as_at_first(record.details, now, build), now)))
    return {
        "first": first.seal.hash,
        "basis": as_at_first(first.details, now, build),
        "build": first.details.get("build"),
        "devices": first.details["devices"],
    }


def _within_its_digits(recording: Recording, test: Test) -> tuple[Trace, list[Check]]:
    """Edges that are called exact were still rounded. Where that matters to a verdict, each gets its bracket."""
    trace, step = recording.trace, recording.digits
    checks = judge_trace(trace, test)
    if not step:
        return trace, checks
    channels = {
        role: replace(c, until=np.append(c.until[:-1] - step, c.until[-1]), resolution=step)
        for role, c in trace.channels.items()
    }
    coarse = replace(trace, channels=channels)
    pairs = zip(checks, judge_trace(coarse, test), strict=True)
    rounded = [old if (old.verdict, new.verdict) == ("fail", "pass") else new for old, new in pairs]
    if list(map(severity, rounded)) == list(map(severity, checks)):
        return trace, checks
    advice = f". The file's times have steps of {show_duration(step)}: write them with more digits"
    return coarse, [replace(c, reason=c.reason + advice) if severity(c) == 2 else c for c in rounded]


def _no_better(checks: list[Check], original: Trace, test: Test) -> list[Check]:
    """Another file with the same samples can have lost what the first knew of their times."""
    roles = original.channels.keys()
    if not roles >= {*required_roles(test, set(roles))}:
        return checks
    before = {check.id: check for check in judge_trace(original, test)}
    return [max(check, before.get(check.id, check), key=severity) for check in checks]


def _of_its_origin(part: _Part, checks: Sequence[Check]) -> list[Check]:
    recording, found = part.recording, doubts_of_origin(part.first) if part.first else []
    if recording.suspect:
        reason = "a device was stopped, out of safety mode or with another program while it was recorded. Record again"
        found = [Check("installation", "inconclusive", reason=reason)]
    if recording.original and _RANKS[recording.original] > _RANKS[worst(check.verdict for check in checks)]:
        reason = f"it was exported from a record whose verdict is {recording.original}. Record again"
        found.append(Check("original", "fail" if recording.original == "fail" else "inconclusive", reason=reason))
    return found
