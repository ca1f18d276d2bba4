"""What may be claimed, whatever the figure: the lowest of all that was stated."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from plcsafety.reliability.bands import PL_BOUNDS, PL_OF_SIL, SIL_BOUNDS, SIL_OF_PL, both_limits, pl_rank
from plcsafety.reliability.parts.figures import RatedPart

HIGHEST_PL = {"B": "b", "1": "c", "2": "d", "3": "e", "4": "e"}  # by category: ISO 13849-1, 6.2


@dataclass(frozen=True, slots=True)
class Limit:
    """A SIL, a PL rank, and what sets them. `remedy` is for one that lies below what was typed."""

    sil: int
    pl: int
    reason: str
    remedy: str = ""

    @classmethod
    def of_sil(cls, sil: int, reason: str) -> "Limit":
        return cls(sil, PL_OF_SIL[sil], reason)

    @classmethod
    def of_pl(cls, pl: str, reason: str, remedy: str) -> "Limit":
        return cls(SIL_OF_PL[pl_rank(pl)], pl_rank(pl), reason, remedy)

    @classmethod
    def declared(cls, sil: int | None, pl: str | None, reason: str) -> "Limit | None":
        if (limits := both_limits(sil, pl)) is None:
            return None
        sil, rank = limits
        # PL e spans SIL 3 and 4, and "no SIL" spans PL a.
        lower = min(sil, SIL_OF_PL[rank]) if rank < 5 else sil, min(rank, max(PL_OF_SIL[sil], 1))
        if lower == limits:
            return cls(*limits, reason)
        return cls(
            *lower, f"the lower of its SIL and its PL, {reason}", "If its maker states both, keep the one you need."
        )

    @classmethod
    def of_part(cls, part: RatedPart, reason: str) -> "Limit | None":
        """A maker can publish a SIL and a PL that do not correspond, and a library's pair stands as it is."""
        sil, pl = part.values.get("sil"), part.values.get("pl")
        if {"sil", "pl"} <= part.sources.keys() and (limits := both_limits(sil, pl)):
            return cls(*limits, reason)
        return cls.declared(sil, pl, reason)

    @property
    def best_pfh(self) -> float:
        """Any lower, and it would be a figure of the next level."""
        return max(SIL_BOUNDS.get(self.sil + 1, 0.0), PL_BOUNDS.get(self.pl + 1, 0.0))


BROKEN = Limit(0, 0, "a broken rule of its category")


def tightest(limits: Sequence[Limit]) -> Limit:
    first = min(limits, key=lambda limit: (limit.sil, limit.pl))
    return replace(first, sil=min(limit.sil for limit in limits), pl=min(limit.pl for limit in limits))


def of_category(category: str | None, whose: str) -> list[Limit]:
    if category not in ("B", "1", "2"):
        return []
    reason = f"Category {category} of {whose} ends at PL {HIGHEST_PL[category]}"
    return [Limit.of_pl(HIGHEST_PL[category], reason, "Build it to a higher category, or correct 'category'.")]


def ceilings(parts: Iterable[RatedPart]) -> list[Limit]:
    """What their categories and their kinds allow."""
    limits = []
    for part in parts:
        limits += of_category(part.values.get("category"), part.name)
        if part.kind == "standard":
            reason = f"{part.order_number} is a standard module, which ends at PL b whatever is typed"
            limits.append(Limit.of_pl("b", reason, "Use a safety module."))
    return limits
