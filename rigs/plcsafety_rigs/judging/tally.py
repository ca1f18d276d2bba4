"""Observations gathered into verdicts.

Checks are declared before any is judged, so one whose situation never occurs cannot pass. Every
observation names its window, so none can pass across a gap.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from plcsafety.checks import Check, CheckVerdict
from plcsafety.trace import Bracket, Trace
from plcsafety_rigs.judging.timeline import EPSILON, Gaps

Window = tuple[float, float]


@dataclass(slots=True)
class _Entry:
    situations: Mapping[str, str]
    limit: float | None
    seen: set[str] = field(default_factory=set)
    count: int = 0
    untimed: bool = False
    at: float | None = None
    failures: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    measured: Bracket | None = None
    figures: dict[str, float] = field(default_factory=dict)


def _gap_text(gap: Window) -> str:
    return (
        f"no samples from {gap[0]:.3f} s to {gap[1]:.3f} s, where a violation could hide. Record again, more "
        "densely; for a file whose rows are exact edges, use --on-change"
    )


class Tally:
    """`inputs` are the roles that make a situation. A gap longer than `blind` could hide a violation of any check."""

    def __init__(self, trace: Trace, inputs: Collection[str], blind: float) -> None:
        self._entries: dict[str, _Entry] = {}
        self._input_gaps = Gaps([g for role, c in trace.channels.items() if role in inputs for g in c.gaps])
        self._gaps = Gaps([gap for channel in trace.channels.values() for gap in channel.gaps])
        longest = self._gaps.longest()
        self._blind_spot = longest if longest and longest[1] - longest[0] > blind + EPSILON else None

    def declare(self, check: str, situation: str | Mapping[str, str], limit: float | None = None) -> None:
        """Say in words what must be seen. Given several by name, each must be."""
        self._entries[check] = _Entry({"": situation} if isinstance(situation, str) else situation, limit)

    def __contains__(self, check: str) -> bool:
        return check in self._entries

    def passed(self, check: str, window: Window, *, counts: bool = True, situation: str = "") -> None:
        """It held in the window. Without `counts` that is no instance of the check's situation."""
        if gap := self._gaps.within(*window):
            self.unsure(check, _gap_text(gap))
        elif counts:
            self._entries[check].seen |= {"", situation}
            self._entries[check].count += 1

    def failed(self, check: str, window: Window, reason: str, *, by_absence: bool = False) -> None:
        """`window` is the history that makes it a violation; a gap there could hold an excuse."""
        if gap := (self._gaps if by_absence else self._input_gaps).within(*window):
            self.unsure(check, f"{reason}, but there are {_gap_text(gap)}")
        else:
            entry = self._entries[check]
            if not entry.failures:
                entry.at = round(window[1] - (entry.limit or 0.0), 6)
            entry.failures.append(reason)
            entry.count += 1

    def unsure(self, check: str, reason: str) -> None:
        self._entries[check].doubts.append(reason)
        self._entries[check].untimed = True

    def watched(self, check: str, window: Window) -> None:
        """The check depends on there being no unseen input change in the window."""
        if gap := self._input_gaps.within(*window):
            self.unsure(check, _gap_text(gap))

    def _measure(self, check: str, duration: Bracket, at: float) -> None:
        entry, now = self._entries[check], Bracket(max(duration.low, 0.0), max(duration.high, 0.0))
        so_far = entry.measured or now
        if now.high >= so_far.high and not entry.failures:
            entry.at = round(at, 6)
        entry.measured = Bracket(max(so_far.low, now.low), max(so_far.high, now.high))

    def figure(self, check: str, name: str, millimetres: float) -> None:
        figures = self._entries[check].figures
        figures[name] = round(max(figures.get(name, 0.0), millimetres), 3)

    def timed(
        self,
        check: str,
        cause: Bracket,
        effect: Bracket,
        what: str,
        *,
        history: float | None = None,
        counts: bool = True,
        situation: str = "",
        missed: bool = False,
    ) -> None:
        """Hold the time from cause to effect against the check's limit.

        `what` names the effect, and `missed` says that it came only long after the cause had gone.
        """
        limit = self._entries[check].limit
        assert limit is not None
        took = effect - cause
        self._measure(check, took, cause.high)
        when = f"at {cause.high:.3f} s {what}"
        if took.high <= limit + EPSILON:
            self.watched(check, (cause.low if history is None else history, cause.high))
            self.passed(check, (cause.low, cause.low), counts=counts, situation=situation)
        elif took.low > limit + EPSILON:
            late = f"had not come after {1000 * took.low:.0f} ms" if math.isinf(took.high) else f"took {took}"
            late = "did not come while it was demanded" if missed else late
            self.failed(check, (cause.low if history is None else history, cause.high + limit), f"{when} {late}")
        elif math.isinf(took.high):
            self.unsure(check, f"{when} had not come when the trace ended. Record for longer")
        else:
            took = Bracket(max(took.low, 0.0), took.high)
            reason = f"{when} took {took}, which spans the limit. Sample faster, or lower update_time"
            self._entries[check].doubts.append(reason)

    def result(self, check: str) -> Check:
        entry = self._entries[check]
        unseen = [text for name, text in entry.situations.items() if name not in entry.seen]
        verdict: CheckVerdict = "inconclusive"
        if entry.failures:
            others = f" (and {len(entry.failures) - 1} more)" if len(entry.failures) > 1 else ""
            verdict, reason = "fail", entry.failures[0] + others
        elif self._blind_spot:
            reason = _gap_text(self._blind_spot)
        elif entry.doubts:
            reason = entry.doubts[0]
        elif unseen:
            reason = f"never seen: {unseen[0]}. Provoke it, or waive the check"
        else:
            verdict, reason = "pass", ""
        took = entry.measured
        measured = (round(took.low, 9), round(took.high, 9)) if took and math.isfinite(took.high) else None
        return Check(check, verdict, measured, entry.limit, reason, entry.count, entry.figures, entry.at)

    def in_doubt(self, checks: Collection[str]) -> bool:
        """Whether a stop may have gone untimed."""
        return bool(self._blind_spot) or any(self._entries[c].untimed for c in checks if c in self._entries)

    def worst_time(self, checks: Collection[str]) -> Bracket | None:
        times = [t for check in checks if check in self._entries and (t := self._entries[check].measured)]
        return Bracket(max(t.low for t in times), max(t.high for t in times)) if times else None

    def results(self) -> list[Check]:
        return [self.result(check) for check in self._entries]
