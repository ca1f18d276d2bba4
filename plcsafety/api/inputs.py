"""Arguments that every job takes the same way."""

import os
from collections.abc import Iterable
from pathlib import Path

from plcsafety.api.load_project import load_project
from plcsafety.components.database import Database
from plcsafety.components.installed import installed_libraries
from plcsafety.errors import InputError, suggest
from plcsafety.project.project import Project

File = str | os.PathLike[str]
ProjectLike = Project | File


def as_project(project: ProjectLike) -> Project:
    return project if isinstance(project, Project) else load_project(project)


def database_of(project: Project | None, libraries: Iterable[File] = ()) -> Database:
    own = [project.resolve(library) for library in project.file.libraries] if project else []
    for path in own:
        if project and not path.is_file():
            raise project.document.error(("libraries",), f"no file {path}. Paths are relative to the project file.")
    return Database([*own, *map(Path, libraries)], installed_libraries())


def require_name(project: Project, name: str, known: Iterable[str], what: str) -> None:
    if name not in known:
        raise InputError(f"{project.path}: no {what} '{name}'. {suggest(name, known)}")
