"""Checks a name that the user gives against the names in the project."""

from collections.abc import Iterable

from plcsafety.errors import InputError, suggest
from plcsafety.project.project import Project


def require_name(project: Project, name: str, known: Iterable[str], kind: str) -> None:
    """Raise InputError unless `name` is among `known`. `kind` is a word such as "test"."""
    if name not in known:
        raise InputError(f"{project.path}: no {kind} '{name}'. {suggest(name, known)}")
