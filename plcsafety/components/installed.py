"""Manages the user's library folder. The libraries in it count in all of the user's projects."""

import os
from pathlib import Path

from plcsafety.errors import InputError
from plcsafety.output import atomic_write

FOLDER_VARIABLE = "PLCSAFETY_LIBRARIES"
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls")
SUFFIXES = (".xml", ".zip", ".yaml", ".yml", *TABLE_SUFFIXES)


def folder() -> Path:
    if named := os.environ.get(FOLDER_VARIABLE):
        return Path(named).expanduser()
    from platformdirs import user_data_path

    return user_data_path("plcsafety", appauthor=False) / "libraries"


def installed_libraries() -> list[Path]:
    """List the library files in the folder, without hidden files and the lock files of spreadsheets."""
    try:
        found = sorted(folder().iterdir())
    except FileNotFoundError:
        return []
    except OSError as cause:
        raise InputError(
            f"{folder()}: cannot list the installed libraries ({cause.strerror}). Check {FOLDER_VARIABLE}."
        ) from None
    return [path for path in found if path.suffix.lower() in SUFFIXES and not path.name.startswith((".", "~$"))]


def install(name: str, content: bytes) -> tuple[Path, Path | None]:
    """Store a library in the folder. Return its path, and that of the backup if it replaced another file."""
    target = folder() / name.lstrip(".~$")  # `installed_libraries` would skip a name that starts so
    backup = None
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        if target.is_file() and target.read_bytes() != content:
            backup = _back_up(target)
    except OSError as cause:
        raise InputError(
            f"{target.parent}: cannot install there ({cause.strerror}). Name a writable folder in {FOLDER_VARIABLE}."
        ) from None
    with atomic_write(target) as draft:
        draft.write_bytes(content)
    return target, backup


def _back_up(path: Path) -> Path:
    """Copy a file into the subfolder "replaced", under the first free number."""
    backups = path.parent / "replaced"
    backups.mkdir(exist_ok=True)
    candidates = (backups / f"{path.stem}-{number}{path.suffix}" for number in range(1, 10**6))
    backup = next(candidate for candidate in candidates if not candidate.exists())
    backup.write_bytes(path.read_bytes())
    return backup
