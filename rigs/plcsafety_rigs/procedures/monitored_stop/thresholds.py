"""Speed, position and the rig's disturbance, turned into the edges that the rule reads."""

import math
from collections.abc import Iterator

import numpy as np

from plcsafety.project.tests import Test
from plcsafety.trace import Bracket, Channel, Trace, side_by_side
from plcsafety_rigs.judge.pulses import without_test_pulses
from plcsafety_rigs.judge.timeline import EPSILON, Line, Span, line_of
from plcsafety_rigs.procedures.monitored_stop.spec import axes_among


class Motion:
    """`lines` are the rule's inputs and outputs. `visits` are the times with both inside.

    `points` has a row for each axis, and a column for each run of `position`.
    """

    def __init__(self, trace: Trace, test: Test) -> None:
        self.trace, self.test = trace, test
        self.response: float = test.limits["response_time"]
        self.stop_time: float = test.limits["stop_time"]
        self.tolerance: float = test.limits.get("standstill_tolerance", math.inf)
        axes = [trace.channels[role] for role in axes_among(trace.channels)]
        self.speed, self.position = trace.channels["speed"], axes[0] if axes else None
        self.points = np.array([axis.values for axis in axes[:1]])
        if len(axes) > 1:
            self.position, self.points = side_by_side(axes)
        pulse = test.limits.get("test_pulse", 0.0)
        # A scanner's dark test reads as somebody inside.
        self.lines = {
            role: without_test_pulses(channel, pulse, dark=role.endswith("_inside"))
            for role, channel in trace.channels.items()
            if not channel.analog
        }
        self.moving, self.power = self.faster_than_standstill(self.speed), self.lines["drive_power"]
        self.visits = self.lines["operator_inside"].on & self.lines["robot_inside"].on
        self.forced = self._line(self._pushes())
        drifts = [drift for visit in self.visits for drift in self._drifts(visit)]
        self.lines |= {
            "moving": self.moving,
            "forced": self.forced,
            "drifted": self._line([span for span, unpowered in drifts if not unpowered]),
            "sagged": self._line([span for span, unpowered in drifts if unpowered]),
        }

    def faster_than_standstill(self, speed: Channel) -> Line:
        return Line(speed, np.abs(speed.values) > self.test.limits["standstill_speed"] + EPSILON)

    def _line(self, spans: list[Span]) -> Line:
        apart: list[Span] = []
        for span in spans:
            if apart and span.start.low <= apart[-1].end.high:
                span = Span(apart.pop().start, span.end)
            apart.append(span)
        return line_of(apart, self.moving.start, self.trace.end)

    def _pushes(self) -> list[Span]:
        """When the rig moves the axis, and a response time on either side."""
        disturbance, slack = self.trace.channels.get("disturbance"), self.response
        pushes = Line(disturbance).on if disturbance else ()
        return [Span(_at(max(p.start.low - slack, self.moving.start)), _at(p.end.high + slack)) for p in pushes]

    def rests(self, visit: Span) -> Iterator[tuple[float, float]]:
        """From and until when it is at rest beside the operator."""
        for still in self.moving.off.touching(visit.start.low, visit.end.high):
            start, end = max(still.start.high, visit.start.high), min(still.end.low, visit.end.low)
            if start < end:
                yield start, end

    def _drifts(self, visit: Span) -> Iterator[tuple[Span, bool]]:
        """Each drift past the tolerance, and whether it came without power. After a trip it comes to rest anew."""
        for start, end in self.rests(visit):
            while (past := self.drift(start, end, self.tolerance)) is not None:
                # A monitor may trip a little sooner than the trace shows the limit crossed.
                lead = self.response if self.test.stop_category == 2 else 0.0
                unpowered = self.power.surely(False, Bracket(past.low - lead, past.high))
                off = self.power.off.first(past.low, end)
                start = end if unpowered or off is None else min(max(off.start.high, past.high) + self.response, end)
                yield Span(past, _at(max(start, past.high + self.response / 100))), unpowered

    def drift(self, start: float, end: float, tolerance: float) -> Bracket | None:
        """When the position first lay further than `tolerance` from where it was at `start`."""
        position = self.position
        if position is None or start >= end:
            return None
        first = int(np.searchsorted(position.until, start - EPSILON))
        points = self.points[:, first : int(np.searchsorted(position.since, end + EPSILON))]
        away = np.linalg.norm(points - points[:, :1], axis=0)
        if not (away > tolerance + EPSILON).any():
            return None
        near, past = (first + int(np.argmax(away > b + EPSILON)) for b in (tolerance - position.deadband, tolerance))
        return Bracket(float(position.until[max(near - 1, first)]), float(position.since[past]))


def _at(time: float) -> Bracket:
    return Bracket(time, time)
