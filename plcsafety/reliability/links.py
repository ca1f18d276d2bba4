"""Every link of a project, each calculated once."""

from collections.abc import Callable, Mapping

from plcsafety.project.project import Project
from plcsafety.reliability import iec61508, iec62061, iso13849
from plcsafety.reliability.annex_k import AnnexK
from plcsafety.reliability.link import Calculation, Limit, Link
from plcsafety.reliability.parts import RatedPart
from plcsafety.reliability.worksheet import Missing, Step, Term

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
            link = self._done[key] = self._calculate(*key)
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
        try:
            if calculation.method in _CLOSED_FORMS:
                return _CLOSED_FORMS[calculation.method](calculation)
            from plcsafety.reliability import markov  # SciPy takes longer to import than most projects to assess

            return markov.drawn(calculation, settings.markov) if settings.markov else markov.generated(calculation)
        except Missing as missing:
            return calculation.nothing(str(missing))


def _declared(part: RatedPart) -> Link:
    if part.black_channel:
        step = Step("PFH", Term(0.0), "/h", f"black channel: {part.black_channel}")
        return Link(part.name, "black channel", 0.0, 0.0, Limit(4, 5, "black channel"), True, steps=(step,))
    values = part.values
    figures = {key: part.source(key) for key in ("pfh", "pfd") if key in values}
    origin = part.source("sil" if "sil" in values else "pl")
    reason = "declared in the same source" if origin in figures.values() else f"declared ({origin})"
    limit = Limit.declared(values.get("sil"), values.get("pl"), reason)
    if "at" in values and "component" not in values and not part.sources:
        hint = " Or use --live, so that the module at its place decides."
    else:
        hint = f" Its library says: {part.remark}." if part.remark else ""
    lacks = {key: f"Give the part '{part.name}' its '{key}'.{hint}" for key in ("pfh", "pfd") if key not in values}
    if limit is None:
        lacks["limit"] = f"Give the part '{part.name}' its claim limit, 'sil' or 'pl'.{hint}"
    if not figures and any(finding.code == "module-unknown" for finding in part.findings):
        lacks = dict.fromkeys(lacks, f"The module of the part '{part.name}' has no safety data.")
    category, hft = values.get("category"), values.get("hft")
    redundant = None if category is None and hft is None else category in ("3", "4") or bool(hft)
    steps = tuple(
        Step(key.upper(), Term(values[key]), "/h" * (key == "pfh"), source) for key, source in figures.items()
    )
    structure = f"Category {category}" if category else "declared"
    return Link(part.name, structure, values.get("pfh"), values.get("pfd"), limit, redundant, lacks=lacks, steps=steps)
