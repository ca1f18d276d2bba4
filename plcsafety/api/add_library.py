"""`add_library`: install a component library."""

from pathlib import Path

from plcsafety.components.catalogue import AddedLibrary, check_and_install
from plcsafety.files import File


def add_library(path: File) -> AddedLibrary:
    """Install a copy of a library for all of this user's projects.

    A library that cannot be read is not installed.
    """
    return check_and_install(Path(path))
