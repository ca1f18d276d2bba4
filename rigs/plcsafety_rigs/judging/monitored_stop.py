"""The judge of a robot's safety-rated monitored stop."""

import math

import numpy as np

from plcsafety.checks import Check
from plcsafety.project.tests import BUILT_IN, Test
from plcsafety.trace import Bracket, Trace
from plcsafety_rigs.judging.standstill import StandstillJudge
from plcsafety_rigs.judging.tally import Tally
from plcsafety_rigs.judging.timeline import EPSILON, Line, Span, Spans, before, latest


def judge(trace: Trace, test: Test) -> list[Check]:
    return _RobotJudge(trace, test).checks()


class _RobotJudge:
    def __init__(self, trace: Trace, test: Test) -> None:
        self._trace, self._test = trace, test
        self._stop_time: float = test.limits["stop_time"]
        self._response: float = test.limits["response_time"]
        self._patience = max(1.0, 2 * self._stop_time)  # no limit says how soon it must resume
        speed = trace.channels["speed"]
        self._moving = Line(speed, np.abs(speed.values) > test.limits["standstill_speed"] + EPSILON)
        self._operator, self._robot, self._power = (
            Line(trace.channels[role]) for role in ("operator_inside", "robot_inside", "drive_power")
        )
        self._reset = Line(trace.channels["reset"]) if "reset" in trace.channels else None
        self._visits = self._operator.on & self._robot.on
        self._tally = Tally(trace, BUILT_IN["monitored_stop"].inputs, self._response)
        self._standstill = StandstillJudge(trace, test, self._tally, self._moving, self._power)

    def checks(self) -> list[Check]:
        tally = self._tally
        tally.declare("stop-on-entry", "the operator entering while the robot moves inside", self._stop_time)
        tally.declare("robot-entry", "the moving robot entering where the operator is", self._stop_time)
        self._standstill.declare()
        tally.declare("resume", "the operator leaving a stopped robot, and time for it to resume")
        tally.declare("continues-outside", "the robot working for a while with only one of the two inside")
        for index, visit in enumerate(self._visits):
            following = self._visits[index + 1].start.low if index + 1 < len(self._visits) else self._trace.end
            running = self._moving.on.first(visit.start.low - 2 * EPSILON, visit.start.high + 2 * EPSILON)
            was_moving = running is not None and running.start.high <= visit.start.low + EPSILON
            if standstill := self._judge_entry(visit, was_moving):
                self._standstill.judge(visit, standstill, was_moving)
                self._judge_resume(visit, standstill, following, was_moving)
        for alone in (*(self._operator.on & self._robot.off), *(self._robot.on & self._operator.off)):
            self._judge_alone(alone)
        return tally.results()

    def _settled(self, visit: Span) -> Span | None:
        """The first standstill that is more than the robot passing through zero speed."""
        reaches = min(visit.start.high + self._stop_time, visit.end.low)
        for still in self._moving.off.touching(visit.start.low, visit.end.high + self._stop_time):
            if still.end.low >= min(reaches, max(still.start.high, visit.start.high) + self._response):
                return still
        return None

    def _judge_entry(self, visit: Span, was_moving: bool) -> Bracket | None:
        """Time the stop, and return the moment of standstill if it came during the visit."""
        entry, still = visit.start, self._settled(visit)
        standstill = latest(still.start, entry) if still else Bracket(min(visit.end.low, self._trace.end), math.inf)
        checks = [
            check
            for check, other in (("stop-on-entry", self._robot), ("robot-entry", self._operator))
            if other.surely(True, Bracket(entry.low - 10 * EPSILON, entry.high))
        ]
        took, lasted = standstill - entry, visit.length
        untimed = math.isinf(entry.low) and took.low <= self._stop_time
        left_early = took.high > self._stop_time and lasted.high <= self._stop_time
        already_still = still is not None and before(still.start, entry)
        for check in () if untimed or left_early else checks or ("stop-on-entry", "robot-entry"):
            if already_still:
                self._tally.passed(check, (entry.low, entry.high + self._stop_time), counts=False)
            elif took.low > self._stop_time >= lasted.low:
                self._tally.unsure(check, f"at {entry.high:.3f} s the operator may have left before stop_time was up")
            else:
                self._tally.timed(check, entry, standstill, "the standstill", counts=was_moving and len(checks) == 1)
                if still and math.isfinite(entry.low):
                    self._tally.figure(check, "stopping_distance", self._distance(entry, standstill))
        return standstill if still and standstill.high <= visit.end.low else None

    def _distance(self, entry: Bracket, standstill: Bracket) -> float:
        """From the speed, each sample at the higher of it and the next, so that it errs on the long side."""
        speed = self._trace.channels["speed"]
        first = max(int(np.searchsorted(speed.since, entry.low, "right")) - 1, 0)
        last = int(np.searchsorted(speed.since, standstill.high, "right"))
        values = np.abs(speed.values[first:last])
        times = np.clip(speed.since[first:last], entry.low, standstill.high)
        return float(np.sum(np.maximum(values[:-1], values[1:]) * np.diff(times)))

    def _judge_resume(self, visit: Span, standstill: Bracket, following: float, was_moving: bool) -> None:
        left, tally = visit.end, self._tally
        if math.isinf(left.high):
            return
        tripped = self._power.seen(False, standstill.high, left.high + self._response) is not None
        edge = next(self._reset.edges_after(left.low), None) if self._reset else None
        reset_at = min(edge.low if edge else math.inf, following)
        allowed, until, counts = left.high, reset_at, was_moving
        if self._test.resume == "manual" or tripped:
            early = next(
                (s for s in self._moving.on.touching(left.low, reset_at) if s.start.low >= standstill.high), None
            )
            if early and early.start.high <= reset_at and not self._standstill.is_forced(early.start):
                if self._reset is None:
                    tally.unsure("resume", "it resumed after losing power, and no reset is recorded. Add that role")
                else:
                    tally.failed(
                        "resume", (left.low, early.start.high), f"at {early.start.high:.3f} s it moved before a reset"
                    )
                return
            tally.passed("resume", (left.low, reset_at), counts=False)
            if edge is None or edge.low >= following:
                return
            allowed, until, counts = (edge.high, following, was_moving and edge.low - left.high >= self._response)
        resumed = next((s for s in self._moving.on.touching(left.low, until) if s.start.high > left.low), None)
        if resumed and resumed.start.high <= until:
            tally.passed("resume", (left.low, resumed.start.high), counts=counts)
        elif was_moving and until - allowed >= self._patience and not self._moving.on.first(left.low, until):
            reason = f"it had not moved {until - allowed:.1f} s after it could resume at {allowed:.3f} s"
            tally.failed("resume", (left.low, until), reason, by_absence=True)

    def _judge_alone(self, alone: Span) -> None:
        start, end = alone.start.high, min(alone.end.low, self._trace.end)
        runs = self._moving.on.touching(alone.start.low, end)
        if visit := _last(self._visits, alone.start.low - self._stop_time - self._response, alone.start.high):
            runs = (run for run in runs if run.start.high > visit.end.low)  # its stop may still be under way
        run = next(runs, None)
        if run is None or (start := max(start, run.start.high)) >= end:
            return
        for still in self._moving.off.touching(run.end.low, end):
            if still.start.high >= run.end.high and min(still.end.low, end) - still.start.high >= self._response:
                reason = f"at {still.start.high:.3f} s it stopped with only one of the two inside"
                self._tally.failed("continues-outside", (alone.start.low, still.start.high + self._response), reason)
                return
        long_enough = min(run.end.low, end) - start >= min(self._stop_time, 2 * self._response)
        self._tally.passed("continues-outside", (start, end), counts=long_enough)


def _last(spans: Spans, start: float, end: float) -> Span | None:
    return next(reversed([span for span in spans.touching(start, end) if span.end.low <= end]), None)
