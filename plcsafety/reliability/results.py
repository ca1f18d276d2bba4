"""What an assessment says."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from plcsafety.components.component import Origin
from plcsafety.findings import Finding
from plcsafety.inventory import Survey
from plcsafety.project.functions import Function
from plcsafety.project.parts import Figures
from plcsafety.project.quantities import HOUR, show_duration
from plcsafety.reliability.bands import pl_letter, show_figure
from plcsafety.reliability.chain.link import Link
from plcsafety.reliability.chain.rating import (
    Rating,
    Verdict,
    band_levels,
    bound_of,
    chain_total,
    link_levels,
    worst_verdict,
)
from plcsafety.reliability.installation.comparison import Installation
from plcsafety.reliability.parts.figures import RatedPart
from plcsafety.reliability.parts.wear import Replacement
from plcsafety.reliability.worksheet import CalculationStep, Worksheet


def show_level(sil: int | None, pl: int | None, low_demand: bool = False) -> str:
    if sil is None:
        return "unknown"
    level = f"SIL {sil}" if sil else "no SIL"
    return level if low_demand else f"{level}, {f'PL {pl_letter(pl)}' if pl else 'no PL'}"


def _figures(rating: Rating, verdict: Verdict) -> dict[str, Any]:
    return {"pfh": rating.pfh, "pfd": rating.pfd, "sil": rating.sil, "pl": pl_letter(rating.pl), "verdict": verdict}


@dataclass(frozen=True, slots=True)
class FunctionResult:
    id: str
    verdict: Verdict
    function: Function
    rating: Rating
    links: tuple[Link, ...]
    findings: tuple[Finding, ...]
    longest_interval: float | None = None  # seconds, and no more than the mission time
    barrier_steps: tuple[CalculationStep, ...] = ()
    active_pfh_needed: float | None = None
    compared: Mapping[str, Rating] | None = None
    basis: Literal["installed", "design"] = "design"  # whether any of its parts was read from a device

    @property
    def pfh(self) -> float | None:
        return self.rating.pfh

    @property
    def pfd(self) -> float | None:
        return self.rating.pfd

    @property
    def sil(self) -> int | None:
        return self.rating.sil

    @property
    def pl(self) -> str | None:
        return pl_letter(self.rating.pl)

    @property
    def low_demand(self) -> bool:
        return self.function.demand == "low"

    @property
    def measure(self) -> str:
        return "PFD" if self.low_demand else "PFH"

    @property
    def figure(self) -> float | None:
        """The PFH, or in low demand the PFD."""
        return self.pfd if self.low_demand else self.pfh

    @property
    def level(self) -> str:
        return show_level(self.rating.sil, self.rating.pl, self.low_demand)

    @property
    def required(self) -> str:
        requires = self.function.requires
        return f"{requires.text} ({requires.risk_graph})" if requires.risk_graph else requires.text

    @property
    def margin(self) -> float | None:
        """How many times the figure fits under the requirement's bound."""
        margin = bound_of(self.function) / self.figure if self.figure else math.inf
        return margin if math.isfinite(margin) else None

    @property
    def shares(self) -> list[float | None]:
        """Each link's part of the chain's figure."""
        figures = [link.pfd if self.low_demand else link.pfh for link in self.links]
        whole = 0.0 if None in figures else math.fsum(figure or 0.0 for figure in figures)
        return [figure / whole if whole and figure is not None else None for figure in figures]

    @property
    def limiting_links(self) -> list[Link]:
        """The links whose claim limit holds the level below the band. None, if the band itself limits."""
        if self.figure is None or self.rating.sil is None or self.function.passive_barrier:
            return []
        index = 1 if self.function.requires.sil is None else 0
        level = (self.rating.sil, self.rating.pl)[index]
        if band_levels(self.figure, self.low_demand)[index] == level:
            return []
        return [link for link in self.links if link.limit and (link.limit.sil, link.limit.pl)[index] == level]

    def advice(self) -> list[str]:
        """What to do next, in sentences."""
        lines = []
        if margin := self.margin:
            way = f"{float(f'{margin:.3g}'):g} times below" if margin > 1 else f"{float(f'{1 / margin:.3g}'):g} times"
            if abs(margin - 1) < 0.1:
                way = f"{100 * abs(1 / margin - 1):.2g} % {'below' if margin > 1 else 'above'}"
            lines.append(f"The {self.measure} is {way} the bound of {show_figure(bound_of(self.function), 1)}.")
        if limiting := self.limiting_links:
            lines.append(f"The level is set by the claim limit of {', '.join(link.id for link in limiting)}.")
        elif self.rating.sil is not None:
            lines.append(f"The level is set by the {self.measure} band.")
        if self.longest_interval:
            # 4.564 a would be refused in a project, since its point could be a thousands mark.
            longest = re.sub(r"^(\d\.\d\d)\d ", r"\1 ", show_duration(self.longest_interval))
            lines.append(f"Longest proof test interval that meets it: {longest}.")
        if self.function.passive_barrier and self.pfh is not None:
            if self.active_pfh_needed is None:
                lines.append("No active chain can meet it at this response time.")
            elif math.isinf(self.active_pfh_needed):
                lines.append("The barrier meets it without an active chain.")
            else:
                lines.append(f"It needs an active chain with a PFH below {show_figure(self.active_pfh_needed)}.")
        return lines

    def explanation(self) -> list[tuple[str, list[str]]]:
        """Headed groups of lines: each formula with its numbers put in, and each input with its source."""
        groups = []
        for link in self.links:
            lines = [str(step) for step in link.steps]
            if link.limit:
                lines.append(f"Claim limit {show_level(link.limit.sil, link.limit.pl)}: {link.limit.reason}")
            lines += dict.fromkeys(link.lacks[k] for k in (self.measure.lower(), "limit") if k in link.lacks)
            groups.append((f"{link.id}: {link.structure}" + (f", {link.method}" if link.method else ""), lines))
        sheet = Worksheet()
        if not self.function.passive_barrier:
            chain_total(sheet, "PFH", self.links)
            chain_total(sheet, "PFD", self.links, of_pfd=True)
        lines = [str(step) for step in (*self.barrier_steps, *sheet.steps.values())]
        lines.append(f"Reached: {self.level}. Required: {self.required}. Verdict: {self.verdict}")
        return [*groups, (f"{self.id}: the function", lines)]

    def to_json(self, *, explained: bool = False) -> dict[str, Any]:
        needed = self.active_pfh_needed
        data = {
            "id": self.id,
            "name": self.function.name,
            "required": self.function.requires.text,
            "demand": self.function.demand,
            **_figures(self.rating, self.verdict),
            "basis": self.basis,
            "subsystems": [self._link(link, share) for link, share in zip(self.links, self.shares, strict=True)],
            "margin": self.margin,
            "limited_by": None if self.sil is None else [link.id for link in self.limiting_links] or ["band"],
            "longest_proof_test_interval_hours": self.longest_interval and self.longest_interval / HOUR,
        }
        if any(link.pfh_max is not None for link in self.links) and self.pfh and not self.function.passive_barrier:
            data["pfh_max"] = math.fsum(link.pfh_max or link.pfh or 0.0 for link in self.links)
        if self.function.passive_barrier:
            data["active_pfh_needed"] = needed if needed and math.isfinite(needed) else None
        if self.compared is not None:
            data["compare"] = {method: _figures(r, r.verdict) for method, r in self.compared.items()}
        if explained:
            data["explanation"] = [{"title": title, "lines": lines} for title, lines in self.explanation()]
        return data

    def _link(self, link: Link, share: float | None) -> dict[str, Any]:
        sil, pl = link_levels(link, self.low_demand)
        data = {"id": link.id, "pfh": link.pfh, "pfd": link.pfd, "sil": sil, "pl": pl_letter(pl), "share": share}
        return data if link.pfh_max is None else {**data, "pfh_max": link.pfh_max}


