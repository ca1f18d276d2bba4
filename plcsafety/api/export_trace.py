"""`export_trace`: write one record's trace to a file."""

from pathlib import Path

from plcsafety.files import File
from plcsafety.records.export.to_file import write_trace_file
from plcsafety.records.store.log import Log


def export_trace(log: Log, record: int, path: File, *, format: str | None = None) -> None:
    """Export one record's trace as csv or vcd. By default the file's suffix decides."""
    write_trace_file(log, record, Path(path), format)
