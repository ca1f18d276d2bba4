"""A chain of links held against a requirement."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from plcsafety.findings import Finding, doubt, note, warning
from plcsafety.project.functions import Function, Requirement
from plcsafety.reliability import bands
from plcsafety.reliability.chain.claims import tightest
from plcsafety.reliability.chain.link import Link
from plcsafety.reliability.methods.laser_guard import LaserGuard
from plcsafety.reliability.worksheet import Missing, Term, Worksheet, total

Verdict = Literal["met", "not-met", "unknown"]


@dataclass(frozen=True, slots=True)
class Rating:
    """`pl` is a rank. `gaps` says what is missing, for a verdict that is unknown."""

    pfh: float | None
    pfd: float | None
    sil: int | None
    pl: int | None
    verdict: Verdict
    gaps: tuple[Finding, ...]


def worst_verdict(verdicts: Sequence[Verdict]) -> Verdict:
    if "not-met" in verdicts:
        return "not-met"
    return "unknown" if "unknown" in verdicts or not verdicts else "met"


def bound_of(function: Function) -> float:
    """The figure must be below this."""
    required = function.requires
    if required.pl:
        return bands.PL_BOUNDS[bands.pl_rank(required.pl)]
    return (bands.LOW_DEMAND_BOUNDS if function.demand == "low" else bands.SIL_BOUNDS)[required.sil or 1]


def band_levels(figure: float, low_demand: bool) -> tuple[int, int]:
    if low_demand:
        return bands.band(figure, bands.LOW_DEMAND_BOUNDS), 0
    return bands.band(figure, bands.SIL_BOUNDS), bands.band(figure, bands.PL_BOUNDS)


def link_levels(link: Link, low_demand: bool) -> tuple[int | None, int | None]:
    figure = link.pfd if low_demand else link.pfh
    if figure is None or link.limit is None:
        return None, None
    sil, pl = band_levels(figure, low_demand)
    return min(sil, link.limit.sil), min(pl, link.limit.pl)


def _sum(figures: Sequence[float | None]) -> tuple[float | None, float]:
    """The sum if every figure is known, and the sum of those that are."""
    known = math.fsum(figure for figure in figures if figure is not None)
    return (None if None in figures else known), known


def _reaches(required: Requirement, sil: int, pl: int) -> bool:
    return (required.sil is not None and sil >= required.sil) or (
        required.pl is not None and pl >= bands.pl_rank(required.pl)
    )


def rate_chain(name: str, function: Function, links: Sequence[Link]) -> Rating:
    low = function.demand == "low"
    (pfh, known_pfh), (pfd, known_pfd) = (_sum([link.pfh for link in links]), _sum([link.pfd for link in links]))
    # What is missing can only lower these, so falling short of the requirement is already certain.
    sil, pl = band_levels(known_pfd if low else known_pfh, low)
    for link in links:
        if link.limit:
            sil, pl = min(sil, link.limit.sil), min(pl, link.limit.pl)
    gaps = list(_gaps(links, ("pfd" if low else "pfh", "limit")))
    if all(link.structure == "black channel" for link in links):
        gaps.append(doubt("data-missing", name, "The chain holds only black-channel parts. Add its safety parts."))
    settled = not gaps and (pfd if low else pfh) is not None
    verdict: Verdict = "met" if settled else "unknown"
    if not _reaches(function.requires, sil, pl):
        verdict = "not-met"
    elif function.requires.redundant:
        verdict = worst_verdict([verdict, _robot_class_ii(links, known_pfh, gaps)])
    return Rating(pfh, pfd, sil if settled else None, pl if settled else None, verdict, tuple(gaps))


def _gaps(links: Sequence[Link], needed: Sequence[str]) -> Iterator[Finding]:
    for link in links:
        if link.lacks or link.limit is None:
            for what in needed:
                if what in link.lacks:
                    yield doubt("data-missing", link.id, link.lacks[what])


def _robot_class_ii(links: Sequence[Link], pfh: float, gaps: list[Finding]) -> Verdict:
    if bands.below(pfh, bands.ROBOT_CLASS_II_PFH) or all(link.redundant for link in links):
        return "met"
    if any(link.redundant is False for link in links):
        return "not-met"
    message = "At this PFH robot class II needs Category 3 or HFT 1 in every link. Declare 'category' or 'hft'."
    gaps += (doubt("data-missing", link.id, message) for link in links if link.redundant is None)
    return "unknown"


def chain_total(sheet: Worksheet, symbol: str, links: Sequence[Link], *, of_pfd: bool = False) -> Term | None:
    kind, unit = ("PFD", "") if of_pfd else ("PFH", "/h")
    figures = {link.id: link.pfd if of_pfd else link.pfh for link in links}
    terms = [Term(figure, f"{kind}({name})") for name, figure in figures.items() if figure is not None]
    return sheet.let(symbol, total(terms), unit) if terms and len(terms) == len(links) else None


def rate_guard(name: str, function: Function, links: Sequence[Link], guard: LaserGuard, sheet: Worksheet) -> Rating:
    """Behind a passive barrier the level comes from the combined figure, in which the chain keeps to its claim."""
    active = chain_total(sheet, "p", links)
    if links and active is None:
        return Rating(None, None, None, None, "unknown", tuple(_gaps(links, ("pfh",))))
    limits = [link.limit for link in links if link.limit]
    if active and limits and bands.below(active.value, (limit := tightest(limits)).best_pfh):
        active = sheet.let("p'", limit.best_pfh, "/h", f"the best that the chain's claim limit allows: {limit.reason}")
        message = (
            f"The chain counts with a PFH of {bands.show_figure(limit.best_pfh)}, the best that its claim limit "
            "allows. For more, use parts with a higher claim."
        )
        sheet.findings.append(note("claim-limit", name, message))
    try:
        pfh = sheet.let("PFH", guard.pfh(active), "/h").value
    except Missing as missing:
        return unrated(name, missing)
    sil, pl = band_levels(pfh, low_demand=False)
    if not _is_enough(function.requires, pfh):
        return Rating(pfh, None, sil, pl, "not-met", ())
    gaps = tuple(_gaps(links, ("limit",)))
    if gaps and not _is_enough(function.requires, guard.pfh(None).value):
        return Rating(pfh, None, None, None, "unknown", gaps)
    return Rating(pfh, None, sil, pl, "met", ())


def _is_enough(required: Requirement, pfh: float) -> bool:
    is_redundant_enough = not required.redundant or bands.below(pfh, bands.ROBOT_CLASS_II_PFH)
    return _reaches(required, *band_levels(pfh, low_demand=False)) and is_redundant_enough


def claim_findings(function: Function, links: Sequence[Link]) -> Iterator[Finding]:
    """For a limit that nobody typed, and that keeps the function from its requirement."""
    for link in () if function.passive_barrier else links:
        if (limit := link.limit) and limit.remedy and not _reaches(function.requires, limit.sil, limit.pl):
            message = f"It cannot claim {function.requires.text}: {limit.reason}. {limit.remedy}"
            yield warning("claim-limit", link.id, message)


def unrated(name: str, missing: Missing) -> Rating:
    return Rating(None, None, None, None, "unknown", (doubt("data-missing", name, str(missing)),))
