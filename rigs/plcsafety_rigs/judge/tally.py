"""`Tally`: verdicts for a plugin's own judge, with the same rules for brackets and gaps as the built-in one."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from plcsafety.checks import Check
from plcsafety.trace import Bracket, Trace
from plcsafety_rigs.judge.messages import gap_text, lateness
from plcsafety_rigs.judge.observations import AFTER_THE_END, Observations, Occurrence
from plcsafety_rigs.judge.timeline import EPSILON, Gaps, Window


class Tally:
    """Every observation names its window, so that none can pass across a gap in the samples."""

    def __init__(self, trace: Trace, inputs: Collection[str], blind: float) -> None:
        """`inputs` are the roles that make a situation. A gap of more than `blind` seconds could hide a violation of
        any check, so then none passes.
        """
        self._observations = Observations([AFTER_THE_END] if trace.is_cut_off else ())
        self._gaps = Gaps([gap for channel in trace.channels.values() for gap in channel.gaps])
        input_channels = [channel for role, channel in trace.channels.items() if role in inputs]
        self._input_gaps = Gaps([gap for channel in input_channels for gap in channel.gaps])
        longest = self._gaps.longest()
        self._long_gap = longest if longest and longest[1] - longest[0] > blind + EPSILON else None

    def declare(self, check: str, situation: str | Mapping[str, str], limit: float | None = None) -> None:
        """Say in words what must be seen before the check can pass. If several are given by name, each must be."""
        situations = {"": situation} if isinstance(situation, str) else situation
        self._observations.by_check.pop(check, None)
        self._observations.declare(check, situations, limit=limit)

    def __contains__(self, check: str) -> bool:
        return check in self._observations

    def passed(self, check: str, window: Window, *, counts: bool = True, situation: str = "") -> None:
        """The check held in the window. With `counts` false, that does not count as seeing its situation."""
        if gap := self._gaps.within(*window):
            self.unsure(check, gap_text(gap))
        elif counts:
            shown = [name for name in self._observations.by_check[check].situations if name in ("", situation)]
            self._observations.add_occurrence(check, shown, Occurrence(window[0]))

    def failed(self, check: str, window: Window, reason: str, *, by_absence: bool = False) -> None:
        """The events in `window` violate the check. A gap in the inputs there makes it inconclusive.

        With `by_absence` the violation is that something did not happen, so a gap in any role does.
        """
        gaps = self._gaps if by_absence else self._input_gaps
        if gap := gaps.within(*window):
            self.unsure(check, f"{reason}, but there are {gap_text(gap)}")
        else:
            self._observations.add_failure(check, window[1] - (self._limit(check) or 0.0), reason)

    def unsure(self, check: str, reason: str) -> None:
        """The check is inconclusive, unless it fails."""
        self._observations.add_doubt(check, None, reason)

    def watched(self, check: str, window: Window) -> None:
        """The check can pass only if no input change in the window went unseen."""
        if gap := self._input_gaps.within(*window):
            self.unsure(check, gap_text(gap))

    def figure(self, check: str, name: str, millimetres: float) -> None:
        """Keep the largest value of a distance with the check's result."""
        self._observations.add_figure(check, name, millimetres)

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
        """Compare the time from cause to effect with the check's limit.

        `what` names the effect. `history` is the time from which the inputs matter, if that is before the cause.
        `missed` says that the effect came only long after the cause had ended.
        """
        limit = self._limit(check)
        assert limit is not None, f"declare the check '{check}' with its limit"
        took = effect - cause
        self._observations.add_time(check, took, cause.high)
        in_time = self._observations.is_within(check, took, limit, cause.high, what)
        start = cause.low if history is None else history
        if in_time:
            self.watched(check, (start, cause.high))
            self.passed(check, (cause.low, cause.low), counts=counts, situation=situation)
        elif in_time is False:
            late = "did not come while it was demanded" if missed else lateness(took)
            self.failed(check, (start, cause.high + limit), f"at {cause.high:.3f} s {what} {late}")

    def result(self, check: str) -> Check:
        found = self._observations.result(check)
        if self._long_gap and found.verdict != "fail":
            return replace(found, verdict="inconclusive", reason=gap_text(self._long_gap), unseen=None)
        return found

    def in_doubt(self, checks: Collection[str]) -> bool:
        """Whether a stop of these checks may have gone unmeasured."""
        return bool(self._long_gap) or self._observations.may_lack_a_stop_time(checks)

    def worst_time(self, checks: Collection[str]) -> Bracket | None:
        return self._observations.worst_time(checks)

    def results(self) -> list[Check]:
        return [self.result(check) for check in self._observations.by_check]

    def _limit(self, check: str) -> float | None:
        return self._observations.by_check[check].limit
