"""A part's failure rates, from whichever kind of data it has."""

from dataclasses import dataclass

from plcsafety.findings import warning
from plcsafety.project.parts import spelt
from plcsafety.project.quantities import HOUR, HOURS_PER_YEAR, YEAR
from plcsafety.reliability.bands import below
from plcsafety.reliability.parts.figures import RatedPart
from plcsafety.reliability.worksheet import Missing, Term, Worksheet

# Each key's symbol, unit, and the size of that unit.
_INPUTS = {
    "lambda_du": ("λDU", "/h", 1.0),
    "lambda_dd": ("λDD", "/h", 1.0),
    "lambda_s": ("λS", "/h", 1.0),
    "lambda_d": ("λD", "/h", 1.0),
    "lambda_total": ("λ", "/h", 1.0),
    "dangerous_fraction": ("fD", "", 1.0),
    "dc": ("DC", "", 1.0),
    "mttfd": ("MTTFd", "a", YEAR),
    "b10d": ("B10d", "", 1.0),
    "b10": ("B10", "", 1.0),
    "operations_per_year": ("nop", "/a", 1.0),
    "cycle_time": ("tcycle", "s", 1.0),
}


@dataclass(frozen=True, slots=True)
class Rates:
    undetected: Term
    detected: Term
    safe: Term


def given(sheet: Worksheet, part: RatedPart, key: str, *, else_zero: bool = False) -> Term:
    symbol, unit, size = _INPUTS[key]
    if key == "b10d" and "b10" in part.values and part.values.get("dangerous_fraction"):  # ISO 13849-1, C.4.2
        return sheet.let(f"B10d({part.name})", given(sheet, part, "b10") / given(sheet, part, "dangerous_fraction"))
    if key in part.values:
        return sheet.let(f"{symbol}({part.name})", part.values[key] / size, unit, part.source(key))
    if else_zero:
        return sheet.let(f"{symbol}({part.name})", 0.0, unit, "none declared")
    raise Missing(f"Give the part '{part.name}' its '{spelt(key)}'.")


def operations(sheet: Worksheet, part: RatedPart) -> Term:
    """Operations per year (ISO 13849-1, C.4.2)."""
    if "operations_per_year" in part.values:
        return given(sheet, part, "operations_per_year")
    if "cycle_time" not in part.values:
        raise Missing(f"Give the part '{part.name}' its 'operations_per_year' or 'cycle_time'.")
    operation = part.project.file.operation
    if operation is None:
        raise Missing(f"The 'cycle_time' of '{part.name}' needs 'operation': days_per_year and hours_per_day.")
    days = sheet.let("dop", operation.days_per_year, "d/a", part.project.cite(("operation", "days_per_year")))
    hours = sheet.let("hop", operation.hours_per_day, "h/d", part.project.cite(("operation", "hours_per_day")))
    return sheet.let(f"nop({part.name})", days * hours * HOUR / given(sheet, part, "cycle_time"), "/a")


def mttfd(sheet: Worksheet, part: RatedPart) -> Term:
    """In years."""
    if "mttfd" in part.values:
        return given(sheet, part, "mttfd")
    if "b10d" in part.values:
        years = given(sheet, part, "b10d") / (0.1 * operations(sheet, part))
    else:
        years = 1 / (dangerous(sheet, part) * HOURS_PER_YEAR)
    return sheet.let(f"MTTFd({part.name})", years, "a")


def dangerous(sheet: Worksheet, part: RatedPart) -> Term:
    values = part.values
    if "lambda_d" in values:
        return given(sheet, part, "lambda_d")
    if "lambda_du" in values or "lambda_dd" in values:
        rate = given(sheet, part, "lambda_du") + given(sheet, part, "lambda_dd", else_zero=True)
    elif "lambda_total" in values:
        rate = given(sheet, part, "lambda_total") * given(sheet, part, "dangerous_fraction")
    elif "mttfd" in values or "b10d" in values:
        rate = 1 / (mttfd(sheet, part) * HOURS_PER_YEAR)
    else:
        raise Missing(
            f"A channel needs failure rates. Give the part '{part.name}' 'lambda_d', 'mttfd' or 'b10d' with 'dc', "
            "or put it straight into the chain."
        )
    return sheet.let(f"λD({part.name})", rate, "/h")


def coverage(sheet: Worksheet, part: RatedPart) -> Term:
    if "lambda_du" in part.values:
        rate = dangerous(sheet, part)
        detected = given(sheet, part, "lambda_dd", else_zero=True)
        dc = sheet.let(f"DC({part.name})", detected / rate if rate.value else 0.0)
    else:
        dc = given(sheet, part, "dc")
    if below(0.99, dc.value):
        message = f"A diagnostic coverage of {100 * dc.value:.4g} % is above 99 % and needs evidence of its own."
        sheet.findings.append(warning("dc-above-99", part.name, message))
    return dc


def rates(sheet: Worksheet, part: RatedPart) -> Rates:
    rate, dc = dangerous(sheet, part), coverage(sheet, part)
    if "lambda_du" in part.values:
        undetected, detected = (given(sheet, part, "lambda_du"), given(sheet, part, "lambda_dd", else_zero=True))
    else:
        undetected = sheet.let(f"λDU({part.name})", rate * (1 - dc), "/h")
        detected = sheet.let(f"λDD({part.name})", rate * dc, "/h")
    if "lambda_total" in part.values:
        safe = sheet.let(f"λS({part.name})", given(sheet, part, "lambda_total") - rate, "/h")
    else:
        safe = given(sheet, part, "lambda_s", else_zero=True)
    return Rates(undetected, detected, safe)


def safe_failure_fraction(sheet: Worksheet, of: str, part: Rates) -> Term:
    """IEC 61508-2, Annex C. With no failures declared at all, nothing is known to be safe."""
    everything = part.safe + part.detected + part.undetected
    return sheet.let(f"SFF({of})", (part.safe + part.detected) / everything if everything.value else 0.0)
