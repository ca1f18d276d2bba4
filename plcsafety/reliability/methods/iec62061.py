"""IEC 62061:2005, 6.7.8.2: subsystem architectures C (one channel) and D (two)."""

from plcsafety.reliability.bands import route_1h
from plcsafety.reliability.chain.calculation import HFT, Calculation
from plcsafety.reliability.chain.claims import Limit, lowest_limit
from plcsafety.reliability.chain.link import Link
from plcsafety.reliability.parts.rates import Rates, safe_failure_fraction
from plcsafety.reliability.worksheet import MissingData, Term, total

_HIGHEST_SIL = 3


def calculate(calculation: Calculation) -> Link:
    sheet = calculation.sheet
    architecture = calculation.architecture()
    if len(calculation.channels) > 2:
        raise MissingData(f"IEC 62061 has no formula for {architecture}. Give '{calculation.name}' another 'method'.")
    hft = HFT[architecture]
    if hft:
        calculation.beta()  # refuse a missing β first, whatever else is missing
    channels = []
    limits = []
    for number, parts in enumerate(calculation.channels, 1):
        part_rates = [calculation.rates(part) for part in parts]
        channel = Rates(
            undetected=total(rates.undetected for rates in part_rates),
            detected=total(rates.detected for rates in part_rates),
            safe=total(rates.safe for rates in part_rates),
        )
        rate = sheet.let(f"λD{number}", channel.undetected + channel.detected, "/h")
        dc = sheet.let(f"DC{number}", channel.detected / rate if rate.value else 0.0)
        channels.append((rate, dc))
        # The claim limit is the type B column of IEC 61508's Route 1H.
        sff = safe_failure_fraction(sheet, f"channel {number}", channel).value
        reason = f"IEC 62061 for channel {number}: SFF {100 * sff:.6g} %, HFT {hft}"
        limits.append(Limit.of_sil(min(route_1h("B", sff, hft), _HIGHEST_SIL), reason))

    def pfh() -> Term:
        if hft:
            return sheet.let("PFH", _two_channels(calculation, *channels), "/h")
        return sheet.let("PFH", total(rate * (1 - dc) for rate, dc in channels), "/h")

    calculation.missing_data["pfd"] = f"IEC 62061 gives no PFD. Give '{calculation.name}' the 'method' iec61508."
    return calculation.to_link(
        architecture, pfh=calculation.try_compute("pfh", pfh), limit=lowest_limit(limits), redundant=hft > 0
    )


def _two_channels(calculation: Calculation, first: tuple[Term, Term], second: tuple[Term, Term]) -> Term:
    """Return the PFH of architecture D. Each channel is given as its λD and its DC."""
    rate_1, dc_1 = first
    rate_2, dc_2 = second
    beta = calculation.beta()
    d = calculation.sheet.let("d", dc_1 + dc_2)
    exposure = (2 - d) * calculation.setting("proof_test_interval", "T", "h")
    if d.value:  # with no diagnostics, T2 is not needed
        exposure = d * calculation.setting("diagnostic_test_interval", "T2", "h") + exposure
    return (1 - beta) ** 2 * rate_1 * rate_2 * exposure / 2 + beta * (rate_1 + rate_2) / 2
