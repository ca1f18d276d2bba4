"""A ledger for a plugin's own judge. Every observation names its window, so none can pass across a gap."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from plcsafety.checks import Check
from plcsafety.trace import Bracket, Trace
from plcsafety_rigs.judge.observations import Observations, Occurrence, Window, gap_text, lateness
from plcsafety_rigs.judge.timeline import EPSILON, Gaps


class Tally:
    """`inputs` are the roles that make a situation. A gap longer than `blind` could hide a violation of any check."""

    def __init__(self, trace: Trace, inputs: Collection[str], blind: float) -> None:
        self._ledger = Observations()
        self._situations: dict[str, Mapping[str, str]] = {}
        self._input_gaps = Gaps([g for role, c in trace.channels.items() if role in inputs for g in c.gaps])
        self._gaps = Gaps([gap for channel in trace.channels.values() for gap in channel.gaps])
        longest = self._gaps.longest()
        self._blind_spot = longest if longest and longest[1] - longest[0] > blind + EPSILON else None

    def declare(self, check: str, situation: str | Mapping[str, str], limit: float | None = None) -> None:
        """Say in words what must be seen. Given several by name, each must be."""
        self._situations[check] = {"": situation} if isinstance(situation, str) else situation
        self._ledger.entries.pop(check, None)
        self._ledger.declare(check, *self._situations[check].values(), limit=limit)

    def __contains__(self, check: str) -> bool:
        return check in self._ledger

    def passed(self, check: str, window: Window, *, counts: bool = True, situation: str = "") -> None:
        """It held in the window. Without `counts` that is no instance of the check's situation."""
        if gap := self._gaps.within(*window):
            self.unsure(check, gap_text(gap))
        elif counts:
            self._ledger.seen(
                check,
                *(words for name, words in self._situations[check].items() if name in ("", situation)),
                sighting=Occurrence(window[0]),
            )

    def failed(self, check: str, window: Window, reason: str, *, by_absence: bool = False) -> None:
        """`window` is the history that makes it a violation; a gap there could hold an excuse."""
        if gap := (self._gaps if by_absence else self._input_gaps).within(*window):
            self.unsure(check, f"{reason}, but there are {gap_text(gap)}")
        else:
            self._ledger.failed(check, window[1] - (self._ledger.entries[check].limit or 0.0), reason)

    def unsure(self, check: str, reason: str) -> None:
        self._ledger.unsure(check, None, reason)

    def watched(self, check: str, window: Window) -> None:
        """The check depends on there being no unseen input change in the window."""
        if gap := self._input_gaps.within(*window):
            self.unsure(check, gap_text(gap))

    def figure(self, check: str, name: str, millimetres: float) -> None:
        self._ledger.figure(check, name, millimetres)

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
        in_time, since = self._ledger.timed(check, cause, effect, what), cause.low if history is None else history
        if in_time:
            self.watched(check, (since, cause.high))
            self.passed(check, (cause.low, cause.low), counts=counts, situation=situation)
        elif in_time is not None:
            late = "did not come while it was demanded" if missed else lateness(effect - cause)
            window = since, cause.high + (self._ledger.entries[check].limit or 0.0)
            self.failed(check, window, f"at {cause.high:.3f} s {what} {late}")

    def result(self, check: str) -> Check:
        found = self._ledger.result(check)
        if self._blind_spot and found.verdict != "fail":
            return replace(found, verdict="inconclusive", reason=gap_text(self._blind_spot))
        return found

    def in_doubt(self, checks: Collection[str]) -> bool:
        """Whether a stop may have gone untimed."""
        return bool(self._blind_spot) or self._ledger.in_doubt(checks)

    def worst_time(self, checks: Collection[str]) -> Bracket | None:
        return self._ledger.worst_time(checks)

    def results(self) -> list[Check]:
        return [self.result(check) for check in self._ledger.entries]
