"""The hybrid laser guard of Lugauer, Stiehl and Zaeh, "Functional safety of hybrid laser safety systems"."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, stdev

from plcsafety.findings import note, warning
from plcsafety.project.functions import PassiveBarrier
from plcsafety.project.project import Project
from plcsafety.project.quantities import HOUR
from plcsafety.reliability.worksheet import Missing, Term, Worksheet, call

_NORMALITY_LEVEL = 0.05


@dataclass(frozen=True, slots=True)
class LaserGuard:
    """`interval` is t in hours; the others are the chances of burning through within t and within r."""

    interval: Term
    within_interval: Term
    within_response: Term | None

    def pfh(self, active: Term | None) -> Term:
        """Equations 4 and 12."""
        t, f_t, f_r = self.interval, self.within_interval, self.within_response
        if active is None:
            return f_t / t
        if f_r is None:
            raise Missing("Add the active chain's 'response_time' to 'passive_barrier'.")
        return f_t * (f_r + t * active * (1 - f_r)) / t

    def active_pfh_needed(self, bound: float) -> float | None:
        """Infinite if the barrier does it alone, and None if no active chain is quick enough."""
        t, f_t = self.interval.value, self.within_interval.value
        f_r = self.within_response.value if self.within_response else 0.0
        if f_t / t < bound:
            return math.inf
        room = bound * t / f_t - f_r
        return room / (t * (1 - f_r)) if room > 0 else None


def _normal(z: float) -> float:
    return math.erfc(-z / math.sqrt(2)) / 2


def guard(project: Project, function: str, barrier: PassiveBarrier, sheet: Worksheet) -> LaserGuard:
    def given(key: str, symbol: str) -> Term:
        if (value := getattr(barrier, key)) is None:
            raise Missing(f"Add '{key}' to 'passive_barrier'.")
        return sheet.let(symbol, value, "s", project.cite(("functions", function, "passive_barrier", key)))

    message = "The level comes from the method of Lugauer, Stiehl and Zaeh, which is not in a standard."
    sheet.findings.append(note("not-in-a-standard", function, message))
    if samples := barrier.samples:
        origin = samples.file or project.cite(("functions", function, "passive_barrier", "samples"))
        mean = sheet.let("μ", fmean(samples.times), "s", f"mean of {len(samples.times)} times, {origin}")
        deviation = sheet.let("σ", stdev(samples.times), "s", "their sample standard deviation")
        _check_normal(sheet, function, samples.times)
        if samples.unit_assumed:
            message = f"{origin} names no unit, and its times are taken as seconds. Head the column 'time [s]'."
            sheet.findings.append(warning("unit-assumed", function, message))
    else:
        mean, deviation = given("mean", "μ"), given("standard_deviation", "σ")
    interval = given("inspection_interval", "ts")
    within_interval = sheet.let("F(t)", call("Φ", _normal, (interval - mean) / deviation))
    within_response = None
    if barrier.response_time is not None:
        within_response = sheet.let("F(r)", call("Φ", _normal, (given("response_time", "r") - mean) / deviation))
    return LaserGuard(sheet.let("t", interval / HOUR, "h"), within_interval, within_response)


def _check_normal(sheet: Worksheet, function: str, times: Sequence[float]) -> None:
    from scipy.stats import shapiro  # slow to import, and only measured times need it

    stride = math.ceil(len(times) / 5000)  # the test's p-value holds up to 5000 samples
    chance = float(shapiro(times[::stride]).pvalue)
    if chance < _NORMALITY_LEVEL:
        message = (
            f"The protection times do not look normal (Shapiro-Wilk p = {chance:.2g}), so early burn-through "
            "may be likelier than calculated. Look at the shortest times."
        )
        sheet.findings.append(warning("samples-not-normal", function, message))
