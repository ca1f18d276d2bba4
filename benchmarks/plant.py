"""A benchmark of the report for a whole plant: 100 functions, each with a muting test, and 5,000 records."""

import json
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime, timedelta
from pathlib import Path

from measure import EXAMPLES, PLCSAFETY, Row, command, medians
from plcsafety import Project, judge, open_log
from plcsafety.records.store import verify
from plcsafety.records.store.record import RecordRow, microseconds
from plcsafety.records.store.schema import transaction
from plcsafety.trace import Trace
from sampling import project_of

_FUNCTIONS = 100
_RUNS = 50  # of each test


def _earlier(entry: RecordRow, months: int) -> RecordRow:
    """Return an older copy of the record. Its trace is stretched, so that it is not a duplicate."""
    when = datetime.fromisoformat(entry.performed) - timedelta(30 * months)
    stretch = 1 + months / 97
    trace = Trace.from_bytes(entry.trace)
    body = json.dumps({**json.loads(entry.body), "fingerprints": []})
    channels = {
        role: replace(c, since=c.since * stretch, until=c.until * stretch) for role, c in trace.channels.items()
    }
    packed = Trace(channels, trace.start * stretch, trace.end * stretch).to_bytes()
    return replace(entry, performed=when.isoformat(), moment=microseconds(when), body=body, trace=packed)


def _plant(folder: Path) -> Project:
    """Each test's last run is judged, and its earlier records are made from that one. No two traces are the same."""
    limits = {"response_time": "120 ms", "discrepancy_time": "400 ms", "max_muting_time": "1.5 s"}
    logic = {"di": {"component": "6ES7136-6BA00-0CA0"}, "cpu": {"component": "6ES7512-1SK01-0AB0"}}
    numbers = range(1, _FUNCTIONS + 1)
    project = project_of(
        folder,
        name="Plant",
        parts=logic | {f"curtain{n}": {"pfh": 2e-8, "sil": 3} for n in numbers},
        functions={f"SF{n}": {"requires": "SIL 2", "chain": [f"curtain{n}", *logic]} for n in numbers},
        tests={f"muting{n}": {"procedure": "muting", "function": f"SF{n}", "limits": limits} for n in numbers},
    )
    header, *rows = (EXAMPLES / "muting-sound.csv").read_text().splitlines()
    for n in numbers:
        lines = (f"{float(time) * (1 + n / 10_000):.6f},{rest}" for time, rest in (r.split(",", 1) for r in rows))
        (folder / "run.csv").write_text("\n".join([header, *lines]))
        judge(project, f"muting{n}", folder / "run.csv", performed=date.today() - timedelta(1))
    log = open_log(project)
    with transaction(log.path) as connection:
        entries = [found[1] for found in map(verify.intact_row, verify.rows(connection)) if found]
    for months in range(1, _RUNS):
        for entry in entries:
            log.append(_earlier(entry, months))
    assert log.count() == _FUNCTIONS * _RUNS
    return project


def report(folder: Path) -> Iterator[Row]:
    path = _plant(folder).path
    times = medians([command(PLCSAFETY, "report", path, "-o", folder / f"plant.{kind}") for kind in ("pdf", "html")], 3)
    yield Row("The PDF report of 100 functions and 5,000 records", times[0], "the limit", 30, 1)
    yield Row("The same as HTML", times[1], "the limit", 30, 1)
