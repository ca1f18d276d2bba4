"""Judges one effect, which is one column of the matrix, and assigns what it finds to the column's cells.

The rule judges the cells with a cross. This file adds the empty cells, where the effect must stay on.
"""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from plcsafety.trace import Bracket, Channel, combine_channels
from plcsafety_rigs.judge.evaluation import Evaluation
from plcsafety_rigs.judge.observations import AFTER_THE_END, Observations, Occurrence
from plcsafety_rigs.judge.outputs import Response
from plcsafety_rigs.judge.timeline import EPSILON, Line, Span, Window
from plcsafety_rigs.procedures.common.restart import RESTART
from plcsafety_rigs.procedures.common.short_demand import QUICK_STOP
from plcsafety_rigs.procedures.matrix.rule import (
    CAUSE_UNCLEAR,
    CRITERIA,
    OFF_WITHOUT_CROSS,
    other_reset_situation,
    rule,
)
from plcsafety_rigs.procedures.matrix.spec import (
    EFFECTS,
    UNAFFECTED,
    crosses,
    limits_of_effects,
    other_resets,
    reset_of,
)
from plcsafety_rigs.procedures.matrix.trips import Trip, Trips
from plcsafety_rigs.rules.settings import Settings


@dataclass(frozen=True, slots=True)
class MatrixTrace:
    """The trace in the form that all effects share. `channels` and `lines` are without test pulses."""

    settings: Settings
    channels: Mapping[str, Channel]
    lines: Mapping[str, Line]
    trips: Trips
    end: float
    repeated: Collection[Window]


@dataclass(slots=True)
class CellObservations:
    """What was observed of one cause and one effect.

    Attributes:
        seen_at: The times of the trips that count as a test of this cell.
        took, worst_at: The longest time until the effect went off, and when that was.
        failure, doubt: The reason of the first of each.
        waits: The times that the effect then stayed off without a reset.
        short_demands: The stops that came although the cause had been restored, or too quickly for that.
    """

    seen_at: list[float] = field(default_factory=list)
    took: Bracket | None = None
    worst_at: float | None = None
    failure: str = ""
    doubt: str = ""
    waits: list[Occurrence] = field(default_factory=list)
    short_demands: list[Occurrence] = field(default_factory=list)

    def add_time(self, took: Bracket, at: float) -> None:
        worst = self.took or Bracket(0.0, 0.0)
        if took.high >= worst.high:
            self.worst_at = at
        self.took = Bracket(max(worst.low, took.low), max(worst.high, took.high))


