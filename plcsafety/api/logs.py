"""Working with a log: what is due, merging and exporting."""

from collections.abc import Iterable, Sequence
from datetime import date
from pathlib import Path
from typing import Any

from plcsafety.api.inputs import File, ProjectLike, as_project, database_of
from plcsafety.errors import DeviceError, InputError, suggest
from plcsafety.inventory import Survey
from plcsafety.output import whole_file
from plcsafety.project.project import Project
from plcsafety.records.export import formats as export
from plcsafety.records.store import rescue
from plcsafety.records.store.log import Log, Selection
from plcsafety.records.store.opening import open_log_file, open_project_log
from plcsafety.records.validity.schedule import Schedule, schedule

_FORMATS = {".json": "json", ".csv": "csv", ".xlsx": "xlsx", ".xml": "junit", ".vcd": "vcd"}


def open_log(project: ProjectLike, log: File | None = None) -> Log:
    """The project's log. It opens even if the project no longer loads, and a log can be named in its place."""
    path = project.path if isinstance(project, Project) else Path(project)
    return open_project_log(path, log)


def due(project: ProjectLike, *, on: date | None = None, log: File | None = None, live: bool = False) -> Schedule:
    """Which proof tests are current on a day, and when wear parts and the mission time run out.

    `live` also reads the devices, to see whether they are still those that were tested.
    """
    from plcsafety.connectors.exports import exports_of

    loaded, survey = as_project(project), None
    opened = open_log(loaded, log)
    opened.ensure_intact()
    if live:
        from plcsafety.runs.survey import read_devices

        survey = read_devices(loaded, loaded.devices, exports_of(loaded), simulate=False, fault=None)
        if unread := [found for found in survey.inventories.values() if found.state == "unreachable"]:
            raise DeviceError(unread[0].findings[0].message)
        for name, found in survey.inventories.items():
            if loaded.devices[name].expect and not found.signature:
                raise DeviceError(f"{name}: its signature cannot be read. 'plcsafety scan' says why.")
    return schedule_of(loaded, opened, on or date.today(), survey)


def schedule_of(project: Project, log: Log, day: date, survey: Survey | None) -> Schedule:
    """Of a log that is known to be intact."""
    from plcsafety.connectors.exports import exports_of
    from plcsafety.reliability.assessment import rate_parts
    from plcsafety.reliability.installation.comparison import examine
    from plcsafety.reliability.parts.wear import replacement

    database = database_of(project)
    parts = rate_parts(project, database, examine(project, database, exports_of(project), survey), survey, date.today())
    return schedule(project, log, filter(None, (replacement(part, day) for part in parts.values())), day, survey)


def merge_logs(
    project: ProjectLike, sources: Sequence[File], *, log: File | None = None, key: File | None = None
) -> int:
    """Add other logs' records, and results saved beside a log, and return how many were new."""
    target, paths = open_log(project, log), list(map(Path, sources))
    target.ensure_writable()
    rescued = [rescue.read_rescued(path) for path in paths if path.suffix.lower() == ".json"]
    signer = None
    if key is not None:
        from plcsafety.records.store.signing import Signer

        signer = Signer(Path(key))
    added = target.merge([open_log_file(path) for path in paths if path.suffix.lower() != ".json"])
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
    from plcsafety.records.export import trace as trace_export

    writers = {"csv": trace_export.write_trace_csv, "vcd": trace_export.write_vcd}
    write = writers[_format(Path(path), format, writers, log)]
    with whole_file(Path(path)) as draft:
        write(log.trace(record), log.record(record), draft)
