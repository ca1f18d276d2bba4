"""The API's results, cut down to what the page shows."""

from datetime import date
from typing import Any

from plcsafety.api.assess import assess
from plcsafety.api.logs import schedule_of
from plcsafety.errors import PlcSafetyError
from plcsafety.grid import Grid
from plcsafety.language.translation import figures, translate_text
from plcsafety.page.machine_service import MachineService
from plcsafety.records.store.log import Log, Selection
from plcsafety.records.store.record import Record
from plcsafety.records.validity.schedule import schedules_json
from plcsafety.reliability.bands import show_figure
from plcsafety.reports.runs import check_title, remark_of, timing_figures
from plcsafety.scanning.sources import scan

_MOST_RECORDS = 200
_MOST_DIAGNOSTICS = 20


def machine(station: MachineService, log: Log) -> dict[str, Any]:
    """As `assess --live`, `scan` and `due` have it."""
    project, is_live = station.project, bool(station.project.devices)
    assessment = assess(project, live=is_live)
    devices = scan(project).to_json()["devices"] if is_live else []
    try:
        log.ensure_intact()
        schedule = schedules_json([schedule_of(station.filing.project, log, date.today(), assessment.survey)])
    except PlcSafetyError as problem:
        schedule = {"tests": [], "replacements": [], "problem": translate_text(str(problem))}
    functions = [
        {
            "id": f.id,
            "name": f.function.name,
            "required": translate_text(f.required),
            "reached": translate_text(f.level),
            "figure": f"{f.measure} {translate_text(show_figure(f.figure))}",
            "verdict": f.verdict,
        }
        for f in assessment.functions
    ]
    return {
        "functions": functions,
        "findings": [
            {**finding.to_json(), "message": translate_text(finding.message)}
            for finding in assessment.findings
            if finding.severity != "note"
        ],
        "devices": [{**device, "diagnostics": device["diagnostics"][:_MOST_DIAGNOSTICS]} for device in devices],
        "due": {
            **schedule,
            "tests": [{**test, "reason": translate_text(test["reason"] or "")} for test in schedule["tests"]],
        },
    }


def records(log: Log, machine: str) -> dict[str, Any]:
    """The newest first."""
    log.ensure_none_removed()
    selection = Selection(machine)
    return {"records": log.summaries(selection, _MOST_RECORDS)[::-1], "total": log.count(selection)}


def record(found: Record, log: Log) -> dict[str, Any]:
    checks = [
        [check_title(c.id), c.verdict, translate_text(c.shown_measured), figures(c.shown_limit), remark_of(c)]
        for c in found.checks
    ]
    items = [{"step": it.step, "answer": it.answer, "note": it.note, "photo": bool(it.photo)} for it in found.checklist]
    return {
        **{key: getattr(found, key) for key in ("id", "test", "tester", "evidence", "verdict")},
        "performed": found.performed.isoformat(),
        "note": found.details["note"],
        "checks": checks,
        "grid": Grid.of(found.cells).to_json() if found.cells else None,
        "checklist": items,
        "charts": [figure.caption for figure in timing_figures(found, log.trace(found.id))],
    }
