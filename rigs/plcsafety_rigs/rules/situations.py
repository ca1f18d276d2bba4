"""Situations: what a trace must show before a check can pass.

A trace in which nothing happens breaks no prohibition, and proves nothing. So a check passes only if each of its
situations was seen at least once.
"""

from dataclasses import dataclass

from plcsafety_rigs.rules.conditions import ALWAYS, NEVER, Condition
from plcsafety_rigs.rules.source import Source


@dataclass(frozen=True, slots=True, kw_only=True)
class Situation:
    """One that the procedure's own code looks for. The judge looks for the kinds below.

    Attributes:
        id: Its name among the situations of its check. The operator's steps refer to it.
        text: It completes "never seen: ...".
        when: NEVER if the test's options rule it out.
    """

    check: str
    id: str
    text: str
    when: Condition = ALWAYS


@dataclass(frozen=True, slots=True, kw_only=True)
class StopSituation(Situation):
    """The machine runs, a demand begins while `when` holds, and the machine stops in time.

    Attributes:
        may_lock_out_during: A controller may stop sooner, at the inputs that lead up to the demand. That counts too,
            if the machine was running when this condition began to hold.
    """

    may_lock_out_during: Condition = NEVER


@dataclass(frozen=True, slots=True, kw_only=True)
class StaysOffSituation(Situation):
    """The output stays off for `seconds` while `when` holds.

    Attributes:
        after_stop: It counts only if the output is off because of a stop that the trace shows.
    """

    seconds: float
    after_stop: bool = True


@dataclass(frozen=True, slots=True, kw_only=True)
class ShortDemandSituation(Situation):
    """A demand ends before the output has gone off, and the machine stops in time even so.

    Its check fails too if the stop is late or does not come, and that happens only after short demands.

    Attributes:
        quick: Seconds. Any stop that is this quick counts too, because nobody can end a demand before it.
    """

    quick: float
    source: Source


def situation_of_effect(effect: str, situation: str) -> str:
    """The id of a situation that must be seen once for each of several outputs."""
    return f"{effect}: {situation}"
