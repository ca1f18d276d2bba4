"""The service life of parts, and the day on which each must be replaced (ISO 13849-1, C.4.2)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta

from plcsafety.findings import Finding, doubt, error, warning
from plcsafety.project.project import Project
from plcsafety.project.quantities import DAY, YEAR, show_duration
from plcsafety.reliability.bands import below
from plcsafety.reliability.parts.rated_part import RatedPart
from plcsafety.reliability.parts.rates import operations_per_year, part_input
from plcsafety.reliability.worksheet import MissingData, Worksheet


@dataclass(frozen=True, slots=True)
class Replacement:
    """The end of the service life of a part, or of the whole machine.

    Attributes:
        life: The service life, in seconds.
        due: Its last day. None if the installation date or the operating rate is not known.
        reason: What ends the life, as a label for people.
        is_t10d: Whether wear ends the life, and not a mission time.
        is_machine: Whether this is the end of the machine's own mission time.
    """

    part: str
    life: float
    due: date | None
    reason: str
    is_t10d: bool = False
    is_machine: bool = False

    def to_json(self) -> dict[str, object]:
        due = self.due.isoformat() if self.due else None
        return {"part": self.part, "life_years": self.life / YEAR, "due": due, "reason": self.reason}


def days_after(start: date, seconds: float) -> date:
    """Return the day `seconds` after `start`. It is rounded down, so that nothing becomes due too late."""
    days = int(seconds / DAY + 1e-9)  # a rounding error must not cost a whole day
    return start + timedelta(days=min(days, (date.max - start).days))


def t10d_seconds(part: RatedPart) -> float | None:
    """Return T10d = B10d / nop, or None if the part has no B10d or no operating rate."""
    if "b10d" not in part.values:
        return None
    sheet = Worksheet()
    try:
        years = part_input(sheet, part, "b10d") / operations_per_year(sheet, part)
    except MissingData:
        return None
    return years.value * YEAR


def replacement(part: RatedPart, on: date) -> Replacement | None:
    """Return when the part must be replaced: at its T10d or its mission time, whichever comes first.

    The result is None if the part's life ends together with the machine's. `on` is the day that is rated.
    """
    machine_mission = part.project.file.mission_time
    life = min(machine_mission, part.values.get("mission_time", math.inf))
    installed = part.values.get("installed")
    t10d = t10d_seconds(part)
    is_miscounted = any(finding.code == "cycles-implausible" for finding in part.findings)
    is_rate_unknown = "b10d" in part.values and (t10d is None or is_miscounted)
    is_t10d = False
    if t10d is not None and below(t10d, life):
        life = t10d
        is_t10d = True
    elif installed is None and not is_rate_unknown and not below(life, machine_mission):
        return None
    start = installed or part.project.file.commissioned
    due = days_after(start, life) if start else None
    # With an unknown rate the real date can be earlier. A date that has already passed still counts.
    is_overdue = due is not None and due < on
    if is_rate_unknown and not is_overdue:
        return Replacement(part.name, life, None, "unknown rate of operations")
    return Replacement(part.name, life, due, "T10d" if is_t10d else "mission time", is_t10d=is_t10d)


def mission_end(project: Project) -> Replacement | None:
    """Return the end of the machine's mission time, if the project says when it was commissioned."""
    start = project.file.commissioned
    if not start:
        return None
    mission = project.file.mission_time
    return Replacement("the machine", mission, days_after(start, mission), "mission time", is_machine=True)


def check_life_data(part: RatedPart, day: date) -> Iterator[Finding]:
    """Report data that leaves it unknown whether the part's figures are valid on `day`."""
    if "b10d" in part.values and part.is_ready_made and t10d_seconds(part) is None:
        message = (
            "It has a B10d, so its figures are valid only until its T10d. "
            "Give it 'operations_per_year' or 'cycle_time'."
        )
        yield doubt("data-missing", part.name, message)
    installed = part.values.get("installed")
    commissioned = part.project.file.commissioned
    is_machine_only_planned = commissioned is not None and commissioned > day
    if installed and installed > day and not is_machine_only_planned:
        message = (
            f"It is not installed until {installed}, so another part is in use. Correct 'installed', or rate with --on."
        )
        yield doubt("implausible-figure", part.name, message)


def check_life_ended(end: Replacement | None, day: date) -> Iterator[Finding]:
    """Report an error if the service life ended before `day`."""
    if end is None or end.due is None or end.due >= day:
        return
    remedy = "Overhaul it, and set 'commissioned'" if end.is_machine else "Replace it, and set 'installed'"
    life = show_duration(end.life)
    message = f"Its {end.reason} of {life} ended on {end.due}, so its figures are no longer valid. {remedy}."
    yield error("life-ended", end.part, message)


def replacement_warning(end: Replacement, day: date) -> Finding | None:
    """Warn of a part that is overdue on `day`, or that wears out before the mission time ends."""
    if end.due and end.due < day:
        message = f"Its {end.reason} of {show_duration(end.life)} ended on {end.due}. Replace it now."
    elif end.is_t10d:
        when = f"by {end.due}" if end.due else "by then; give 'installed' to get the date"
        message = f"Its T10d of {show_duration(end.life)} is below the mission time. Replace it {when}."
    else:
        return None
    return warning("replace-part", end.part, message)
