"""Builds the component database from a project's libraries, the given ones and the installed ones."""

from collections.abc import Iterable
from pathlib import Path

from plcsafety.components.database import Database
from plcsafety.components.installed import installed_libraries
from plcsafety.files import File
from plcsafety.project.project import Project


def load_database(project: Project | None, libraries: Iterable[File] = ()) -> Database:
    """Return the database with the project's libraries, if there is a project, and `libraries`."""
    project_libraries = _project_libraries(project) if project else []
    return Database([*project_libraries, *map(Path, libraries)], installed_libraries())


def _project_libraries(project: Project) -> list[Path]:
    paths = [project.resolve(library) for library in project.file.libraries]
    for path in paths:
        if not path.is_file():
            message = f"no file {path}. Paths are relative to the project file."
            raise project.document.error(("libraries",), message)
    return paths
