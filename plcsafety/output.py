"""Writes a file completely or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from plcsafety.errors import InputError


def _replace_with_draft(draft: Path, path: Path) -> None:
    try:
        draft.replace(path)
    except PermissionError:
        # The draft was written to this folder, so the old file must be the cause.
        raise InputError(
            f"{path}: cannot replace it. It is open in another program, or protected. Close it, or choose another name."
        ) from None


@contextmanager
def atomic_write(path: Path) -> Iterator[Path]:
    """Yield a temporary path to write to. If no error is raised, that file replaces `path`."""
    if path.is_dir():
        raise InputError(f"{path}: this is a folder. Give the name of a file.")
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        yield draft
        _replace_with_draft(draft, path)
    except OSError as cause:
        raise InputError(
            f"{path}: cannot write it ({cause.strerror}). Choose a folder that exists, is writable and has room."
        ) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def create_file(path: Path, content: bytes, mode: int = 0o666) -> None:
    """Write a new file. An existing one is never changed."""
    flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)
    try:
        descriptor = os.open(path, flags, mode)
    except FileExistsError:
        raise InputError(f"{path}: exists already and is left as it is. Choose another name.") from None
    except OSError as cause:
        raise InputError(f"{path}: cannot create it ({cause.strerror}). Choose a writable folder.") from None
    try:
        with os.fdopen(descriptor, "wb") as file:
            file.write(content)
    except OSError as cause:
        path.unlink()
        raise InputError(f"{path}: cannot write it ({cause.strerror}). Make room and try again.") from None
