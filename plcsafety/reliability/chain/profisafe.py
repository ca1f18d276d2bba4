"""PROFIsafe's share of a function. Siemens counts it once, however many modules talk over it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from plcsafety.components.database import bundled
from plcsafety.components.families import family_of
from plcsafety.inventory import number_key
from plcsafety.reliability.chain.claims import Limit
from plcsafety.reliability.chain.link import Link
from plcsafety.reliability.parts.figures import RatedPart
from plcsafety.reliability.worksheet import CalculationStep, Term

_NAME = "PROFIsafe"


def _shares() -> tuple[float, float, str]:
    (use,) = bundled()[number_key(_NAME)].uses
    return use.figures.pfh or 0.0, use.figures.pfd or 0.0, f"{use.source}; {use.remark}"


def _talks_profisafe(parts: Sequence[RatedPart]) -> bool:
    """A Siemens F-module that is rated on its own talks to nothing."""
    families = [f for part in parts if (f := family_of(part.order_number)) and f.manufacturer == "Siemens"]
    return any(family.kind == "safety" and (family.is_cpu or len(parts) > 1) for family in families)


def _holds_share(part: RatedPart) -> bool:
    said = part.values.get("includes_profisafe")
    named = number_key(part.order_number or part.name) == number_key(_NAME)
    return bool(named if said is None else said) and part.is_ready_made


def counted_once(links: Sequence[Link], parts: Mapping[str, RatedPart], used: Iterable[str]) -> tuple[Link, ...]:
    """The chain with the share added if no link holds it, and taken out of each further link that does."""
    holders = [link for link in links if link.id in parts and _holds_share(parts[link.id])]
    if not holders and not _talks_profisafe([parts[name] for name in used]):
        return tuple(links)
    pfh, pfd, source = _shares()
    # A figure below the share cannot hold it. Of the rest, a CPU keeps it before a part that is nothing else.
    holders = sorted(
        (link for link in holders if link.pfh is None or link.pfh >= pfh), key=lambda link: link.pfh == pfh
    )
    if holders:
        return tuple(_without_share(link, holders[0].id) if link in holders[1:] else link for link in links)
    steps = (CalculationStep("PFH", Term(pfh), "/h", source), CalculationStep("PFD", Term(pfd), "", "as above"))
    name = f"{_NAME} (added)" if any(link.id == _NAME for link in links) else _NAME
    return *links, Link(name, "communication", pfh, pfd, Limit.of_sil(3, "as the F-CPU"), True, steps=steps)


def _without_share(link: Link, holder: str) -> Link:
    """Its PFD stays as it is, which errs on the safe side: the share of that is not confirmed."""
    if link.pfh is None:
        return link
    rest = Term(link.pfh, "PFH") - Term(_shares()[0], "PFH(PROFIsafe)")
    step = CalculationStep("PFH counted", rest, "/h", f"PROFIsafe is counted once, in {holder}")
    return replace(link, pfh=rest.value, steps=(*link.steps, step))
