"""Checks that a name in a project file refers to something that exists."""

from collections.abc import Collection, Mapping

from plcsafety.errors import suggest
from plcsafety.project.devices import Signal
from plcsafety.reading.yaml import Document, Key


def require(document: Document, key: Key, name: str, known: Collection[str], what: str) -> None:
    """Raise InputError, with a suggestion, unless `name` is known. `what` is its kind, such as "part"."""
    if name not in known:
        raise document.error(key, f"no {what} '{name}'. {suggest(name, known)}")


def require_signal(document: Document, key: Key, name: str, signals: Mapping[str, Signal], *, analog: bool) -> None:
    """Raise InputError unless the signal exists, and is a number (`analog`) or else a bool."""
    require(document, key, name, signals, "signal")
    if signals[name].is_bool == analog:
        wanted = "a number" if analog else "a bool"
        raise document.error(key, f"this must be {wanted}, and '{name}' is a {signals[name].type}. Check its type.")
