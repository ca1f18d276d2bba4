"""What an operator is asked to do."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from plcsafety.project.quantities import show_duration

WAIT = 5.0  # seconds; a controller that restarts by itself may do so only after a delay
ALL_SITUATIONS = ""  # in place of a situation's id

SituationKey = tuple[str, str]  # the id of a check, and the id of one of its situations


@dataclass(frozen=True, slots=True)
class Move:
    """One change of an input.

    Attributes:
        after, within: The fewest and the most seconds that may pass since an earlier move.
        since: The index of that earlier move. None means the move just before this one.
    """

    role: str
    value: bool
    after: float = 0.0
    within: float = math.inf
    since: int | None = None


Variant = Sequence[Move]  # one order of moves in which a step can be done


@dataclass(frozen=True, slots=True)
class Step:
    """One entry of the operator's list. It is ticked off when the judge has seen all its situations.

    Attributes:
        shows: Its situations. A step is left out if the test's rule has none of them.
        variants: They tell which step the operator tried, and what went wrong. They never tick a step off.
        wait: To be ticked off, the machine must also have stayed off for so many seconds.
        from_running: The machine must be running when the step begins.
        must_be_in_time: To be ticked off, one attempt must also have kept the times of its moves.
        times: How often each of its situations must be seen.
    """

    text: str
    shows: Sequence[SituationKey]
    variants: Sequence[Variant] = ()
    wait: float = 0.0
    from_running: bool = True
    must_be_in_time: bool = False
    times: int = 1

    @property
    def checks(self) -> set[str]:
        return {check for check, _ in self.shows}


def on(role: str, after: float = 0.0, within: float = math.inf, since: int | None = None) -> Move:
    return Move(role, True, after, within, since)


def off(role: str, after: float = 0.0, within: float = math.inf, since: int | None = None) -> Move:
    return Move(role, False, after, within, since)


def of_checks(*checks: str) -> list[SituationKey]:
    """All situations of these checks."""
    return [(check, ALL_SITUATIONS) for check in checks]


def rounded(seconds: float) -> str:
    """A duration as text, to two significant digits."""
    return show_duration(float(f"{seconds:.2g}"))
