"""The error for a mistake in a procedure's declaration."""

from collections.abc import Collection


class RuleError(Exception):
    """A procedure contradicts its own declaration. This is a defect of the procedure, never of the machine."""


def require_declared(name: str, declared: Collection[str], kind: str, owner: str) -> None:
    """Raise for a misspelt name. Left alone, it would be a condition that never holds, and so a false pass."""
    if name not in declared:
        raise RuleError(f"{owner} has no {kind} '{name}'. It has: {', '.join(declared)}")
