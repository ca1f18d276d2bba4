"""Claim limits: the highest SIL and PL that a link may claim, however good its PFH or PFD is."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from plcsafety.reliability.bands import PL_BOUNDS, PL_OF_SIL, SIL_BOUNDS, SIL_OF_PL, pl_rank, sil_and_pl_rank
from plcsafety.reliability.parts.rated_part import RatedPart

HIGHEST_PL = {"B": "b", "1": "c", "2": "d", "3": "e", "4": "e"}  # by category: ISO 13849-1, 6.2


@dataclass(frozen=True, slots=True)
class Limit:
    """A claim limit.

    Attributes:
        sil: 1 to 4, or 0 for no SIL.
        pl: 1 to 5 for PL a to e, or 0 for no PL.
        reason: What sets the limit.
        remedy: How to raise the limit. It is given only for a limit that the user did not type.
    """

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
        """Return the limit for a SIL and a PL from the project. If they disagree, the lower counts."""
        levels = sil_and_pl_rank(sil, pl)
        if levels is None:
            return None
        sil, rank = levels
        # PL e covers SIL 3 and SIL 4, so it lowers no SIL.
        lower_sil = sil if rank == pl_rank("e") else min(sil, SIL_OF_PL[rank])
        # PL a has no SIL, so "no SIL" still allows PL a.
        lower_rank = min(rank, max(PL_OF_SIL[sil], pl_rank("a")))
        if (lower_sil, lower_rank) == levels:
            return cls(sil, rank, reason)
        remedy = "If its maker states both, keep the one you need."
        return cls(lower_sil, lower_rank, f"the lower of its SIL and its PL, {reason}", remedy)

    @classmethod
    def of_part(cls, part: RatedPart, reason: str) -> "Limit | None":
        """Return the limit that a part declares, in the project or in a library."""
        sil = part.values.get("sil")
        pl = part.values.get("pl")
        levels = sil_and_pl_rank(sil, pl)
        # A manufacturer can publish a SIL and a PL that do not correspond. Such a pair is not changed.
        both_from_library = "sil" in part.sources and "pl" in part.sources
        if levels and both_from_library:
            return cls(*levels, reason)
        return cls.declared(sil, pl, reason)

    @property
    def best_pfh(self) -> float:
        """The lowest PFH that this limit allows. A lower one belongs to the next higher level."""
        return max(SIL_BOUNDS.get(self.sil + 1, 0.0), PL_BOUNDS.get(self.pl + 1, 0.0))


CATEGORY_RULE_BROKEN = Limit(0, 0, "a broken rule of its category")


def lowest_limit(limits: Sequence[Limit]) -> Limit:
    """Combine limits into the lowest SIL and the lowest PL. Of equal limits, the first gives the reason."""
    lowest = min(limits, key=lambda limit: (limit.sil, limit.pl))
    return replace(lowest, pl=min(limit.pl for limit in limits))


def category_limits(category: str | None, owner: str) -> list[Limit]:
    """Return the limit of Category B, 1 or 2. Categories 3 and 4 reach PL e, and so give none."""
    if category not in ("B", "1", "2"):
        return []
    reason = f"Category {category} of {owner} allows at most PL {HIGHEST_PL[category]}"
    remedy = "Build it to a higher category, or correct 'category'."
    return [Limit.of_pl(HIGHEST_PL[category], reason, remedy)]


def implied_limits(parts: Iterable[RatedPart]) -> list[Limit]:
    """Return the limits that follow from a part's category, or from its being a standard module."""
    limits = []
    for part in parts:
        limits += category_limits(part.values.get("category"), part.name)
        if part.kind == "standard":
            reason = f"{part.order_number} is a standard module, which allows at most PL b whatever the project states"
            limits.append(Limit.of_pl("b", reason, "Use a safety module."))
    return limits
