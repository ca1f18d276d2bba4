"""What an operator is asked to do."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from plcsafety.project.quantities import show_duration

WAIT = 5.0  # seconds; a controller that restarts by itself may take its time


@dataclass(frozen=True, slots=True)
class Move:
    """One change of an input: no sooner than `after`, and `within` so many seconds of an earlier move.

    That is the one before it, or else number `since`.
    """

    role: str
    value: bool
    after: float = 0.0
    within: float = math.inf
    since: int | None = None


Way = Sequence[Move]


@dataclass(frozen=True, slots=True)
class Step:
    """`shows` pairs a check with the id of one of its situations, or with "" for all of them.

    The `ways` to do it only serve to tell what was tried, and what went wrong: the judge alone ticks it off. The tick
    also needs the machine to have stayed off for `wait` seconds, and for a step that `is_brisk`, a way kept in time.
    """

    text: str
    shows: Sequence[tuple[str, str]]
    ways: Sequence[Way] = ()
    wait: float = 0.0
    from_running: bool = True
    is_brisk: bool = False


def on(role: str, after: float = 0.0, within: float = math.inf, since: int | None = None) -> Move:
    return Move(role, True, after, within, since)


def off(role: str, after: float = 0.0, within: float = math.inf, since: int | None = None) -> Move:
    return Move(role, False, after, within, since)


def of_checks(*checks: str) -> list[tuple[str, str]]:
    return [(check, "") for check in checks]


def rounded(seconds: float) -> str:
    return show_duration(float(f"{seconds:.2g}"))
