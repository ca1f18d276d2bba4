"""`merge_logs`: add the records of other logs to a project's log."""

from collections.abc import Sequence
from pathlib import Path

from plcsafety.api.inputs import ProjectLike
from plcsafety.api.open_log import open_log
from plcsafety.files import File
from plcsafety.records.store.merge_files import merge_files


def merge_logs(
    project: ProjectLike,
    sources: Sequence[File],
    *,
    log: File | None = None,
    key: File | None = None,
) -> int:
    """Add other logs' records, and results saved beside a log. Return how many were new."""
    return merge_files(open_log(project, log), list(map(Path, sources)), key)
