"""Wear parts: their real operating rate, and the day they must be replaced (ISO 13849-1, C.4.2)."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

from plcsafety.findings import Finding, doubt, error, note, warning
from plcsafety.project.quantities import DAY, YEAR, show_duration
from plcsafety.reliability.bands import below
from plcsafety.reliability.parts import RatedPart
from plcsafety.reliability.rates import given, operations
from plcsafety.reliability.worksheet import Missing, Worksheet


@dataclass(frozen=True, slots=True)
class Replacement:
    """`life` is in seconds. Without an `installed` date there is no `due` date."""

    part: str
    life: float
    due: date | None
    reason: str

    def to_json(self) -> dict[str, object]:
        due = self.due.isoformat() if self.due else None
        return {"part": self.part, "life_years": self.life / YEAR, "due": due, "reason": self.reason}


def days_after(start: date, seconds: float) -> date:
    """Rounded down to the day, so that nothing falls due late."""
    return start + timedelta(days=min(int(seconds / DAY + 1e-9), (date.max - start).days))


def replacement(part: RatedPart) -> Replacement | None:
    """By T10d = B10d/nop where that ends before the mission time, else by the mission time."""
    life = min(part.project.file.mission_time, part.values.get("mission_time", float("inf")))
    reason, installed = "mission time", part.values.get("installed")
    if (t10d := _t10d(part)) is not None and below(t10d, life):
        life, reason = t10d, "T10d"
    elif installed is None:
        return None
    return Replacement(part.name, life, days_after(installed, life) if installed else None, reason)


def _t10d(part: RatedPart) -> float | None:
    if "b10d" not in part.values:
        return None
    try:
        sheet = Worksheet()
        return (given(sheet, part, "b10d") / operations(sheet, part)).value * YEAR
    except Missing:
        return None


def replacement_finding(due: Replacement, today: date) -> Finding | None:
    if due.due and due.due < today:
        message = f"Its {due.reason} of {show_duration(due.life)} ended on {due.due}. Replace it now."
    elif due.reason == "T10d":
        when = f"by {due.due}" if due.due else "by then; give 'installed' to get the date"
        message = f"Its T10d of {show_duration(due.life)} is below the mission time. Replace it {when}."
    else:
        return None
    return warning("replace-part", due.part, message)


def with_counted_cycles(part: RatedPart, cycles: float, today: date) -> RatedPart:
    """The part at the rate that its counter shows since it was installed."""
    findings = []
    installed, values, sources = part.values.get("installed"), dict(part.values), dict(part.sources)
    if cycles >= values.get("b10d", float("inf")):
        message = f"It has made {cycles:,.0f} operations, and its B10d is {values['b10d']:,.0f}. Replace it."
        findings.append(error("worn-out", part.name, message))
    if cycles < 0 or (installed and installed > today):
        message = f"A count of {cycles:,.0f} since {installed} is impossible. Check the signal's type and 'installed'."
        findings.append(doubt("cycles-implausible", part.name, message))
    elif installed is None or installed == today or cycles == 0:
        message = "A real operating rate needs 'installed', a day of service and a count above 0."
        findings.append(note("operating-rate", part.name, f"{message} The declared rate counts."))
    else:
        rate = cycles / ((today - installed).days * DAY / YEAR)
        origin = f"{cycles:,.0f} operations on '{values['cycles_signal']}' since {installed}"
        values["operations_per_year"], sources["operations_per_year"] = rate, origin
        life = _t10d(replace(part, values=values))
        worn = f" It reaches its B10d on {days_after(installed, life)}." if life else ""
        findings.append(note("operating-rate", part.name, f"{origin} are {rate:,.0f} a year.{worn}"))
        if life and (declared := _t10d(part)) and life > 2 * declared:
            message = "The counted rate is under half the declared one. Check that the counter was not reset."
            findings.append(warning("operating-rate", part.name, message))
    return replace(part, values=values, sources=sources, findings=(*part.findings, *findings))
