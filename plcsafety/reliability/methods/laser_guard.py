"""The hybrid laser guard of Lugauer, Stiehl and Zaeh, "Functional safety of hybrid laser safety systems".

A wall resists a stray beam for some time. An active chain must switch the laser off before the
beam burns through. The method is not in a standard.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, stdev

from plcsafety.findings import note, warning
from plcsafety.project.functions import PassiveBarrier
from plcsafety.project.project import Project
from plcsafety.project.quantities import HOUR
from plcsafety.reliability.worksheet import MissingData, Term, Worksheet, call

_NORMALITY_LEVEL = 0.05  # the significance level of the Shapiro-Wilk test


@dataclass(frozen=True, slots=True)
class LaserGuard:
    """The passive barrier of a laser guard.

    Attributes:
        interval: t, the inspection interval in hours.
        within_interval: F(t), the probability that the beam burns through within t.
        within_response: F(r), the same within the active chain's response time r, if r is stated.
    """

    interval: Term
    within_interval: Term
    within_response: Term | None

    def pfh(self, active: Term | None) -> Term:
        """Return the PFH of the barrier alone, or with an active chain of this PFH (equations 4 and 12)."""
        t = self.interval
        f_t = self.within_interval
        f_r = self.within_response
        if active is None:
            return f_t / t
        if f_r is None:
            raise MissingData("Add the active chain's 'response_time' to 'passive_barrier'.")
        return f_t * (f_r + t * active * (1 - f_r)) / t

    def active_pfh_needed(self, bound: float) -> float | None:
        """Return the PFH that the active chain must be below, for the guard's PFH to be below `bound`.

        It is infinite if the barrier alone is enough, and None if the response time is too long for any chain.
        """
        t = self.interval.value
        f_t = self.within_interval.value
        f_r = self.within_response.value if self.within_response else 0.0
        if f_t / t < bound:
            return math.inf
        allowed = bound * t / f_t - f_r
        return allowed / (t * (1 - f_r)) if allowed > 0 else None


def _normal_cdf(z: float) -> float:
    return math.erfc(-z / math.sqrt(2)) / 2


def build_laser_guard(project: Project, function: str, barrier: PassiveBarrier, sheet: Worksheet) -> LaserGuard:
    """Calculate F(t) and F(r). The wall's protection time is taken to be normally distributed."""

    def barrier_input(key: str, symbol: str) -> Term:
        value = getattr(barrier, key)
        if value is None:
            raise MissingData(f"Add '{key}' to 'passive_barrier'.")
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
        mean = barrier_input("mean", "μ")
        deviation = barrier_input("standard_deviation", "σ")
    interval = barrier_input("inspection_interval", "ts")
    within_interval = sheet.let("F(t)", call("Φ", _normal_cdf, (interval - mean) / deviation))
    within_response = None
    if barrier.response_time is not None:
        response_time = barrier_input("response_time", "r")
        within_response = sheet.let("F(r)", call("Φ", _normal_cdf, (response_time - mean) / deviation))
    return LaserGuard(sheet.let("t", interval / HOUR, "h"), within_interval, within_response)


def _check_normal(sheet: Worksheet, function: str, times: Sequence[float]) -> None:
    from scipy.stats import shapiro  # slow to import, and only measured times need it

    stride = math.ceil(len(times) / 5000)  # the test's p-value holds up to 5000 samples
    p_value = float(shapiro(times[::stride]).pvalue)
    if p_value < _NORMALITY_LEVEL:
        message = (
            f"The protection times do not look normal (Shapiro-Wilk p = {p_value:.2g}), so early burn-through "
            "may be likelier than calculated. Look at the shortest times."
        )
        sheet.findings.append(warning("samples-not-normal", function, message))
