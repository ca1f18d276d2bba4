"""IEC 62061:2005, 6.7.8.2: subsystem architectures C (one channel) and D (two)."""

from plcsafety.reliability.bands import route_1h
from plcsafety.reliability.chain.claims import Limit, tightest
from plcsafety.reliability.chain.link import HFT, Calculation, Link
from plcsafety.reliability.parts.rates import Rates, safe_failure_fraction
from plcsafety.reliability.worksheet import Missing, Term, total

_HIGHEST_SIL = 3


def calculate(calculation: Calculation) -> Link:
    sheet, architecture = calculation.sheet, calculation.architecture()
    if len(calculation.channels) > 2:
        raise Missing(f"IEC 62061 has no formula for {architecture}. Give '{calculation.name}' another 'method'.")
    hft = HFT[architecture]
    if hft:
        calculation.beta()
    channels, limits = [], []
    for number, parts in enumerate(calculation.channels, 1):
        each = [calculation.rates(part) for part in parts]
        channel = Rates(total(r.undetected for r in each), total(r.detected for r in each), total(r.safe for r in each))
        rate = sheet.let(f"λD{number}", channel.undetected + channel.detected, "/h")
        channels.append((rate, sheet.let(f"DC{number}", channel.detected / rate if rate.value else 0.0)))
        sff = safe_failure_fraction(sheet, f"channel {number}", channel).value
        reason = f"IEC 62061 for channel {number}: SFF {100 * sff:.6g} %, HFT {hft}"
        limits.append(Limit.of_sil(min(route_1h("B", sff, hft), _HIGHEST_SIL), reason))

    def pfh() -> Term:
        unprotected = total(rate * (1 - dc) for rate, dc in channels)
        return sheet.let("PFH", _two_channels(calculation, *channels) if hft else unprotected, "/h")

    calculation.lacks["pfd"] = f"IEC 62061 gives no PFD. Give '{calculation.name}' the 'method' iec61508."
    return calculation.link(
        architecture, pfh=calculation.attempt("pfh", pfh), limit=tightest(limits), redundant=hft > 0
    )


def _two_channels(calculation: Calculation, first: tuple[Term, Term], second: tuple[Term, Term]) -> Term:
    (rate_1, dc_1), (rate_2, dc_2) = first, second
    beta, d = calculation.beta(), calculation.sheet.let("d", dc_1 + dc_2)
    exposure = (2 - d) * calculation.setting("proof_test_interval", "T", "h")
    if d.value:
        exposure = d * calculation.setting("diagnostic_test_interval", "T2", "h") + exposure
    return (1 - beta) ** 2 * rate_1 * rate_2 * exposure / 2 + beta * (rate_1 + rate_2) / 2
