"""A category's needs for channels and coverage (ISO 13849-1, 6.2), where another method gives the figure."""

from collections.abc import Iterator

from plcsafety.findings import Finding, error
from plcsafety.reliability.bands import below
from plcsafety.reliability.chain.link import Calculation
from plcsafety.reliability.parts.figures import RatedPart
from plcsafety.reliability.parts.rates import rates
from plcsafety.reliability.worksheet import Missing, Worksheet

LEAST_DC = {"2": 0.6, "3": 0.6, "4": 0.99}
LEAST_TESTS = 25


def _broken(name: str, category: str, need: str) -> Finding:
    return error("category-rule", name, f"Category {category} needs {need}. Build it so, or lower 'category'.")


def _low_coverage(name: str, category: str, dc: float | None) -> Iterator[Finding]:
    if dc is not None and below(dc, least := LEAST_DC.get(category, 0.0)):
        yield _broken(name, category, f"a DCavg of {100 * least:g} %; it has {100 * dc:.6g} %")


def broken_in_part(part: RatedPart) -> Iterator[Finding]:
    """What a ready-made part says against its own category."""
    if category := part.values.get("category"):
        if category in ("3", "4") and part.values.get("hft") == 0:
            yield _broken(part.name, category, "two channels; it has an hft of 0")
        yield from _low_coverage(part.name, category, part.values.get("dc"))


def broken_in_subsystem(calculation: Calculation) -> Iterator[Finding]:
    settings, name, category = calculation.settings, calculation.name, calculation.category
    if category is None:
        return
    if settings.markov:
        if category in ("3", "4") and settings.hft == 0:
            yield _broken(name, category, "two channels; it has an hft of 0")
        return
    is_redundant_within = len(calculation.parts) == 1 and bool(calculation.parts[0].values.get("hft"))
    is_single = len(calculation.channels) == 1 or settings.architecture == "2oo2"
    if category in ("3", "4") and is_single and not is_redundant_within:
        yield _broken(name, category, "two channels that can each stop the machine")
    if category == "2" and settings.category and not calculation.test_channel:
        yield _broken(name, category, "a test_channel; it has none")
    if category == "2" and (tests := settings.tests_per_demand) is not None and tests < LEAST_TESTS:
        yield _broken(name, category, f"tests_per_demand of 100, or of 25 at 10 % more PFH; it has {tests:g}")
    yield from _low_coverage(name, category, _average_coverage(calculation))


def _average_coverage(calculation: Calculation) -> float | None:
    try:
        each = [rates(Worksheet(), part) for part in calculation.parts]
    except Missing:
        return None
    detected, undetected = sum(r.detected.value for r in each), sum(r.undetected.value for r in each)
    return detected / (detected + undetected) if detected + undetected else None
