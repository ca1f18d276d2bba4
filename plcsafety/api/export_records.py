"""`export_records`: write a log's records to a file."""

from pathlib import Path
from typing import Any

from plcsafety.files import File
from plcsafety.records.export.to_file import write_records_file
from plcsafety.records.store.log import Log


def export_records(log: Log, path: File, *, format: str | None = None, **filters: Any) -> None:
    """Export records as json, csv, xlsx or junit. By default the file's suffix decides.

    `filters` are those of `plcsafety log list`.
    """
    write_records_file(log, Path(path), format, filters)
