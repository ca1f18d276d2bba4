"""Observations gathered into verdicts.

Checks are declared before any is judged, so one whose situations never occur cannot pass. A failure always stands.
"""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field

from plcsafety.checks import Check, CheckVerdict
from plcsafety.trace import Bracket
from plcsafety_rigs.judge.timeline import EPSILON

Window = tuple[float, float]
_MOST_COMPARED = 200


@dataclass(frozen=True, slots=True)
class Remark:
    at: float | None
    text: str
    untimed: bool = True  # a stop may have gone unmeasured
    by_chance: bool = False  # it lies in how the inputs came, and says nothing against the machine


@dataclass(frozen=True, slots=True)
class Occurrence:
    """One instance of a situation. `took` is how long the stop did, and `lasted` how long the output held."""

    at: float
    took: Bracket | None = None
    lasted: float = 0.0


@dataclass(slots=True)
class CheckObservations:
    limit: float | None
    unseen: list[str] = field(default_factory=list)
    sightings: dict[str, list[Occurrence]] = field(default_factory=dict)  # of each situation
    count: int = 0
    failures: list[Remark] = field(default_factory=list)
    doubts: list[Remark] = field(default_factory=list)
    measured: Bracket | None = None
    worst_at: float | None = None
    figures: dict[str, float] = field(default_factory=dict)


def gap_text(gap: Window) -> str:
    return (
        f"no samples from {gap[0]:.3f} s to {gap[1]:.3f} s, where a violation could hide. Record again, more "
        "densely; for a file whose rows are exact edges, use --on-change"
    )


def never_seen(situations: Sequence[str]) -> str:
    return f"never seen: {next(iter(situations), 'its situation')}. Provoke it, or waive the check"


class Observations:
    """What was in doubt in one of the `repeated` windows does not count: the rig did it again.

    `retell` gives the steps that led up to a moment.
    """

    def __init__(self, repeated: Collection[Window] = ()) -> None:
        self.entries: dict[str, CheckObservations] = {}
        self.retell: Callable[[float], Sequence[str]] = lambda at: ()
        self._repeated = repeated

    def __contains__(self, check: str) -> bool:
        return check in self.entries

    def declare(self, check: str, *situations: str, limit: float | None = None) -> None:
        """Each of the situations must be seen."""
        entry = self.entries.setdefault(check, CheckObservations(None))
        entry.unseen += situations
        entry.sightings |= {words: [] for words in situations}
        entry.limit = entry.limit or limit

    def seen(self, check: str, *situations: str, sighting: Occurrence) -> None:
        """One instance in which it held."""
        entry = self.entries[check]
        for words in entry.sightings.keys() & {*situations}:
            entry.sightings[words].append(sighting)
        entry.count += 1
        entry.unseen = [words for words in entry.unseen if words not in situations]

    def failed(self, check: str, at: float, reason: str) -> None:
        self.entries[check].failures.append(Remark(at, reason))
        self.entries[check].count += 1

    def unsure(
        self, check: str, at: float | None, reason: str, *, untimed: bool = True, by_chance: bool = False
    ) -> None:
        if not self._was_repeated(at):
            self.entries[check].doubts.append(Remark(at, reason, untimed, by_chance))

    def _was_repeated(self, at: float | None) -> bool:
        return at is not None and any(start <= at <= end for start, end in self._repeated)

    def measure(self, check: str, took: Bracket, at: float) -> None:
        entry, now = self.entries[check], Bracket(max(took.low, 0.0), max(took.high, 0.0))
        if self._was_repeated(at) and now.low <= (entry.limit or 0.0) + EPSILON:
            return
        so_far = entry.measured or now
        entry.worst_at = at if now.high >= so_far.high else entry.worst_at
        entry.measured = Bracket(max(so_far.low, now.low), max(so_far.high, now.high))

    def figure(self, check: str, name: str, millimetres: float) -> None:
        figures = self.entries[check].figures
        figures[name] = round(max(figures.get(name, 0.0), millimetres), 3)

    def result(self, check: str) -> Check:
        entry, steps = self.entries[check], tuple[str, ...]()
        verdict: CheckVerdict = "inconclusive"
        at, unseen = entry.worst_at, None
        if entry.failures:
            told = [(tuple(self.retell(f.at or 0.0)), f) for f in entry.failures[:_MOST_COMPARED]]
            steps, shortest = min(told, key=lambda pair: (len(pair[0]), pair[1].at))
            others = f" (and {len(entry.failures) - 1} more)" if len(entry.failures) > 1 else ""
            way = f". To see it: {' '.join(steps).removesuffix('.')}" if steps else ""
            verdict, reason, at = "fail", shortest.text + others + way, shortest.at
        elif entry.doubts:
            reason = entry.doubts[0].text
        elif entry.unseen or not entry.count:
            reason, unseen = never_seen(entry.unseen), tuple(entry.unseen)
        else:
            verdict, reason = "pass", ""
        took = entry.measured
        measured = (round(took.low, 6), round(took.high, 6)) if took and math.isfinite(took.high) else None
        at = None if at is None else round(at, 6)
        return Check(check, verdict, measured, entry.limit, reason, entry.count, entry.figures, at, steps, unseen)

    def in_doubt(self, checks: Collection[str]) -> bool:
        """Whether a stop may have gone untimed."""
        return any(doubt.untimed for check in checks if check in self for doubt in self.entries[check].doubts)

    def worst_time(self, checks: Collection[str]) -> Bracket | None:
        times = [t for check in checks if check in self and (t := self.entries[check].measured)]
        return Bracket(max(t.low for t in times), max(t.high for t in times)) if times else None

    def timed(self, check: str, cause: Bracket, effect: Bracket, what: str) -> bool | None:
        """Whether the effect came within the check's limit. If that is not known, the doubt is noted."""
        limit, took = self.entries[check].limit, effect - cause
        assert limit is not None
        self.measure(check, took, cause.high)
        return self.within(check, took, limit, cause.high, what)

    def within(self, check: str, took: Bracket, limit: float, at: float, what: str) -> bool | None:
        if took.high <= limit + EPSILON or took.low > limit + EPSILON:
            return took.high <= limit + EPSILON
        if math.isinf(took.high):
            self.unsure(check, at, f"at {at:.3f} s {what} had not come when the trace ended. Record for longer")
        else:
            shown = Bracket(max(took.low, 0.0), took.high)
            reason = f"at {at:.3f} s {what} took {shown}, which spans the limit. Sample faster, or lower update_time"
            self.unsure(check, at, reason, untimed=False)
        return None


def lateness(took: Bracket) -> str:
    return f"had not come after {1000 * took.low:.0f} ms" if math.isinf(took.high) else f"took {took}"
