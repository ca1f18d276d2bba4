"""A drive that answers an overspeed by braking: the course of its speed, and what it does with its power."""

import math
from dataclasses import dataclass

import numpy as np

from plcsafety.trace import Bracket, Channel, Trace
from plcsafety_rigs.judge.evaluation import Evaluation
from plcsafety_rigs.judge.observations import Occurrence
from plcsafety_rigs.judge.outputs import Response
from plcsafety_rigs.judge.timeline import EPSILON, Line, Span
from plcsafety_rigs.procedures.common.short_demand import QUICK_STOP, SHORT_DEMAND
from plcsafety_rigs.procedures.limited_speed import criteria
from plcsafety_rigs.procedures.limited_speed.spec import standstill_speed_of, stop_time_of
from plcsafety_rigs.rules.settings import Settings

# A ramp must show in this share of stop_time, and in so many samples, however coarse the speed signal is.
_SHARE_OF_STOP_TIME = 0.2
_FEWEST_SAMPLES = 3


def moving_line(speed: Channel, settings: Settings) -> Line:
    """An axis that only passes through zero as it reverses has not stood still."""
    is_moving = np.abs(speed.values) > standstill_speed_of(settings) + EPSILON
    runs = np.flatnonzero(is_moving)
    for index in np.flatnonzero(np.diff(runs) > 1):
        before = runs[index]
        after = runs[index + 1]
        reverses = speed.values[before] * speed.values[after] < 0
        if reverses and speed.until[after - 1] - speed.since[before + 1] < settings.response_time:
            is_moving[before:after] = True
    return Line(speed, is_moving)


@dataclass(frozen=True, slots=True)
class _Stop:
    """What followed one overspeed.

    Attributes:
        began: When the axis was first too fast while that was monitored.
        ended: When it was within the limit again.
        stood: When it came to a standstill.
        reset_at: The earliest time at which a reset can have ended the stop. The end of the trace, if there is none.
    """

    began: Bracket
    ended: Bracket
    stood: Bracket
    reset_at: float


