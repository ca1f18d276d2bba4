"""A project's functions, each rated against its requirement."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date

from plcsafety.components.database import Database
from plcsafety.components.families import kind_of
from plcsafety.findings import Finding, doubt, note, ranked
from plcsafety.inventory import Export, Survey
from plcsafety.project.functions import METHODS
from plcsafety.project.project import Project
from plcsafety.project.quantities import HOUR
from plcsafety.reliability.chain import profisafe
from plcsafety.reliability.chain.link import Link, UnfitData
from plcsafety.reliability.chain.link_calculator import Links
from plcsafety.reliability.chain.rating import (
    Rating,
    Verdict,
    bound_of,
    claim_findings,
    rate_chain,
    rate_guard,
    unrated,
)
from plcsafety.reliability.installation.comparison import Installation, examine
from plcsafety.reliability.methods import laser_guard as barrier
from plcsafety.reliability.methods.annex_k import AnnexK
from plcsafety.reliability.parts import wear
from plcsafety.reliability.parts.figures import RatedPart, rate_part
from plcsafety.reliability.results import Assessment, FunctionResult
from plcsafety.reliability.worksheet import Missing, Worksheet

_BISECTIONS = 16  # finds the interval to 0.02 %


def rate_parts(
    project: Project, database: Database, installation: Installation, survey: Survey | None, today: date
) -> dict[str, RatedPart]:
    parts = {}
    for name, declared in project.parts.items():
        module = installation.modules.get(name)
        part = rate_part(project, database, name, module.order_number if module else None)
        known = database.find(part.order_number)
        kind = "safety" if module and module.fail_safe else known.kind if known else kind_of(part.order_number)
        part = replace(part, kind=kind, place=(declared.at.device, installation.places[name]) if declared.at else None)
        if survey and declared.cycles_signal and declared.cycles_signal in survey.values:
            part = wear.with_counted_cycles(part, survey.values[declared.cycles_signal], today)
        parts[name] = part
    return parts


def assess_project(
    project: Project,
    database: Database,
    exports: Mapping[str, Export],
    survey: Survey | None,
    annex_k: Callable[[], AnnexK],
    *,
    method: str,
    compare: bool,
    today: date,
    on: date,
) -> Assessment:
    """A counter's rate runs until `today`, and `on` is the day that is rated."""
    installation = examine(project, database, exports, survey)
    parts = rate_parts(project, database, installation, survey, today)
    replacements = [due for part in parts.values() if (due := wear.replacement(part, on))]
    ended = {due.part: list(wear.life_ended(due, on)) for due in replacements}
    for name, part in parts.items():
        ended.setdefault(name, []).extend(wear.doubts_of_life(part, max(today, on)))
    links = Links(project, parts, annex_k)
    results = []
    for name in project.functions:
        found = installation.touching(project, name)
        found += (f for part in project.parts_of(name) for f in (*parts[part].findings, *ended.get(part, ())))
        found += wear.life_ended(wear.mission_end(project), on)
        rater = _Rater(project, name, links, parts, found)
        result = rater.result(method, compare=compare)
        is_checked = survey and any(_was_read(parts[part], survey) for part in project.parts_of(name))
        results.append(replace(result, basis="installed") if is_checked else result)
    findings = [finding for result in results for finding in result.findings]
    findings += filter(None, (wear.replacement_finding(due, on) for due in replacements))
    findings += (*installation.findings, *database.findings, *project.findings)
    findings += annex_k().findings if project.file.annex_k else ()
    if not results:
        findings.append(doubt("data-missing", project.name, "The project has no function yet. Add one to 'functions'."))
    if survey and results and all(result.basis == "design" for result in results):
        message = "No part of any function was read from a device, so this rates the design. Give the modules an 'at'."
        findings.append(doubt("nothing-checked", project.name, message))
    if survey and survey.simulated:
        findings.append(
            note("simulated", project.name, "The devices are simulators. This is no evidence for a machine.")
        )
    supplied = {origin for part in parts.values() if (c := database.find(part.order_number)) for origin in c.origins}
    libraries = tuple(origin for origin in database.origins if origin in supplied or not origin.installed)
    return Assessment(
        method, tuple(results), ranked(findings), tuple(replacements), installation, survey, parts, libraries
    )


def _was_read(part: RatedPart, survey: Survey) -> bool:
    inventory = survey.inventories.get(part.place[0]) if part.place else None
    signals = (part.values.get(key) for key in ("fault_signal", "cycles_signal"))
    return bool(part.place and inventory and inventory.at(part.place[1])) or any(s in survey.values for s in signals)


