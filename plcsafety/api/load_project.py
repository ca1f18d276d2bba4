"""`load_project`: read a project file."""

import os

from plcsafety.project.loader import read_project
from plcsafety.project.project import Project
from plcsafety_rigs.procedures.specs import BUILT_IN


def load_project(path: str | os.PathLike[str]) -> Project:
    """Read and check a project file. Raises InputError, naming file, line and key."""
    return read_project(path, BUILT_IN)
