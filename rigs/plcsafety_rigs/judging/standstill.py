"""A stopped robot with a person beside it: it stays still, or loses its power."""

import math

import numpy as np

from plcsafety.project.tests import Test
from plcsafety.trace import Bracket, Trace
from plcsafety_rigs.judging.tally import Tally
from plcsafety_rigs.judging.timeline import EPSILON, Line, Span, before, earliest


class StandstillJudge:
    def __init__(self, trace: Trace, test: Test, tally: Tally, moving: Line, power: Line) -> None:
        self._test, self._tally, self._moving, self._power = test, tally, moving, power
        self._response: float = test.limits["response_time"]
        self._stop_time: float = test.limits["stop_time"]
        self._tolerance: float = test.limits.get("standstill_tolerance", math.inf)
        self._position = trace.channels.get("position")
        self._forced = self._forced_fast = None
        if disturbance := trace.channels.get("disturbance"):
            self._forced = Line(disturbance)
            self._forced_fast = Line(disturbance, np.abs(disturbance.values) > test.limits["standstill_speed"])

    def declare(self) -> None:
        category = self._test.stop_category
        self._tally.declare("standstill-held", "a standstill that lasts, with both inside")
        trip = "motion at standstill with both inside" if category == 2 else "a standstill without drive power"
        self._tally.declare("motion-trips", trip, self._response)
        if self._position is None and math.isfinite(self._tolerance):
            self._tally.unsure("standstill-held", "standstill_tolerance is given, and no position. Add that role")
        self._tally.declare("stop-category", "a stop of the moving robot", self._response if category == 0 else None)

    def is_forced(self, moment: Bracket) -> bool:
        """Whether the rig was moving the axis."""
        return bool(self._forced and self._forced.on.first(moment.low - self._response, moment.high + self._response))

    def judge(self, visit: Span, standstill: Bracket, was_moving: bool) -> None:
        start, end = standstill.high, visit.end.low
        motions = [span for span in self._moving.on.touching(start, end) if start <= span.start.high <= end]
        drift = self._drift(start, end, self._tolerance)
        breaches = [*(motion.start for motion in motions[:1]), *filter(None, (drift, self._unseen_push(start, end)))]
        breach = earliest(*breaches) if breaches else None
        self._judge_category(visit, standstill, breach, was_moving)
        if breach is None:
            self._judge_held(start, end, was_moving)
            return
        # Without a record of the disturbance, motion after a good while at rest is taken for a test of the trip.
        tested = was_moving and (self._forced is None or self.is_forced(breach))
        self._tally.passed(
            "standstill-held", (start, breach.low), counts=tested and breach.low - start >= self._stop_time
        )
        off_since = self._judge_trip(breach, visit)
        for motion in motions:
            if motion.start.low > off_since:
                self._judge_trip(motion.start, visit)
            elif min(motion.end.low, end) > off_since + self._stop_time:
                self._moved("it kept moving without power", off_since, visit)
        if motions and motions[-1].end.low >= end and math.isinf(off_since) and not self.is_forced(motions[-1].start):
            at = motions[-1].start
            self._tally.failed("resume", (visit.start.low, at.high), f"at {at.high:.3f} s it resumed with both inside")

    def _judge_held(self, start: float, end: float, was_moving: bool) -> None:
        # A speed that was never anything but zero may be a dead signal.
        lasted = was_moving and end - start >= self._response
        deadband = self._position.deadband if self._position else 0.0
        if deadband and self._drift(start, end, self._tolerance - deadband):
            self._tally.unsure("standstill-held", f"after {start:.3f} s it drifted to the edge of standstill_tolerance")
        self._tally.passed("standstill-held", (start, end), counts=lasted)
        self._tally.passed("motion-trips", (start, end), counts=False)
        if self._test.stop_category < 2 and self._power.seen(False, start, end) and lasted:
            self._tally.passed("motion-trips", (start, end))

    def _drift(self, start: float, end: float, tolerance: float) -> Bracket | None:
        """When the position first lay further than `tolerance` from where the robot came to rest."""
        position = self._position
        if position is None:
            return None
        first = int(np.searchsorted(position.until, start - EPSILON))
        values = position.values[first : int(np.searchsorted(position.since, end + EPSILON))]
        away = np.abs(values - values[:1])
        if not (away > tolerance + EPSILON).any():
            return None
        near, past = (
            first + int(np.argmax(away > bound + EPSILON)) for bound in (tolerance - position.deadband, tolerance)
        )
        return Bracket(float(position.until[max(near - 1, first)]), float(position.since[past]))

    def _unseen_push(self, start: float, end: float) -> Bracket | None:
        """A trip can be quicker than a sample of the speed. It is then timed from the rig's own command."""
        for push in self._forced_fast.on.touching(start, end) if self._forced_fast else ():
            tripped = self._power.surely(
                True, Bracket(push.start.low - self._response, push.start.low - self._response)
            )
            off = self._power.seen(False, push.start.low, push.start.low + self._response)
            if tripped and off and not self._moving.on.first(push.start.low, push.end.high):
                return Bracket(push.start.low, off.start.high)
        return None

    def _moved(self, what: str, time: float, visit: Span) -> None:
        if not self.is_forced(Bracket(time, time + self._response)):
            self._tally.failed("standstill-held", (visit.start.low, time), f"at {time:.3f} s {what}")

    def _judge_trip(self, breach: Bracket, visit: Span) -> float:
        """Return the time from which the power was off."""
        powered = self._power.on.first(breach.low - 2 * EPSILON, breach.high + 2 * EPSILON)
        if powered is None:
            off = self._power.off.first(breach.low)
            if off and breach.low - off.start.high > self._response:
                self._moved("it moved without drive power", breach.high, visit)
            elif off and self._test.stop_category == 2:  # it tripped a little short of the limit
                self._tally.passed("motion-trips", (off.start.low, breach.high))
            return breach.high
        took = powered.end - breach
        if took.high > self._response and (visit.end - breach).low <= self._response:
            self._tally.unsure("motion-trips", f"at {breach.high:.3f} s it moved just before the operator left")
            return powered.end.high
        self._tally.timed("motion-trips", breach, powered.end, "the removal of power", history=visit.start.low)
        if took.low > self._response + EPSILON:
            self._moved("it moved with both inside and kept its power", breach.high, visit)
        return powered.end.high if before(powered.end, visit.end) else math.inf

    def _judge_category(self, visit: Span, standstill: Bracket, breach: Bracket | None, was_moving: bool) -> None:
        entry, tally, check = visit.start, self._tally, "stop-category"
        powered = self._power.on.first(entry.low - 2 * EPSILON, entry.high + 2 * EPSILON)
        if powered is None or math.isinf(entry.low):
            return
        off, history = powered.end, entry.low
        if self._test.stop_category == 0:
            tally.timed(check, entry, off, "the removal of power", counts=was_moving)
        elif self._test.stop_category == 1:
            due = max(entry.high + self._stop_time, standstill.high) + self._response
            if off.high < standstill.low - EPSILON:
                tally.failed(check, (history, off.high), f"at {off.high:.3f} s power was removed before standstill")
            elif off.high <= due + EPSILON:
                tally.passed(check, (history, off.high), counts=was_moving)
            elif off.low > due and visit.end.low > due:
                tally.failed(check, (history, due), f"at {due:.3f} s it stood still and had kept its power")
            elif visit.end.high > due:
                tally.unsure(check, f"at {due:.3f} s it is not known whether power had been removed")
        elif off.high <= visit.end.low and not self._is_trip(off, entry, standstill, breach):
            tally.failed(check, (history, off.high), f"at {off.high:.3f} s power was removed although nothing moved")
        else:
            kept_until = min(off.low, visit.end.low)
            tally.passed(
                check, (history, kept_until), counts=was_moving and kept_until - standstill.high >= self._response
            )

    def _is_trip(self, off: Bracket, entry: Bracket, standstill: Bracket, breach: Bracket | None) -> bool:
        """A monitor may trip a little sooner than the trace shows the limit crossed."""
        late = off.high > entry.low + self._stop_time and off.low <= standstill.high
        moved = breach is not None and breach.low <= off.high + self._response
        drifting = self._drift(standstill.high, off.high + self._response, self._tolerance / 2) is not None
        return late or moved or drifting or self.is_forced(off)