class EffectJudge:
    """Judges the effect when it is created.

    Attributes:
        limit: The effect's response time.
        reset: The role of the reset that restarts it.
        marked: The causes that have a cross for it.
        cells: By cause.
        observations: The failures and doubts of every check, for this effect.
    """

    def __init__(self, effect: str, trace: MatrixTrace) -> None:
        test = trace.settings.test
        limits = limits_of_effects(test)
        self.effect = effect
        self.limit = limits[effect]
        self.reset = reset_of(test, effect)
        self.marked = {cause for cause, effects in crosses(test).items() if effect in effects}
        self.cells = {cause: CellObservations() for cause in crosses(test)}
        self._trace = trace
        self._trips = trace.trips
        self._output = trace.lines[effect]
        self._response_time = trace.settings.response_time
        self._longest_limit = max(limits.values())
        self._is_manual = test.restart == "manual"

        self.observations = self._judge_crosses() if self.marked else Observations(trace.repeated, CRITERIA)
        self.observations.declare(UNAFFECTED)
        for trip in self._trips.all:
            if trip.cause not in self.marked:
                self._count_staying_on(trip)
        for run in self._output.on:
            if math.isfinite(run.end.high):
                self._judge_going_off(run)
        self._assign_to_cells(EFFECTS)
        self._assign_to_cells(UNAFFECTED)

    def cells_of(self, check: str) -> dict[str, CellObservations]:
        """The empty cells for `unaffected`, and those with a cross for every other check."""
        wants_cross = check != UNAFFECTED
        return {cause: cell for cause, cell in self.cells.items() if (cause in self.marked) == wants_cross}

    def causes_at(self, check: str, at: float | None) -> list[str]:
        """The causes that a failure or doubt of this check and time is about."""
        if at is None:
            return []
        causes = self.cells_of(check).keys()
        trips = [trip for trip in self._trips.touching(at, at, causes) if trip.start.high <= at + EPSILON]
        if trips:
            return list(dict.fromkeys(trip.cause for trip in trips))
        last = self._trips.latest(at, causes)
        return [last.cause] if last else []

    # The cells with a cross.

    def _judge_crosses(self) -> Observations:
        trace = self._trace
        healthy = combine_channels([trace.channels[cause] for cause in self.marked], lambda values: values.min(axis=0))
        lines = {"causes_healthy": Line(healthy), "effect": self._output}
        if self.reset in trace.lines:
            lines["reset"] = trace.lines[self.reset]
        others = other_resets(trace.settings.test, self.effect)
        if others:
            lines["other_reset"] = self._any_is_pressed(others)
        evaluation = Evaluation(
            rule(trace.settings, self.effect),
            lines,
            trace.end,
            response_time=min(self.limit, self._response_time),
            test_pulse=trace.settings.limit("test_pulse"),
            repeated=trace.repeated,
        )
        evaluation.note_long_gaps()

        stops = {}
        for period, response in evaluation.responses.get("effect", {}).items():
            trip = self._trips.latest(period.cause.high, self.marked)
            if trip and response.prohibition.check == EFFECTS and self._count_stop(trip, response):
                stops[trip] = response.off
        if self._is_manual:
            for window in evaluation.history.while_surely(RESTART.is_in("waiting")):
                self._count_wait(window, stops)
                for role in others:
                    self._count_other_reset(role, window, evaluation.observations)
        return evaluation.observations

    def _any_is_pressed(self, resets: Sequence[str]) -> Line:
        channels = [self._trace.channels[role] for role in resets if role in self._trace.channels]
        if not channels:  # the test's own reset was not recorded, which leaves reset-zone inconclusive
            return Line(combine_channels([self._trace.channels[self.reset]], lambda values: 0 * values[0]))
        return Line(combine_channels(channels, lambda values: values.max(axis=0)))

    def _count_other_reset(self, role: str, waiting: Window, observations: Observations) -> None:
        """A press counts if it would be valid as the effect's own, and the effect stays off for a while after it."""
        if role not in self._trace.lines:
            return
        settings = self._trace.settings
        for press in self._trace.lines[role].on.touching(*waiting):
            is_valid = settings.limit("reset_min_time") <= press.length.low
            is_valid &= press.length.high <= settings.limit("reset_max_time")
            is_inside = waiting[0] <= press.start.low and press.end.high + self._response_time <= waiting[1]
            if not (is_valid and is_inside):
                continue
            off = self._output.off.first(press.start.low, press.end.high)
            if off is None or off.start.high > press.start.low or not math.isfinite(off.start.low):
                continue  # it was not seen to go off before
            end = min(off.end.low, waiting[1])
            if end >= press.end.high + self._response_time and not self._output.gaps.within(press.start.low, end):
                observations.saw(other_reset_situation(role), Occurrence(press.end.high, lasted=end - press.end.high))

    def _count_stop(self, trip: Trip, response: Response) -> bool:
        """A stop counts for its cell if the effect was on, and nothing but this cause can have switched it off."""
        off = response.off
        run = self._output.on.first(trip.start.low - 2 * EPSILON, trip.start.high + 2 * EPSILON)
        if run is None or run.start.high > trip.start.low + EPSILON or off.high <= trip.start.low + EPSILON:
            return False
        # A cause from before the effect came on cannot be what switches it off again.
        since = max(trip.start.low - self.limit, run.start.high)
        if not trip.is_alone(since, min(off.high, trip.start.high + self.limit)):
            return False

        cell = self.cells[trip.cause]
        is_cut_off = math.isinf(off.high) and response.in_time is None and AFTER_THE_END in self._trace.repeated
        latest = min(trip.alone_until, trip.end.high + self._longest_limit)  # a later stop has another cause
        if off.low <= latest and not is_cut_off:
            cell.add_time(off - trip.start, trip.start.high)
        is_fully_seen = not self._trips.gaps.within(since, off.high) and off.low >= trip.start.low - self._response_time
        if not (response.in_time and is_fully_seen):
            return False
        cell.seen_at.append(trip.start.high)
        if response.after_demand or (off - trip.start).high <= QUICK_STOP:
            cell.short_demands.append(Occurrence(trip.start.high, off - trip.start))
        return True

    def _count_wait(self, window: Window, stops: Mapping[Trip, Bracket]) -> None:
        trip = self._trips.latest(window[0], self.marked)
        if trip is None or trip not in stops:
            return
        start = max(window[0], stops[trip].high)
        end = min(window[1], trip.alone_until)  # after that, another cause could be what keeps it off
        is_long_enough = end - start >= self._response_time - EPSILON
        stays_off = self._output.surely(False, Bracket(start, start + self._response_time))
        if is_long_enough and stays_off and not self._output.gaps.within(start, end):
            self.cells[trip.cause].waits.append(Occurrence(start, lasted=end - start))

    # The empty cells.

    def _window_of_wrong_stop(self, trip: Trip) -> Window | None:
        """The time in which this trip would have switched the effect off, if the logic had a cross here.

        None if the trip was too short to show that.
        """
        deadline = trip.start.high + self.limit
        lasted = trip.end.low - trip.start.high
        if lasted >= self.limit - EPSILON:
            return trip.start.low, deadline
        # With a manual restart, a delayed stop goes on after its cause has ended, until a reset.
        if self._is_manual and self.reset in self._trace.lines and lasted >= self._response_time - EPSILON:
            next_reset = next(self._trace.lines[self.reset].edges_after(trip.end.low), None)
            if next_reset is None or next_reset.low >= deadline:
                return trip.start.low, deadline
        return None

    def _count_staying_on(self, trip: Trip) -> None:
        start = trip.start.low
        if not trip.is_alone(start, trip.start.high) or not self._output.surely(True, Bracket(start, start)):
            return
        end = min(trip.end.high, trip.alone_until, self._trace.end)
        window = self._window_of_wrong_stop(trip)
        if window:
            end = max(end, window[1])
        gap = self._output.gaps.within(start, end) or self._trips.gaps.within(start, end)
        if gap:
            self.observations.report_gap(UNAFFECTED, max(gap[0], trip.start.high), gap)
        elif window and trip.is_alone(*window) and self._output.surely(True, Bracket(*window)):
            self.cells[trip.cause].seen_at.append(trip.start.high)

    def _judge_going_off(self, run: Span) -> None:
        trips = list(self._possible_causes(run))
        # If a cause with a cross can explain it, even late, the rule judges it.
        if not trips or any(trip.cause in self.marked for trip in trips):
            return
        # The cause may then lie before the trace, as when a change of mode stops the machine.
        if all(math.isinf(trip.start.low) for trip in trips):
            return
        at = run.end.high
        reason = f"at {at:.3f} s it went off"
        causes = list(dict.fromkeys(trip.cause for trip in trips))
        trip = trips[-1]
        if len(causes) > 1:
            reason += f" with {' and '.join(causes)} tripped. Trip each alone"
            self.observations.report(CAUSE_UNCLEAR, at, reason, due_to_inputs=True)
        elif gap := self._trips.gaps.within(run.end.low - self._longest_limit, at):
            self.observations.report_gap(UNAFFECTED, at, gap, suspected=reason)
        elif math.isfinite(trip.start.low):
            self.observations.report(OFF_WITHOUT_CROSS, at, f"{reason}, and the matrix has no cross there")
            self.cells[trip.cause].add_time(run.end - trip.start, trip.start.high)

    def _possible_causes(self, run: Span) -> Iterator[Trip]:
        """The trips that can have ended this run of the effect."""
        off = run.end
        for trip in self._trips.touching(off.low - self._longest_limit, off.high):
            came_afterwards = off.high <= trip.start.low + EPSILON
            came_too_early = off.low > max(trip.end.high + self._response_time, trip.start.high + self._longest_limit)
            ended_before_the_run = trip.end.high + self._response_time < run.start.low
            if not (came_afterwards or came_too_early or ended_before_the_run):
                yield trip

    def _assign_to_cells(self, check: str) -> None:
        if check not in self.observations:
            return
        observed = self.observations.by_check[check]
        for failure in observed.failures:
            for cause in self.causes_at(check, failure.at):
                cell = self.cells[cause]
                cell.failure = cell.failure or failure.text
                # A time within the limit would mislead beside a cell that failed in another way.
                if check == EFFECTS and cell.took and cell.took.low <= self.limit:
                    cell.took = None
        for doubt in observed.doubts:
            causes = self.causes_at(check, doubt.at)
            has_several_causes = check == UNAFFECTED and doubt.due_to_inputs  # some may have been restored by then
            if len(causes) == 1 and not has_several_causes:
                cell = self.cells[causes[0]]
                cell.doubt = cell.doubt or doubt.text
