"""The real operating rate of a wear part, from a counter in the controller."""

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from plcsafety.findings import Finding, doubt, error, note, warning
from plcsafety.project.devices import Signal
from plcsafety.project.quantities import DAY, YEAR
from plcsafety.reliability.parts.rated_part import RatedPart
from plcsafety.reliability.parts.rates import operations_per_year
from plcsafety.reliability.parts.wear import days_after, t10d_seconds
from plcsafety.reliability.worksheet import MissingData, Worksheet

_HIGHEST_COUNT = {
    "bool": 1,
    "int": 2**15 - 1,
    "uint": 2**16 - 1,
    "dint": 2**31 - 1,
    "udint": 2**32 - 1,
    "lint": 2**63 - 1,
    "ulint": 2**64 - 1,
    # Above these values, adding 1 no longer changes a floating-point number.
    "real": 2**24,
    "lreal": 2**53,
}


def with_counted_cycles(part: RatedPart, cycles: float, today: date) -> RatedPart:
    """Return the part with the operating rate that its counter shows, if the count can be trusted."""
    signal = part.project.signals[part.values["cycles_signal"]]
    part = _with_findings(part, *_check_against_b10d(part, signal, cycles))
    installed = part.values.get("installed") or part.project.file.commissioned

    # A fraction suggests that an integer counter is being read as a real.
    is_fraction = signal.type == "real" and not (cycles / signal.scale).is_integer()
    if cycles < 0 or is_fraction or part.values.get("installed", today) > today:
        message = f"A count of {cycles:,.10g} since {installed} is impossible. Check the signal's type and 'installed'."
        return _with_findings(part, doubt("cycles-implausible", part.name, message))

    if installed is None or installed >= today or cycles == 0:
        message = (
            "A real operating rate needs 'installed', a day of service and a count above 0. The declared rate counts."
        )
        return _with_findings(part, note("operating-rate", part.name, message))

    years = (today - installed).days * DAY / YEAR
    reason = _why_count_may_be_too_low(part, signal, cycles, years)
    if reason:
        message = f"The count may be too low: {reason}. The declared rate counts."
        return _with_findings(part, note("operating-rate", part.name, message))
    return _with_counted_rate(part, cycles, years, installed)


def _with_findings(part: RatedPart, *findings: Finding) -> RatedPart:
    return replace(part, findings=(*part.findings, *findings))


def _capacity(signal: Signal) -> float:
    """Return the highest number of operations that the signal can show."""
    return _HIGHEST_COUNT[signal.type or "uint"] * abs(signal.scale)


def _check_against_b10d(part: RatedPart, signal: Signal, cycles: float) -> Iterator[Finding]:
    values = part.values
    if cycles >= values.get("b10d", math.inf):
        message = f"It has made {cycles:,.0f} operations, and its B10d is {values['b10d']:,.0f}. Replace it."
        yield error("worn-out", part.name, message)
    if "b10d" in values and _capacity(signal) < values["b10d"]:
        message = (
            f"'{values['cycles_signal']}' counts only to {_capacity(signal):,.0f}, and the B10d is "
            f"{values['b10d']:,.0f}, so it may have overflowed. Count in 32 bits, and give it the type udint."
        )
        yield doubt("cycles-implausible", part.name, message)


def _declared_rate(part: RatedPart) -> float:
    """Return the operations per year that the project states, or 0 if it states none."""
    try:
        return operations_per_year(Worksheet(), part).value
    except MissingData:
        return 0.0


def _why_count_may_be_too_low(part: RatedPart, signal: Signal, cycles: float, years: float) -> str | None:
    """Return why the count must not replace the declared rate, or None if it may.

    A count may always raise the declared rate, because that is the safe direction. It may lower
    the rate, or replace a missing one, only if there is no reason to doubt it.
    """
    expected = _declared_rate(part) * years
    if 0 < expected <= cycles:
        return None
    if "installed" not in part.values:
        return "without 'installed', the start of the count is not known"
    fits_16_bits = _HIGHEST_COUNT[signal.type or "uint"] < 2**16
    is_too_small = _capacity(signal) < max(expected, part.values.get("b10d", 0.0))
    if is_too_small or (fits_16_bits and not expected):
        return "the counter may have overflowed"
    if fits_16_bits and cycles < expected / 100:
        return "it may be the high word of a longer counter"
    return None


def _with_counted_rate(part: RatedPart, cycles: float, years: float, installed: date) -> RatedPart:
    rate = cycles / years
    origin = f"{cycles:,.0f} operations on '{part.values['cycles_signal']}' since {installed}"
    counted = replace(
        part,
        values={**part.values, "operations_per_year": rate},
        sources={**part.sources, "operations_per_year": origin},
    )
    counted_life = t10d_seconds(counted)
    message = f"{origin} are {rate:,.0f} a year."
    if counted_life:
        message += f" It reaches its B10d on {days_after(installed, counted_life)}."
    findings = [note("operating-rate", part.name, message)]
    declared_life = t10d_seconds(part)
    if counted_life and declared_life and counted_life > 2 * declared_life:
        message = "The counted rate is under half the declared one. Check that the counter was not reset."
        findings.append(warning("operating-rate", part.name, message))
    return _with_findings(counted, *findings)