@dataclass(frozen=True, slots=True)
class Assessment:
    method: str
    functions: tuple[FunctionResult, ...]
    findings: tuple[Finding, ...]
    replacements: tuple[Replacement, ...]
    installation: Installation
    survey: Survey | None
    parts: Mapping[str, RatedPart]
    libraries: tuple[Origin, ...] = ()

    def sources(self) -> dict[str, list[str]]:
        """By part, where its figures come from."""
        return {
            name: list(dict.fromkeys(part.source(key) for key in Figures.model_fields if key in part.values))
            for name, part in self.parts.items()
        }

    @property
    def verdict(self) -> Verdict:
        """A live assessment that checked nothing cannot say that the machine is as designed."""
        unchecked: list[Verdict] = ["unknown"] if self.survey and not self._installed else []
        return worst_verdict([*(function.verdict for function in self.functions), *unchecked])

    @property
    def _installed(self) -> int:
        return sum(function.basis == "installed" for function in self.functions)

    @property
    def basis_in_words(self) -> str:
        designed = len(self.functions) - self._installed
        if self.simulated:
            return "simulated devices"
        if self._installed and designed:
            return f"{self._installed} as installed, {designed} as designed"
        return "as installed" if self._installed else "as designed"

    @property
    def simulated(self) -> bool:
        return bool(self.survey and self.survey.simulated)

    def to_json(self, explain: str | None = None) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "method": self.method,
            "live": self.survey is not None,
            "simulated": self.simulated,
            "functions": [function.to_json(explained=function.id == explain) for function in self.functions],
            "libraries": [library.to_json() for library in self.libraries],
            "replacements": [replacement.to_json() for replacement in self.replacements],
            "findings": [finding.to_json() for finding in self.findings],
        }
