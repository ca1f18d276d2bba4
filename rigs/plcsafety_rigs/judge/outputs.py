"""Compares an output with its prohibitions at every instant.

An output that is on fails where every possible state prohibits it, and is inconclusive where only some do.
A `run` is a span in which the output is on.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple

from plcsafety.trace import Bracket
from plcsafety_rigs.judge import pulses
from plcsafety_rigs.judge.history import StateHistory
from plcsafety_rigs.judge.messages import gap_text, lateness
from plcsafety_rigs.judge.observations import Observations
from plcsafety_rigs.judge.periods import Period, Permission
from plcsafety_rigs.judge.timeline import EPSILON, Span
from plcsafety_rigs.rules.requirements import OutputRequirement, Prohibition

# Seconds after the end of a demand. A stop that comes later belongs to another demand, so this one was missed.
_LATEST_RELATED_STOP = 2.0


@dataclass(frozen=True, slots=True)
class Response:
    """How the running machine responded to one demand.

    Attributes:
        off: When the output went off.
        in_time: None if that is not known.
        after_demand: The demand had surely ended when the output went off, and the output was still prohibited.
    """

    prohibition: Prohibition
    off: Bracket
    in_time: bool | None
    after_demand: bool = False


class _LateStop(NamedTuple):
    """A stop that was late or did not come. `lasted` is the length of its demand."""

    at: float
    lasted: Bracket
    checks: tuple[str, ...]
    reason: str


class OutputJudge:
    """Notes each failure and doubt of one output, and keeps its `responses` to the demands."""

    def __init__(
        self, history: StateHistory, requirement: OutputRequirement, observations: Observations, test_pulse: float
    ) -> None:
        self._history = history
        self._requirement = requirement
        self._observations = observations
        self._test_pulse = test_pulse
        self._output = history.lines[requirement.role]
        self._limit = requirement.limit
        self._reported_runs: set[Span] = set()
        self._after_short_demands: list[_LateStop] = []
        self._has_late_stop = False  # after a demand that lasted for the whole time limit
        self.responses: dict[Period, Response] = {}

    def judge(self, periods: Sequence[Period]) -> None:
        for period, following in zip_longest(periods, periods[1:]):
            if period.permission is Permission.ALLOWED:
                continue
            self._note_output_gaps(period)
            for run in self._output.on.touching(period.cause.low, period.end):
                if period.permission is Permission.UNKNOWN:
                    self._judge_unknown(period, run, following)
                elif self._may_have_started_before(period, run):
                    self._judge_stop(period, run, following)
                elif run.start.high < period.end - EPSILON:
                    self._judge_start(period, run)
        self._report_short_demands()

    def _may_have_started_before(self, period: Period, run: Span) -> bool:
        """Whether the output was already on, or the controller had started it just before the prohibition began."""
        if self._requirement.starts_only:
            return run.start.low < period.start or math.isinf(run.start.low)
        if period.follows_prohibition:
            return run.start.high < period.start
        return run.start.high <= period.start + self._limit + EPSILON

    def _judge_start(self, period: Period, run: Span) -> None:
        """The output came on while it was prohibited."""
        at = run.start.high
        # The controller has its response time to act on the first prohibition, so a run within that time is allowed.
        deadline = period.last_allowed + self._limit
        if period.follows_prohibition and at <= deadline and run.end.high <= deadline:
            return
        prohibition = period.prohibitions_at(at + EPSILON)[0]
        reason = f"at {at:.3f} s {self._requirement.coming_on} while {prohibition.text}"
        pulse_advice = pulses.on_pulse_advice(run.length, self._test_pulse)
        if pulse_advice:
            reason += pulse_advice
        elif prohibition.advice:
            reason += f". {prohibition.advice}"
        self._reported_runs.add(run)
        if pulses.may_be_on_pulse(run.length, self._test_pulse):
            self._add_doubts(prohibition.checks_if_it_comes_on, at, reason)
            return
        for check in prohibition.checks_if_it_comes_on:
            self._observations.add_failure(check, at, reason)

    def _judge_stop(self, period: Period, run: Span, following: Period | None) -> None:
        """The output was on when the prohibition began, and must go off within the limit."""
        cause = period.cause
        took = run.end - cause
        was_running = run.start.high <= cause.high + EPSILON
        began_before_trace = math.isinf(cause.low) and took.low <= self._limit
        if self._requirement.starts_only or began_before_trace or self._need_not_stop(period, run, following):
            return

        prohibition = self._prohibition_to_report(period, run)
        if prohibition.demand:
            self._observations.add_time(prohibition.check, took, cause.high)

        deadline = cause.high + self._limit
        gap = self._output.gaps.within(cause.low, deadline)
        if gap and took.high > self._limit and not self._output.seen(True, deadline + 2 * EPSILON, period.end):
            self._add_doubts(prohibition.checks_if_it_stays_on, cause.high, gap_text(gap))
            return

        going_off = self._requirement.going_off
        in_time = self._observations.is_within(prohibition.check, took, self._limit, cause.high, going_off)
        lasted = _length_of_demand(period, following)
        if in_time is False:
            in_time = self._report_late_stop(prohibition, run, cause, lasted)
        if was_running and prohibition.demand:
            after_demand = cause.low + lasted.high < run.end.low <= period.end
            self.responses[period] = Response(prohibition, run.end, in_time, after_demand)

    def _need_not_stop(self, period: Period, run: Span, following: Period | None) -> bool:
        """Whether the prohibition ended within the limit, and that excuses the output."""
        ended_within_limit = period.end <= period.cause.high + self._limit + EPSILON
        if not ended_within_limit or following is None or following.is_prohibited:
            return False
        was_running = run.start.high <= period.cause.high + EPSILON
        return not was_running or (not self._requirement.latches and run.end.high > period.end)

    def _report_late_stop(self, prohibition: Prohibition, run: Span, cause: Bracket, lasted: Bracket) -> bool | None:
        """Return False for a failure, and None if the demand was too short to be sure."""
        at = cause.high
        was_missed = prohibition.demand and run.end.low > at + lasted.high + _LATEST_RELATED_STOP
        how = "did not come" if was_missed else lateness(run.end - cause)
        reason = f"at {at:.3f} s {self._requirement.going_off} {how}, when {prohibition.text}"
        pulse_advice = pulses.advice(lasted, self._test_pulse) if prohibition.demand else ""
        reason += pulse_advice
        self._reported_runs.add(run)

        checks = prohibition.checks_if_it_stays_on
        if prohibition.may_be_missed_if_short and lasted.low < self._limit:
            self._add_doubts(checks, at, f"{reason}, but for too short a time to judge", due_to_inputs=True)
            return None
        if prohibition.demand and pulses.may_be_test_pulse(lasted, self._test_pulse):
            self._add_doubts(checks, at, reason)
            return None
        if prohibition.demand and lasted.high < self._limit and not pulse_advice:
            self._after_short_demands.append(_LateStop(at, lasted, checks, reason))
            return False
        self._has_late_stop |= not pulse_advice
        # What was done during a delay may be what made the stop late.
        steps_last = self._limit if self._requirement.short_demands else 0.0
        for check in checks:
            self._observations.add_failure(check, at, reason, steps_last)
        return False

    def _report_short_demands(self) -> None:
        """The shortness of these demands is named as the cause only if every long demand stopped the machine."""
        for stop in self._after_short_demands:
            checks = stop.checks
            reason = stop.reason
            if not self._has_late_stop:
                checks += tuple(situation.check for situation in self._requirement.short_demands)
                reason += (
                    f". The demand lasted {stop.lasted}, and a stop must be completed even if its demand ends sooner"
                )
            for check in checks:
                self._observations.add_failure(check, stop.at, reason, steps_last=self._limit)

    def _prohibition_to_report(self, period: Period, run: Span) -> Prohibition:
        first = period.first_prohibitions[0]
        if not first.low_priority:
            return first
        decided_at = min(period.start + self._limit, run.end.high)
        for interval, (later, *_) in period.intervals:
            if interval.start < decided_at and later.demand and not later.low_priority:
                return later
        return first

    def _judge_unknown(self, period: Period, run: Span, following: Period | None) -> None:
        """The output was on while only some of the possible states allowed it."""
        requirement = self._requirement
        deadline = period.last_allowed + self._limit
        is_over_in_time = min(run.end.high, period.end) <= deadline + EPSILON
        starts_afterwards = run.start.high >= period.end - EPSILON
        if run in self._reported_runs or is_over_in_time or starts_afterwards:
            return
        if requirement.starts_only and run.start.low < period.start:
            return

        at = max(run.start.high, period.start)
        interval = self._history.intervals[self._history.index_at(at)]
        if interval.in_gap:  # the evaluation reports long gaps
            return
        # A start that is seen in the bracket of the very edge that allows it, such as the reset, is normal.
        is_allowed_next = following is not None and following.permission is Permission.ALLOWED
        ends_with_bracket = interval.open_brackets is not None and period.end <= interval.open_brackets[1] + EPSILON
        if is_allowed_next and ends_with_bracket and period.end - at <= self._limit:
            return
        self._report_unknown(period, at, is_a_start=run.start.high > deadline or requirement.starts_only)

    def _report_unknown(self, period: Period, at: float, *, is_a_start: bool) -> None:
        prohibitions = period.prohibitions_at(at + EPSILON)
        if is_a_start:
            what = self._requirement.coming_on
        else:
            what = f"{self._requirement.going_off} did not come"
            prohibitions = tuple(each for each in prohibitions if each.demand) or prohibitions

        gap = self._history.input_gaps.within(period.last_allowed - self._limit, at + self._limit)
        why = f": {gap_text(gap)}" if gap else ". Record from earlier on, sample faster, or keep clear of the limits"
        for prohibition in prohibitions:
            reason = f"at {at:.3f} s {what}, and it is not known whether {prohibition.text}{why}"
            checks = prohibition.checks_if_it_comes_on if is_a_start else prohibition.checks_if_it_stays_on
            self._add_doubts(checks, at, reason, due_to_inputs=True)

    def _note_output_gaps(self, period: Period) -> None:
        """In a gap of its own samples, the output may have been on unseen."""
        for gap in self._output.gaps.all_within(period.start, period.end):
            start, end = gap
            if end <= period.last_allowed + self._limit:
                continue
            if self._requirement.starts_only and self._output.surely(True, Bracket(start, end)):
                continue
            checks: set[str] = set()
            for interval, prohibitions in period.intervals:
                if interval.end > start and interval.start < end:
                    checks.update(*(each.checks_if_it_comes_on for each in prohibitions))
            if start < period.start + self._limit:
                checks.update(*(each.checks_if_it_stays_on for each in period.first_prohibitions))
            self._add_doubts(sorted(checks), max(start, period.start), gap_text(gap))

    def _add_doubts(self, checks: Iterable[str], at: float, reason: str, *, due_to_inputs: bool = False) -> None:
        for check in checks:
            self._observations.add_doubt(check, at, reason, due_to_inputs=due_to_inputs)


def _length_of_demand(period: Period, following: Period | None) -> Bracket:
    """From the period's cause until something other than a demand may have held."""
    for interval, prohibitions in period.intervals:
        if not all(each.demand for each in prohibitions):
            return _start_bracket(interval.start, interval.open_brackets) - period.cause
    if following is None:
        return Bracket(period.end, math.inf) - period.cause
    return _start_bracket(period.end, following.first_interval.open_brackets) - period.cause


def _start_bracket(start: float, open_brackets: tuple[float, float] | None) -> Bracket:
    return Bracket(start, open_brackets[1] if open_brackets else start)
