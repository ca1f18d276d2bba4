"""Copies the bundled demonstration project into a folder."""

from pathlib import Path

from plcsafety.errors import InputError
from plcsafety.output import create_file
from plcsafety.resources import CONFIGS


def copy_demo_project(folder: Path) -> Path:
    """Return the path of the copy. A copy that the user has edited is an error, and stays."""
    content = (CONFIGS / "examples" / "demo.yaml").read_bytes()
    target = folder / "cell.yaml"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as cause:
        raise InputError(f"{folder}: cannot create the folder ({cause.strerror}). Name another.") from None
    if not target.is_file() or target.read_bytes() != content:
        create_file(target, content)
    return target
