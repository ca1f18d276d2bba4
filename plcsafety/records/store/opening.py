"""Finds and opens the log that belongs to a project."""

from pathlib import Path

from plcsafety.errors import InputError
from plcsafety.files import File
from plcsafety.reading.kinds import wrong_kind_error
from plcsafety.records.store.log import Log

_LOG_SUFFIXES = (".sqlite", ".db")


def open_project_log(project_path: Path, log: File | None = None) -> Log:
    """Open `log`, or by default the log beside the project file. `project_path` may also name a log.

    The project is not loaded, so its records stay readable when the project file is broken or gone.
    """
    if log is not None:
        return open_log_file(Path(log))
    if project_path.suffix.lower() in _LOG_SUFFIXES:
        return open_log_file(project_path)
    default = project_path.parent / f"{project_path.stem}.records.sqlite"
    if not default.exists():
        # A mistyped name must not look like a project without records.
        if not project_path.is_file():
            raise InputError(f"{project_path}: no such file. Check the name and the folder.")
        if wrong_kind := wrong_kind_error(project_path, "project"):
            raise wrong_kind
    return Log(default)


def open_log_file(path: Path) -> Log:
    """Open the log at `path`. A file of another kind is refused."""
    if wrong_kind := wrong_kind_error(path, "log"):
        raise InputError(f"{wrong_kind} It is not a plcsafety log, and left untouched.")
    return Log(path)
