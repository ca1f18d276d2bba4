"""Turns speed, position and the rig's disturbance into the true-or-false signals that the rule reads."""

from collections.abc import Iterator

import numpy as np

from plcsafety.trace import Bracket, Channel, Floats, Trace, align_channels
from plcsafety_rigs.judge.pulses import digital_lines, without_test_pulses
from plcsafety_rigs.judge.timeline import EPSILON, Line, Span, Window, line_of
from plcsafety_rigs.procedures.monitored_stop.spec import axes_among
from plcsafety_rigs.rules.settings import Settings

# In mm/s, for a test with a standstill bit that does not state standstill_speed. Any bit must report a faster motion.
_HIGHEST_THRESHOLD_OF_A_BIT = 40.0


def standstill_speed_of(settings: Settings) -> float:
    return settings.limit("standstill_speed") if settings.is_stated("standstill_speed") else _HIGHEST_THRESHOLD_OF_A_BIT


class Motion:
    """The robot's motion in one trace.

    Attributes:
        lines: The rule's inputs and outputs, with the derived ones.
        visits: The times in which both are inside.
        has_speed: False if the robot gives only a standstill bit. Then `speed` must not be read.
        position: One channel with a run for each change of any axis. None if no position is recorded.
        points: The position, with a row for each axis and a column for each of those runs.
    """

    def __init__(self, trace: Trace, settings: Settings) -> None:
        self.trace = trace
        self.settings = settings
        self.response_time = settings.response_time
        self.stop_time = settings.limit("stop_time")
        self.standstill_speed = standstill_speed_of(settings)
        self.tolerance = settings.limit("standstill_tolerance")
        self.has_speed = not settings.has("standstill")
        self.position, self.points = _position_of(trace)

        self.lines = digital_lines(trace, settings.test)
        self.power = self.lines["drive_power"]
        self.visits = self.lines["operator_inside"].on & self.lines["robot_inside"].on
        self.moving = self.faster_than_standstill(self.speed) if self.has_speed else self._without_standstill_bit()
        self.forced = self._line_of(self._forced_spans())
        drifts = [drift for visit in self.visits for drift in self._drifts(visit)]
        self.lines |= {
            "moving": self.moving,
            "forced": self.forced,
            "drifted": self._line_of([span for span, is_unpowered in drifts if not is_unpowered]),
            "sagged": self._line_of([span for span, is_unpowered in drifts if is_unpowered]),
        }

    @property
    def speed(self) -> Channel:
        return self.trace.channels["speed"]

    def _without_standstill_bit(self) -> Line:
        bit = self.trace.channels["standstill"]
        return Line(bit, ~without_test_pulses(bit, "standstill", self.settings.test))

    def faster_than_standstill(self, speed: Channel) -> Line:
        return Line(speed, np.abs(speed.values) > self.standstill_speed + EPSILON)

    def standstills(self, visit: Span) -> Iterator[Window]:
        """The parts of the visit in which the robot surely stands still."""
        for still in self.moving.off.touching(visit.start.low, visit.end.high):
            start = max(still.start.high, visit.start.high)
            end = min(still.end.low, visit.end.low)
            if start < end:
                yield start, end

    def drift(self, start: float, end: float, tolerance: float) -> Bracket | None:
        """When the position first lay further than `tolerance` from where it was at `start`."""
        position = self.position
        if position is None or start >= end:
            return None
        first = int(np.searchsorted(position.until, start - EPSILON))
        last = int(np.searchsorted(position.since, end + EPSILON))
        points = self.points[:, first:last]
        distances = np.linalg.norm(points - points[:, :1], axis=0)
        is_beyond = distances > tolerance + EPSILON
        if not is_beyond.any():
            return None
        # Changes below the deadband were not kept, so it may have been beyond the tolerance that much sooner.
        may_be_beyond = first + int(np.argmax(distances > tolerance - position.deadband + EPSILON))
        surely_beyond = first + int(np.argmax(is_beyond))
        return Bracket(float(position.until[max(may_be_beyond - 1, first)]), float(position.since[surely_beyond]))

    def _line_of(self, spans: list[Span]) -> Line:
        merged: list[Span] = []
        for span in spans:
            if merged and span.start.low <= merged[-1].end.high:
                merged[-1] = Span(merged[-1].start, span.end)
            else:
                merged.append(span)
        return line_of(merged, self.moving.start, self.trace.end)

    def _forced_spans(self) -> list[Span]:
        """The times in which the rig moves the axis, with one response time more on either side."""
        disturbance = self.trace.channels.get("disturbance")
        if disturbance is None:
            return []
        spans = []
        for push in Line(disturbance).on:
            start = max(push.start.low - self.response_time, self.moving.start)
            spans.append(Span(_exactly(start), _exactly(push.end.high + self.response_time)))
        return spans

    def _drifts(self, visit: Span) -> Iterator[tuple[Span, bool]]:
        """Each drift beyond the tolerance, and whether the power was off then."""
        # A robot's own monitor may trip a little before the trace shows the tolerance crossed.
        lead = self.response_time if self.settings.test.stop_category == 2 else 0.0
        for start, end in self.standstills(visit):
            while (crossed := self.drift(start, end, self.tolerance)) is not None:
                is_unpowered = self.power.surely(False, Bracket(crossed.low - lead, crossed.high))
                trip = self.power.off.first(crossed.low, end)
                if is_unpowered or trip is None:
                    start = end
                else:
                    # After a trip it comes to rest at a new place, from which the next drift is measured.
                    start = min(max(trip.start.high, crossed.high) + self.response_time, end)
                until = max(start, crossed.high + self.response_time / 100)
                yield Span(crossed, _exactly(until)), is_unpowered


def runs_in(channel: Channel, start: float, end: float) -> slice:
    first = max(int(np.searchsorted(channel.since, start, "right")) - 1, 0)
    return slice(first, int(np.searchsorted(channel.since, end, "right")))


def values_in(channel: Channel, start: float, end: float) -> tuple[Floats, Floats]:
    """The times and values of the channel's runs in the window."""
    runs = runs_in(channel, start, end)
    return channel.since[runs], channel.values[runs]


def _position_of(trace: Trace) -> tuple[Channel | None, Floats]:
    axes = [trace.channels[role] for role in axes_among(trace.channels)]
    if not axes:
        return None, np.array([])
    if len(axes) == 1:
        return axes[0], np.array([axes[0].values])
    return align_channels(axes)


def _exactly(time: float) -> Bracket:
    return Bracket(time, time)