def _overruled(verdict: Verdict, findings: Iterable[Finding]) -> Verdict:
    for finding in findings:
        if finding.severity == "error":
            return "not-met"
        if finding.doubt and verdict == "met":
            verdict = "unknown"
    return verdict


class _Rater:
    """One function, under any method and proof test interval."""

    def __init__(
        self, project: Project, name: str, links: Links, parts: Mapping[str, RatedPart], found: list[Finding]
    ) -> None:
        self._parts, self._used = parts, project.parts_of(name)
        self._unconfirmed = {part for part in self._used if parts[part].unconfirmed}
        self._project, self._name, self._links, self._found = project, name, links, found
        self._function = project.functions[name]
        self._low = self._function.demand == "low"
        self._sheet = Worksheet()
        self._guard: barrier.LaserGuard | Missing | None = None
        if self._function.passive_barrier:
            try:
                self._guard = barrier.guard(project, name, self._function.passive_barrier, self._sheet)
            except Missing as missing:
                self._guard = missing

    def _chain(self, method: str) -> tuple[Link, ...]:
        links = [self._links.get(link, method, self._low) for link in self._function.chain]
        return profisafe.counted_once(links, self._parts, self._used)

    def _rate(self, chain: Sequence[Link], sheet: Worksheet | None = None) -> Rating:
        """Unconfirmed figures are shown, and decide nothing: it is not met only if the other links already fail."""
        rating = self._rate_as_given(chain, sheet)
        if rating.verdict != "not-met" or not self._unconfirmed:
            return rating
        blanked = [
            link
            if self._unconfirmed.isdisjoint((link.id, *(part for channel in link.channels for part in channel)))
            else Link(link.id, link.structure)
            for link in chain
        ]
        return rating if self._rate_as_given(blanked).verdict == "not-met" else replace(rating, verdict="unknown")

    def _rate_as_given(self, chain: Sequence[Link], sheet: Worksheet | None = None) -> Rating:
        if self._guard is None:
            return rate_chain(self._name, self._function, chain)
        if isinstance(self._guard, Missing):
            return unrated(self._name, self._guard)
        return rate_guard(self._name, self._function, chain, self._guard, sheet or Worksheet())

    def result(self, method: str, *, compare: bool) -> FunctionResult:
        chain = self._chain(method)
        rating = self._rate(chain, self._sheet)
        # A part with no data already has its own finding, which says more than "give its pfh".
        explained = {finding.subject for finding in self._found if finding.code == "module-unknown"}
        findings = [*self._found, *self._sheet.findings, *(f for link in chain for f in link.findings)]
        findings += claim_findings(self._function, chain)
        findings += (gap for gap in rating.gaps if gap.subject not in explained)
        guard = self._guard if isinstance(self._guard, barrier.LaserGuard) else None
        is_overruled = _overruled("met", findings) != "met"  # no interval would help
        return FunctionResult(
            self._name,
            _overruled(rating.verdict, findings),
            self._function,
            rating,
            chain,
            ranked(findings) if findings else (),
            None if is_overruled and rating.verdict == "met" else self._longest_interval(chain, method),
            tuple(self._sheet.steps.values()),
            guard.active_pfh_needed(bound_of(self._function)) if guard else None,
            self._compared() if compare else None,
        )

    def _compared(self) -> dict[str, Rating]:
        """Every method for which the data suffice."""
        ratings: dict[str, Rating] = {}
        for method in METHODS:
            try:
                chain = self._chain(method)
            except UnfitData:
                continue
            rating = self._rate(chain)
            findings = [*self._found, *(finding for link in chain for finding in link.findings)]
            if (rating.pfd if self._low else rating.pfh) is not None:
                ratings[method] = replace(rating, verdict=_overruled(rating.verdict, findings))
        return ratings

    def _longest_interval(self, chain: Sequence[Link], method: str) -> float | None:
        """The longest one interval, for all its calculated links, at which the figures still meet it."""
        if not any(link.uses_interval for link in chain):
            return None

        def meets(interval: float) -> bool:
            varied = [
                self._links.get(link.id, method, self._low, interval) if link.uses_interval else link for link in chain
            ]
            return self._rate(varied).verdict == "met"

        short, long = HOUR, self._project.file.mission_time
        if meets(long):
            return long
        if long <= short or not meets(short):
            return None
        for _ in range(_BISECTIONS):
            middle = math.sqrt(short * long)
            short, long = (middle, long) if meets(middle) else (short, middle)
        return short
