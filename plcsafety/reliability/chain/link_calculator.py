"""Every link of a project, each calculated once."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import combinations, product

from plcsafety.findings import Finding, doubt, warning
from plcsafety.project.project import Project
from plcsafety.reliability.chain.claims import BROKEN, Limit, ceilings, tightest
from plcsafety.reliability.chain.link import Calculation, Link
from plcsafety.reliability.methods import iec61508, iec62061, iso13849
from plcsafety.reliability.methods.annex_k import AnnexK
from plcsafety.reliability.methods.categories import broken_in_part, broken_in_subsystem
from plcsafety.reliability.parts.figures import LOWERED, RatedPart
from plcsafety.reliability.worksheet import CalculationStep, Missing, Term

_CLOSED_FORMS = {
    "iec61508": iec61508.calculate,
    "iec61508-2000": iec61508.calculate,
    "iec62061": iec62061.calculate,
    "iso13849": iso13849.calculate,
}


class Links:
    def __init__(self, project: Project, parts: Mapping[str, RatedPart], annex_k: Callable[[], AnnexK]) -> None:
        self._project, self._parts, self._annex_k = project, parts, annex_k
        self._done: dict[tuple[str, str, bool, float | None], Link] = {}

    def get(self, name: str, method: str, low_demand: bool, interval: float | None = None) -> Link:
        """`interval` stands in for the proof test interval, to ask what another would give."""
        key = name, method, low_demand, interval
        link = self._done.get(key)
        if link is None:
            link = self._done[key] = _doubted_if_perfect(self._calculate(*key), low_demand)
        return link

    def _calculate(self, name: str, method: str, low_demand: bool, interval: float | None) -> Link:
        settings = self._project.subsystems.get(name)
        if settings is None:
            part = self._parts[name]
            if part.black_channel or part.is_ready_made:
                return _declared(part)
            alone = {"channels": ((name,),), "architecture": None, "markov": None}
            settings = self._project.file.defaults.model_copy(update=alone)
        if interval is not None:
            settings = settings.model_copy(update={"proof_test_interval": interval})
        channels = [[self._parts[part] for part in channel] for channel in settings.channels]
        shared = _shared_slot(name, channels)
        if shared and not shared.doubt:
            settings = settings.model_copy(update={"architecture": "2oo2"})
        calculation = Calculation(
            self._project,
            name,
            settings,
            [[part for part in channel if not part.black_channel] or channel for channel in channels],
            [self._parts[part] for part in settings.test_channel],
            "markov" if settings.markov else settings.method or method,
            low_demand,
            self._annex_k,
        )
        calculation.sheet.findings += filter(None, [shared])
        if calculation.method != "iso13849":
            calculation.sheet.findings += broken_in_subsystem(calculation)
        try:
            if calculation.method in _CLOSED_FORMS:
                return _CLOSED_FORMS[calculation.method](calculation)
            from plcsafety.reliability.methods import (
                markov,  # SciPy takes longer to import than most projects to assess
            )

            return markov.drawn(calculation, settings.markov) if settings.markov else markov.generated(calculation)
        except Missing as missing:
            return calculation.nothing(str(missing))


def _shared_slot(name: str, channels: Sequence[Sequence[RatedPart]]) -> Finding | None:
    """Only a fail-safe module holds two channels that fail apart."""
    for one, other in (pair for two in combinations(channels, 2) for pair in product(*two)):
        if one.place and one.place == other.place and (kind := one.kind or other.kind) in ("standard", None):
            where = f"'{one.name}' and '{other.name}' are in one slot"
            if kind is None:
                return doubt("not-redundant", name, f"{where}, of a module that is not known as fail-safe. Name it.")
            message = f"{where} of a standard module, so they count as 2oo2. Use two modules, or a fail-safe one."
            return warning("not-redundant", name, message)
    return None


def _doubted_if_perfect(link: Link, low_demand: bool) -> Link:
    if (link.pfd if low_demand else link.pfh) != 0 or link.structure == "black channel":
        return link
    message = (
        f"Its {'PFD' if low_demand else 'PFH'} is 0, which no source gives. Check its figures, and any DC of 100 %."
    )
    return replace(link, findings=(*link.findings, doubt("implausible-figure", link.id, message)))


def _declared(part: RatedPart) -> Link:
    if part.black_channel:
        step = CalculationStep("PFH", Term(0.0), "/h", f"black channel: {part.black_channel}")
        return Link(part.name, "black channel", 0.0, 0.0, Limit(4, 5, "black channel"), True, steps=(step,))
    values = part.values
    figures = {key: part.source(key) for key in ("pfh", "pfd") if key in values}
    origin = part.source("sil" if "sil" in values else "pl")
    reason = "declared in the same source" if origin in figures.values() else f"declared ({origin})"
    limit = Limit.of_part(part, reason)
    if "at" in values and "component" not in values and not part.sources:
        hint = " Or use --live, so that the module at its place decides."
    else:
        hint = f" Its library says: {part.remark}." if part.remark else ""
    lacks = {key: f"Give the part '{part.name}' its '{key}'.{hint}" for key in ("pfh", "pfd") if key not in values}
    if limit is None:
        lacks["limit"] = f"Give the part '{part.name}' its claim limit, 'sil' or 'pl'.{hint}"
    if (limit or figures) and (stated := [*ceilings([part]), *filter(None, [limit])]):
        limit = tightest(stated[::-1])
    if limit and not limit.remedy and any(LOWERED in source for source in part.sources.values()):
        limit = replace(
            limit,
            reason="its own claim lowers the database's SIL and PL alike",
            remedy="Remove it, or use a better part.",
        )
    if not figures and any(finding.code == "module-unknown" for finding in part.findings):
        lacks = dict.fromkeys(lacks, f"The module of the part '{part.name}' has no safety data.")
    category, hft = values.get("category"), values.get("hft")
    redundant = None if category is None and hft is None else category in ("3", "4") or bool(hft)
    steps = tuple(
        CalculationStep(key.upper(), Term(values[key]), "/h" * (key == "pfh"), source)
        for key, source in figures.items()
    )
    structure = f"Category {category}" if category else "declared"
    link = Link(part.name, structure, values.get("pfh"), values.get("pfd"), limit, redundant, lacks=lacks, steps=steps)
    broken = tuple(broken_in_part(part))
    return replace(link, limit=BROKEN, findings=broken) if broken else link
