"""An output held to its duty at every instant. What every possible world bans fails; what only some ban is in doubt."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from plcsafety.trace import Bracket
from plcsafety_rigs.judge import pulses
from plcsafety_rigs.judge.history import StateHistory
from plcsafety_rigs.judge.observations import Observations, gap_text, lateness
from plcsafety_rigs.judge.periods import Period, Permission
from plcsafety_rigs.judge.timeline import EPSILON, Span
from plcsafety_rigs.rules.rule import OutputRequirement, Prohibition

_AFTERMATH = 2.0  # s; a stop that comes later than this after a demand is over answers some other demand


@dataclass(frozen=True, slots=True)
class Answer:
    """How a demand that met the running machine was answered. `in_time` is None if that is not known."""

    ban: Prohibition
    off: Bracket
    in_time: bool | None


class Enforcer:
    def __init__(self, history: StateHistory, duty: OutputRequirement, ledger: Observations, test_pulse: float) -> None:
        self._history, self._duty, self._ledger, self._test_pulse = history, duty, ledger, test_pulse
        self._output, self._limit = history.lines[duty.role], duty.limit
        self._condemned: set[Span] = set()
        self.answers: dict[Period, Answer] = {}

    def enforce(self, periods: Sequence[Period]) -> None:
        for period, following in zip(periods, [*periods[1:], None], strict=False):
            if period.leave is Permission.ALLOWED:
                continue
            self._note_output_gaps(period)
            for run in self._output.on.touching(period.began.low, period.end):
                if period.leave is Permission.DOUBTFUL:
                    self._in_doubt(period, run, following)
                elif self._may_be_lawful_start(period, run):
                    self._must_stop(period, run, following)
                elif run.start.high < period.end - EPSILON:
                    self._came_on(period, run)

    def _may_be_lawful_start(self, period: Period, run: Span) -> bool:
        """It was on already, or a start from before the ban may have been on its way."""
        if self._duty.starts_only:
            return run.start.low < period.start or math.isinf(run.start.low)
        if period.follows_ban:
            return run.start.high < period.start
        return run.start.high <= period.start + self._limit + EPSILON

    def _came_on(self, period: Period, run: Span) -> None:
        ban, at = period.bans_at(run.start.high + EPSILON)[0], run.start.high
        if (
            period.follows_ban
            and at <= period.last_allowed + self._limit
            and run.end.high <= period.last_allowed + self._limit
        ):
            return
        self._condemned.add(run)
        for check in ban.if_it_starts:
            self._ledger.failed(check, at, f"at {at:.3f} s {self._duty.coming_on} while {ban.words}")

    def _must_stop(self, period: Period, run: Span, following: Period | None) -> None:
        duty, cause, limit = self._duty, period.began, self._limit
        ban, took, lasted = self._blamed(period, run), run.end - cause, _length_of_demand(period, following)
        is_over_first = (
            period.end <= cause.high + limit + EPSILON
            and following is not None
            and following.leave is not Permission.BANNED
        )
        was_running = run.start.high <= cause.high + EPSILON
        excused = is_over_first and (not was_running or (not duty.latches and run.end.high > period.end))
        if duty.starts_only or excused or (math.isinf(cause.low) and took.low <= limit):
            return
        if ban.demand:
            self._ledger.measure(ban.check, took, cause.high)
        hidden = self._output.gaps.within(cause.low, cause.high + limit)
        if hidden and took.high > limit and not self._output.seen(True, cause.high + limit + 2 * EPSILON, period.end):
            self._unsure(ban.if_it_stays, cause.high, gap_text(hidden))
            return
        in_time = self._ledger.within(ban.check, took, limit, cause.high, duty.going_off)
        if in_time is False:
            in_time = self._late(ban, run, cause, lasted)
        if was_running and ban.demand:
            self.answers[period] = Answer(ban, run.end, in_time)

    def _late(self, ban: Prohibition, run: Span, cause: Bracket, lasted: Bracket) -> bool | None:
        missed = ban.demand and run.end.low > cause.high + lasted.high + _AFTERMATH
        how = "did not come" if missed else lateness(run.end - cause)
        reason = f"at {cause.high:.3f} s {self._duty.going_off} {how}, when {ban.words}"
        reason += pulses.advice(lasted, self._test_pulse) if ban.demand else ""
        self._condemned.add(run)
        if ban.may_be_missed_if_short and lasted.low < self._limit:
            self._unsure(ban.if_it_stays, cause.high, f"{reason}, but for too short a time to judge", by_chance=True)
        elif ban.demand and pulses.may_be_test_pulse(lasted, self._test_pulse):
            self._unsure(ban.if_it_stays, cause.high, reason)
        else:
            for check in ban.if_it_stays:
                self._ledger.failed(check, cause.high, reason)
            return False
        return None

    def _blamed(self, period: Period, run: Span) -> Prohibition:
        ban = period.stretches[0][1][0]
        decided = min(period.start + self._limit, run.end.high)
        for stretch, bans in period.stretches if ban.low_priority else ():
            if stretch.start < decided and bans[0].demand and not bans[0].low_priority:
                return bans[0]
        return ban

    def _in_doubt(self, period: Period, run: Span, following: Period | None) -> None:
        due, seen = period.last_allowed + self._limit, run.start.high
        starts_here = seen > due or self._duty.starts_only
        if run in self._condemned or min(run.end.high, period.end) <= due + EPSILON or seen >= period.end - EPSILON:
            return
        if self._duty.starts_only and run.start.low < period.start:
            return
        at = max(seen, period.start)
        stretch = self._history.stretches[self._history.index_at(at)]
        # The doubt is only when, within its bracket, the edge came that lifts the ban.
        is_lifted = following is not None and following.leave is Permission.ALLOWED and period.end - at <= self._limit
        if stretch.blind or (is_lifted and stretch.due and period.end <= stretch.due[1] + EPSILON):
            return
        bans = period.bans_at(at + EPSILON)
        named = [ban for ban in bans if ban.demand and not starts_here] or bans
        gap = self._history.input_gaps.within(period.last_allowed - self._limit, at + self._limit)
        for ban in named:
            what = self._duty.coming_on if starts_here else f"{self._duty.going_off} did not come"
            why = gap_text(gap) if gap else "Record from earlier on, sample faster, or keep clear of the limits"
            reason = f"at {at:.3f} s {what}, and it is not known whether {ban.words}. {why[0].upper()}{why[1:]}"
            checks = ban.if_it_starts if starts_here else ban.if_it_stays
            self._unsure(checks, at, reason.replace(". No samples", ": no samples"), by_chance=True)

    def _note_output_gaps(self, period: Period) -> None:
        for gap in self._output.gaps.all_within(period.start, period.end):
            if gap[1] <= period.last_allowed + self._limit or (self._duty.starts_only and self._ran_through(gap)):
                continue
            hidden = [bans for stretch, bans in period.stretches if stretch.end > gap[0] and stretch.start < gap[1]]
            checks = {check for bans in hidden for ban in bans for check in ban.if_it_starts}
            if gap[0] < period.start + self._limit:
                checks.update(*(ban.if_it_stays for ban in period.stretches[0][1]))
            self._unsure(sorted(checks), max(gap[0], period.start), gap_text(gap))

    def _ran_through(self, gap: tuple[float, float]) -> bool:
        return self._output.surely(True, Bracket(*gap))

    def _unsure(self, checks: Iterable[str], at: float, reason: str, *, by_chance: bool = False) -> None:
        for check in checks:
            self._ledger.unsure(check, at, reason, by_chance=by_chance)


def _length_of_demand(period: Period, following: Period | None) -> Bracket:
    for stretch, bans in period.stretches:
        if not all(ban.demand for ban in bans):
            return Bracket(stretch.start, stretch.due[1] if stretch.due else stretch.start) - period.began
    if following is None:
        return Bracket(period.end, math.inf) - period.began
    due = following.stretches[0][0].due
    return Bracket(period.end, due[1] if due else period.end) - period.began
