"""Wear parts: their real operating rate, and the day they must be replaced (ISO 13849-1, C.4.2)."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta

from plcsafety.findings import Finding, doubt, error, note, warning
from plcsafety.project.devices import Signal
from plcsafety.project.project import Project
from plcsafety.project.quantities import DAY, YEAR, show_duration
from plcsafety.reliability.bands import below
from plcsafety.reliability.parts.figures import RatedPart
from plcsafety.reliability.parts.rates import given, operations
from plcsafety.reliability.worksheet import Missing, Worksheet

# The highest count of each type. A real stops counting in steps of one at 2^24.
_HIGHEST = {"bool": 1, "int": 2**15 - 1, "uint": 2**16 - 1, "dint": 2**31 - 1, "udint": 2**32 - 1, "real": 2**24}
_HIGHEST |= {"lint": 2**63 - 1, "ulint": 2**64 - 1, "lreal": 2**53}


@dataclass(frozen=True, slots=True)
class Replacement:
    """`life` is in seconds. There is no `due` date if its start or its rate of operations is unknown."""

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


def replacement(part: RatedPart, on: date) -> Replacement | None:
    """By T10d = B10d/nop where that ends before the mission time, else by the mission time."""
    life = min(part.project.file.mission_time, part.values.get("mission_time", float("inf")))
    reason, installed = "mission time", part.values.get("installed")
    start = installed or part.project.file.commissioned
    t10d, is_miscounted = _t10d(part), any(finding.code == "cycles-implausible" for finding in part.findings)
    is_open = "b10d" in part.values and (t10d is None or is_miscounted)
    if t10d is not None and below(t10d, life):
        life, reason = t10d, "T10d"
    elif installed is None and not is_open and not below(life, part.project.file.mission_time):
        return None  # it ends with the machine
    due = days_after(start, life) if start else None
    if is_open and not (due and due < on):
        return Replacement(part.name, life, None, "unknown rate of operations")
    return Replacement(part.name, life, due, reason)


def doubts_of_life(part: RatedPart, day: date) -> Iterator[Finding]:
    if "b10d" in part.values and part.is_ready_made and _t10d(part) is None:
        message = "It has a B10d, so its figures end with its T10d. Give it 'operations_per_year' or 'cycle_time'."
        yield doubt("data-missing", part.name, message)
    installed, commissioned = part.values.get("installed"), part.project.file.commissioned
    if installed and installed > day and not (commissioned and commissioned > day):
        message = (
            f"It is not installed until {installed}, so another is in use. Correct 'installed', or rate with --on."
        )
        yield doubt("implausible-figure", part.name, message)


def mission_end(project: Project) -> Replacement | None:
    mission, start = project.file.mission_time, project.file.commissioned
    return Replacement("the machine", mission, days_after(start, mission), "mission time") if start else None


def life_ended(due: Replacement | None, day: date) -> Iterator[Finding]:
    if due and due.due and due.due < day:
        remedy = (
            "Overhaul it, and set 'commissioned'" if due.part == "the machine" else "Replace it, and set 'installed'"
        )
        message = (
            f"Its {due.reason} of {show_duration(due.life)} ended on {due.due}, and its figures with it. {remedy}."
        )
        yield error("life-ended", due.part, message)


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


def _capacity(signal: Signal) -> float:
    return _HIGHEST[signal.type or "uint"] * abs(signal.scale)


def _stated_rate(part: RatedPart) -> float:
    try:
        return operations(Worksheet(), part).value
    except Missing:
        return 0.0


def _why_not_lower(part: RatedPart, signal: Signal, cycles: float, years: float) -> str | None:
    """A count may always raise the declared rate. To lower it, or to stand in for it, it must be beyond doubt."""
    expected, is_short = _stated_rate(part) * years, _HIGHEST[signal.type or "uint"] < 2**16
    if 0 < expected <= cycles:
        return None
    if "installed" not in part.values:
        return "without 'installed', it is not known since when it counts"
    if _capacity(signal) < max(expected, part.values.get("b10d", 0.0)) or (is_short and not expected):
        return "it may have wrapped"
    return "it may be the high word of a longer one" if is_short and cycles < expected / 100 else None


def with_counted_cycles(part: RatedPart, cycles: float, today: date) -> RatedPart:
    """The part at the rate that its counter shows since it was installed."""
    findings = []
    values, sources = dict(part.values), dict(part.sources)
    installed = values.get("installed") or part.project.file.commissioned
    if cycles >= values.get("b10d", float("inf")):
        message = f"It has made {cycles:,.0f} operations, and its B10d is {values['b10d']:,.0f}. Replace it."
        findings.append(error("worn-out", part.name, message))
    signal = part.project.signals[values["cycles_signal"]]
    if "b10d" in values and _capacity(signal) < values["b10d"]:
        message = (
            f"'{values['cycles_signal']}' counts only to {_capacity(signal):,.0f}, and the B10d is "
            f"{values['b10d']:,.0f}, so it may have wrapped. Count in 32 bits, and give it the type udint."
        )
        findings.append(doubt("cycles-implausible", part.name, message))
    is_no_count = signal.type == "real" and not (cycles / signal.scale).is_integer()
    if cycles < 0 or is_no_count or values.get("installed", today) > today:
        message = f"A count of {cycles:,.10g} since {installed} is impossible. Check the signal's type and 'installed'."
        findings.append(doubt("cycles-implausible", part.name, message))
    elif installed is None or installed >= today or cycles == 0:
        message = "A real operating rate needs 'installed', a day of service and a count above 0."
        findings.append(note("operating-rate", part.name, f"{message} The declared rate counts."))
    elif why := _why_not_lower(part, signal, cycles, years := (today - installed).days * DAY / YEAR):
        findings.append(
            note("operating-rate", part.name, f"The count may be too low: {why}. The declared rate counts.")
        )
    else:
        rate = cycles / years
        origin = f"{cycles:,.0f} operations on '{values['cycles_signal']}' since {installed}"
        values["operations_per_year"], sources["operations_per_year"] = rate, origin
        life = _t10d(replace(part, values=values))
        worn = f" It reaches its B10d on {days_after(installed, life)}." if life else ""
        findings.append(note("operating-rate", part.name, f"{origin} are {rate:,.0f} a year.{worn}"))
        if life and (declared := _t10d(part)) and life > 2 * declared:
            message = "The counted rate is under half the declared one. Check that the counter was not reset."
            findings.append(warning("operating-rate", part.name, message))
    return replace(part, values=values, sources=sources, findings=(*part.findings, *findings))
