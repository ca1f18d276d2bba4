"""A group of voted channels as IEC 61508 sees it. The closed forms and the Markov chain both start here."""

from dataclasses import dataclass

from plcsafety.findings import error, note
from plcsafety.project.functions import Architecture
from plcsafety.reliability.bands import below, route_1h
from plcsafety.reliability.chain.claims import Limit, tightest
from plcsafety.reliability.chain.link import HFT, Calculation
from plcsafety.reliability.parts.figures import RatedPart
from plcsafety.reliability.parts.rates import Rates, coverage, safe_failure_fraction
from plcsafety.reliability.worksheet import Term, highest, lowest, total

# IEC 61508-2, 7.4.4.3, for HFT 0, 1 and 2.
_ROUTE_2H_LOW_DEMAND = (2, 3, 4)
_ROUTE_2H_HIGH_DEMAND = (1, 3, 4)


@dataclass(frozen=True, slots=True)
class Group:
    calculation: Calculation
    architecture: Architecture
    parts: tuple[tuple[RatedPart, Rates], ...]
    undetected: Term
    detected: Term

    @property
    def hft(self) -> int:
        return HFT[self.architecture]

    def interval(self) -> Term:
        return self.calculation.setting("proof_test_interval", "T", "h")

    def mrt(self) -> Term:
        return self.calculation.setting("mttr" if self.calculation.settings.mrt is None else "mrt", "MRT", "h")

    def mttr(self) -> Term:
        calculation, settings = self.calculation, self.calculation.settings
        if settings.mttr is None and self.detected.value == 0:
            return calculation.sheet.let("MTTR", 0.0, "h", "not needed: no failure is detected")
        if settings.mttr is not None or settings.mrt is None:
            return calculation.setting("mttr", "MTTR", "h")
        test_interval = calculation.setting("diagnostic_test_interval", "T2", "h")
        return calculation.sheet.let("MTTR", self.mrt() + test_interval / 2, "h")

    def beta_d(self) -> Term:
        if self.calculation.settings.beta_d is None and self.detected.value == 0:
            return self.calculation.sheet.let("βD", 0.0, "", "not needed: no failure is detected")
        return self.calculation.setting("beta_d", "βD")

    def with_credit(self, pfh: Term) -> Term:
        """Less β·min(λDU), for a single channel of several parts that asks for it."""
        calculation = self.calculation
        if not calculation.settings.common_cause_credit or self.architecture != "1oo1" or len(self.parts) < 2:
            return pfh
        calculation.sheet.findings.append(
            note(
                "common-cause-credit",
                calculation.name,
                "β·min(λDU) is subtracted from the series, after Amicucci et al. IEC 61508 gives no such credit.",
            )
        )
        return pfh - calculation.setting("beta", "β") * lowest([rate.undetected for _, rate in self.parts])


def voted_group(calculation: Calculation) -> Group:
    sheet, architecture = calculation.sheet, calculation.architecture()
    if HFT[architecture]:
        calculation.beta()
    channels = [[(part, calculation.rates(part)) for part in channel] for channel in calculation.channels]
    undetected = [total(rate.undetected for _, rate in channel) for channel in channels]
    detected = [total(rate.detected for _, rate in channel) for channel in channels]
    if any(below(term.value, highest(terms).value) for terms in (undetected, detected) for term in terms):
        message = "The channels are unequal, so each is taken at the highest λDU and λDD."
        sheet.findings.append(note("unequal-channels", calculation.name, message))
    return Group(
        calculation,
        architecture,
        tuple(entry for channel in channels for entry in channel),
        sheet.let("λDU", highest(undetected), "/h"),
        sheet.let("λDD", highest(detected), "/h"),
    )


def _part_type(part: RatedPart) -> str:
    return str(part.values.get("type", "A" if "b10d" in part.values else "B"))


def claim_limit(group: Group) -> Limit:
    """IEC 61508-2, 7.4.4: Route 1H part by part, or Route 2H."""
    if group.calculation.settings.route == "2H":
        return _route_2h(group)
    limits = []
    for part, part_rates in group.parts:
        kind, sff = (_part_type(part), safe_failure_fraction(group.calculation.sheet, part.name, part_rates).value)
        reason = f"Route 1H for {part.name}: type {kind}, SFF {100 * sff:.6g} %, HFT {group.hft}"
        limits.append(Limit.of_sil(route_1h(kind, sff, group.hft), reason))
    return tightest(limits)


def _route_2h(group: Group) -> Limit:
    calculation = group.calculation
    if not calculation.settings.field_data:
        raise calculation.missing("field_data")
    for part, _ in group.parts:
        if _part_type(part) == "B" and below(coverage(calculation.sheet, part).value, 0.6):
            message = f"Route 2H needs a DC of 60 % in the type B part '{part.name}'. Raise it, or use Route 1H."
            calculation.sheet.findings.append(error("route-2h-coverage", calculation.name, message))
            return Limit.of_sil(0, f"Route 2H: the DC of {part.name} is below 60 %")
    limits = _ROUTE_2H_LOW_DEMAND if calculation.low_demand else _ROUTE_2H_HIGH_DEMAND
    return Limit.of_sil(limits[group.hft], f"Route 2H at HFT {group.hft}, on: {calculation.settings.field_data}")
