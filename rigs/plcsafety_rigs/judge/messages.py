"""Phrases that several parts of the judge use in their reasons."""

import math
from collections.abc import Sequence

from plcsafety.trace import Bracket
from plcsafety_rigs.judge.timeline import Window


def gap_text(gap: Window) -> str:
    return (
        f"no samples from {gap[0]:.3f} s to {gap[1]:.3f} s, where a violation could hide. Record again, more "
        "densely; for a file whose rows are exact edges, use --on-change"
    )


def never_seen(situations: Sequence[str], *, can_be_waived: bool = True) -> str:
    """The reason of a check that lacks these situations. It names the first."""
    first = situations[0] if situations else "its situation"
    remedy = "Provoke it, or waive the check" if can_be_waived else "Provoke it"
    return f"never seen: {first}. {remedy}"


def lateness(took: Bracket) -> str:
    if math.isinf(took.high):
        return f"had not come after {1000 * took.low:.0f} ms"
    return f"took {took}"
