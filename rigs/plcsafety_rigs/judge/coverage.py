"""Finds the situations that a trace shows. A missing situation keeps a check from passing, and never excuses a fail."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence

from plcsafety.trace import Bracket
from plcsafety_rigs.judge.history import StateHistory
from plcsafety_rigs.judge.observations import Observations, Occurrence
from plcsafety_rigs.judge.outputs import Response
from plcsafety_rigs.judge.periods import Period, Permission
from plcsafety_rigs.judge.timeline import EPSILON, Window
from plcsafety_rigs.rules.requirements import OutputRequirement
from plcsafety_rigs.rules.situations import StaysOffSituation, StopSituation


class Coverage:
    """Counts the situations of one output."""

    def __init__(self, history: StateHistory, requirement: OutputRequirement, observations: Observations) -> None:
        self._history = history
        self._limit = requirement.limit
        self._observations = observations
        self._output = history.lines[requirement.role]
        self._stops = [each for each in requirement.situations if isinstance(each, StopSituation)]
        self._short_demands = requirement.short_demands
        self._stays_off = [each for each in requirement.situations if isinstance(each, StaysOffSituation)]

    def count(self, periods: Sequence[Period], responses: Mapping[Period, Response]) -> None:
        follows_stop: list[bool] = []  # for each period: whether the output is off because of a stop that was seen
        is_stopped = False
        for period in periods:
            if period.permission is Permission.ALLOWED:
                is_stopped = False
            elif period.is_prohibited and self._count_stop(period, responses.get(period)):
                is_stopped = True
            follows_stop.append(is_stopped)

        starts = [period.start for period in periods]
        for situation in self._stays_off:
            for start, end in self._windows_off(situation):
                period_number = bisect_right(starts, start + EPSILON) - 1
                if follows_stop[period_number] or not situation.after_stop:
                    self._observations.saw(situation, Occurrence(start, lasted=end - start))

    def _count_stop(self, period: Period, response: Response | None) -> bool:
        """Return whether this period stopped a running machine."""
        cause = period.cause
        run = self._output.on.first(cause.low - 2 * EPSILON, cause.high + 2 * EPSILON)
        if run is None:
            return self._count_lock_out(period)
        if response is None:
            return False
        # The machine must have been running before the demand, and must not have stopped for another reason.
        if math.isinf(cause.low) or run.start.high > cause.low + EPSILON or run.end.low < cause.low - self._limit:
            return False
        if response.in_time:
            decided_at = min(response.off.high, period.start + self._limit)
            shown = [stop for stop in self._stops_shown(period, decided_at) if stop.check == response.prohibition.check]
            self._note(shown, Occurrence(cause.high, response.off - cause))
            for situation in self._short_demands:
                if response.after_demand or (response.off - cause).high <= situation.quick:
                    self._observations.saw(situation, Occurrence(cause.high, response.off - cause))
        return True

    def _count_lock_out(self, period: Period) -> bool:
        """The output was already off at the demand. Return whether the inputs that led up to it had stopped it."""
        deadline = period.start + self._limit
        shown = [stop for stop in self._stops_shown(period, deadline) if self._was_running_before(stop, period)]
        demand_lasts = all(each.demand for each in period.prohibitions_at(deadline - 2 * EPSILON))
        if demand_lasts and period.end >= deadline and not self._output.on.first(period.start, period.end):
            self._note(shown, Occurrence(period.start))
        return bool(shown)

    def _stops_shown(self, period: Period, decided_at: float) -> list[StopSituation]:
        """The situations that hold from the demand until the machine has responded."""
        intervals = [period.first_interval]
        for interval, prohibitions in period.intervals[1:]:
            if interval.start < decided_at and any(each.demand for each in prohibitions):
                intervals.append(interval)
        return [stop for stop in self._stops if all(self._history.surely(stop.when, each) for each in intervals)]

    def _was_running_before(self, stop: StopSituation, period: Period) -> bool:
        """Whether the machine ran when the situation's `may_lock_out_during` began."""
        history = self._history
        index = history.index_at(period.start)
        while index > 0 and history.possibly(stop.may_lock_out_during, history.intervals[index - 1]):
            index -= 1
        began = history.intervals[index].start
        if index == 0 or began >= period.start:
            return False

        earlier = period.previous
        while earlier and earlier.end > began:
            if earlier.is_prohibited:  # that prohibition may be what stopped the machine
                return False
            earlier = earlier.previous
        run = self._output.on.first(began, began + 2 * EPSILON)
        return run is not None and run.start.high <= began + EPSILON

    def _note(self, stops: Sequence[StopSituation], occurrence: Occurrence) -> None:
        """One stop counts once for each check, however many of its situations it shows."""
        for check in {stop.check for stop in stops}:
            self._observations.add_occurrence(check, [stop.id for stop in stops if stop.check == check], occurrence)

    def _windows_off(self, situation: StaysOffSituation) -> Iterator[Window]:
        """For each time that the situation holds, the first window in which the output is surely off long enough."""
        output = self._output
        for start, end in self._history.while_surely(situation.when):
            for off in output.off.touching(start, end):
                first = max(start, off.start.high)
                last = min(end, off.end.low)
                is_long_enough = last > first and last - first >= situation.seconds - EPSILON
                if (
                    is_long_enough
                    and output.surely(False, Bracket(first, last))
                    and not output.gaps.within(first, last)
                ):
                    yield first, last
                    break