class BrakingJudge:
    def __init__(self, evaluation: Evaluation, trace: Trace, settings: Settings) -> None:
        self._evaluation = evaluation
        self._observations = evaluation.observations
        self._lines = evaluation.history.lines
        self._trace = trace
        self._settings = settings
        self._response_time = settings.response_time
        self._stop_time = stop_time_of(settings)

    def judge(self) -> None:
        for period, response in self._evaluation.responses.get("moving", {}).items():
            overspeed = self._lines["within_limit"].off.first(period.cause.low)
            if overspeed is not None and math.isfinite(period.cause.low):
                stop = _Stop(period.cause, overspeed.end, response.off, self._next_reset(overspeed))
                self._judge_stop(stop, response, overspeed)

    def _next_reset(self, overspeed: Span) -> float:
        edges = self._lines["reset"].edges_after(overspeed.end.low) if "reset" in self._lines else iter(())
        return next((edge.low for edge in edges), self._trace.end)

    def _judge_stop(self, stop: _Stop, response: Response, overspeed: Span) -> None:
        at = stop.began.high
        lasted = stop.ended - stop.began
        must_have_noticed = lasted.low >= self._response_time or self._was_ended_by_the_drive(overspeed)
        if response.in_time:
            if must_have_noticed:
                self._judge_start_of_braking(stop)
            self._judge_staying_still(stop)
            self._judge_power(stop)
            if SHORT_DEMAND.id in self._observations and lasted.high <= QUICK_STOP:
                self._observations.saw(criteria.SHORT_OVERSPEED, Occurrence(at))
        # The rule leaves this in doubt, because it takes any overspeed that is shorter than stop_time for a brief one.
        elif response.in_time is None and must_have_noticed and stop.stood.low > at + self._stop_time + EPSILON:
            reason = f"at {at:.3f} s it was too fast, and it did not stand within stop_time"
            self._observations.report(criteria.DID_NOT_STAND, at, reason)

    def _was_ended_by_the_drive(self, overspeed: Span) -> bool:
        """Whether the speed fell below the limit while the rig still forced it in the same way."""
        disturbance = self._trace.channels.get("disturbance")
        if disturbance is None:
            return False
        run = int(np.searchsorted(disturbance.until, overspeed.end.high - EPSILON))
        if run == len(disturbance.values) or disturbance.values[run] == 0:
            return False
        return bool(disturbance.since[run] <= overspeed.start.high + self._response_time / 2)

    def _judge_start_of_braking(self, stop: _Stop) -> None:
        speed = self._trace.channels["speed"]
        start = stop.began.high + self._response_time
        # While the rig forces an overspeed, the speed need not show what the drive does.
        if "disturbance" in self._trace.channels:
            changes = self._trace.channels["disturbance"].since
            start = float(np.max(changes[changes < stop.stood.low] + speed.resolution, initial=start))
        end = start + max(
            self._response_time, _SHARE_OF_STOP_TIME * self._stop_time, _FEWEST_SAMPLES * speed.resolution
        )
        if end >= min(stop.stood.low, stop.reset_at) or self._lines["moving"].gaps.within(stop.began.low, end):
            return
        first = int(np.searchsorted(speed.since, start, "right")) - 1
        last = int(np.searchsorted(speed.since, end, "right"))
        if not (np.diff(np.abs(speed.values[first:last])) < 0).any():
            at = stop.began.high
            reason = f"at {at:.3f} s it was too fast, and at {end:.3f} s it had not begun to brake"
            self._observations.report(criteria.BRAKED_LATE, at, reason)

    def _judge_staying_still(self, stop: _Stop) -> None:
        """The rule takes a start within stop_time for a part of the stop."""
        deadline = stop.began.high + self._stop_time
        run = self._lines["moving"].on.first(deadline + 2 * EPSILON)
        if run is None or "reset" not in self._lines or not stop.stood.high <= run.start.high <= deadline:
            return
        if min(run.end.low, stop.reset_at) <= deadline:
            return
        at = run.start.high
        reason = f"at {at:.3f} s it moved while no new reset had been given"
        self._observations.report(criteria.MOVED_AGAIN, at, reason)
        if self._lines["reset"].surely(True, run.start):
            self._observations.report(criteria.MOVED_AGAIN, at, reason, check="reset-edge")

    def _judge_power(self, stop: _Stop) -> None:
        power = self._lines["drive_power"]
        at = stop.began.high
        deadline = at + self._stop_time + self._response_time
        powered = power.on.first(stop.began.low - 2 * EPSILON, at + 2 * EPSILON)
        if powered is None:
            return
        off = powered.end
        if gap := power.gaps.within(stop.began.low, min(off.high, deadline)):
            self._observations.report_gap("stop-category", max(gap[0], at), gap)
        elif stop.reset_at < min(off.high, deadline):
            return  # the reset, or the end of the trace, came before the stop was over
        elif self._settings.test.reaction == "ss1":
            self._judge_removal_of_power(stop, off, deadline)
        else:
            self._judge_keeping_power(stop, off, deadline)

    def _judge_removal_of_power(self, stop: _Stop, off: Bracket, deadline: float) -> None:
        at = stop.began.high
        took = off - stop.began
        limit = self._stop_time + self._response_time
        if took.low > limit + EPSILON:
            reason = f"at {deadline:.3f} s it still had power after an overspeed, under ss1"
            self._observations.report(criteria.POWER_KEPT, deadline, reason)
        elif off.high + self._response_time < stop.stood.low:
            reason = f"at {off.high:.3f} s power was removed before standstill"
            self._observations.report(criteria.POWER_REMOVED_EARLY, off.high, reason)
        elif took.high > limit + EPSILON:
            reason = f"at {at:.3f} s the removal of power took {took}, which spans the limit"
            reason += ". Sample faster, or lower update_time"
            self._observations.report(criteria.POWER_NEAR_LIMIT, at, reason)
        else:
            self._observations.saw(criteria.WHOLE_STOP, Occurrence(at))

    def _judge_keeping_power(self, stop: _Stop, off: Bracket, deadline: float) -> None:
        if off.high > deadline:
            self._observations.saw(criteria.WHOLE_STOP, Occurrence(stop.began.high))
            return
        # A drive rightly removes the power if the rig keeps it from braking.
        disturbance = self._trace.channels.get("disturbance")
        is_forced = disturbance is not None and Line(disturbance).on.first(off.low - self._response_time, off.high)
        if not is_forced or off.high <= stop.began.high + self._response_time:
            reason = f"at {off.high:.3f} s power was removed after an overspeed, under ss2"
            self._observations.report(criteria.POWER_REMOVED, off.high, reason)
