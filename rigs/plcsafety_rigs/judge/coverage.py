"""Which situations were seen. Coverage can keep a check from passing, and can never excuse a failure."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence

from plcsafety.trace import Bracket
from plcsafety_rigs.judge.history import StateHistory
from plcsafety_rigs.judge.observations import Observations, Occurrence, Window
from plcsafety_rigs.judge.outputs import Answer
from plcsafety_rigs.judge.periods import Period, Permission
from plcsafety_rigs.judge.timeline import EPSILON
from plcsafety_rigs.rules.rule import OutputRequirement, StaysOffSituation, StopSituation


class Coverage:
    def __init__(self, history: StateHistory, duty: OutputRequirement, ledger: Observations) -> None:
        self._history, self._duty, self._ledger = history, duty, ledger
        self._output = history.lines[duty.role]
        self._stops = [situation for situation in duty.situations if isinstance(situation, StopSituation)]

    def count(self, periods: Sequence[Period], answers: Mapping[Period, Answer]) -> None:
        stopped: list[bool] = []  # by period: whether the output is off because of a stop that was seen
        for period in periods:
            was_stopped = bool(stopped) and stopped[-1] and period.leave is not Permission.ALLOWED
            is_stopped = period.leave is Permission.BANNED and self._count_stop(period, answers.get(period))
            stopped.append(was_stopped or is_stopped)
        starts = [period.start for period in periods]
        for hold in (situation for situation in self._duty.situations if isinstance(situation, StaysOffSituation)):
            for start, end in self._held(hold):
                if not hold.stopped or stopped[bisect_right(starts, start + EPSILON) - 1]:
                    self._ledger.seen(hold.check, hold.words, sighting=Occurrence(start, lasted=end - start))

    def _count_stop(self, period: Period, answer: Answer | None) -> bool:
        """Return whether the machine was running."""
        cause, limit = period.began, self._duty.limit
        run = self._output.on.first(cause.low - 2 * EPSILON, cause.high + 2 * EPSILON)
        if answer and run:
            if run.start.high > cause.low + EPSILON or run.end.low < cause.low - limit or math.isinf(cause.low):
                return False
            if answer.in_time:
                fitting = self._fitting(period, min(answer.off.high, period.start + limit))
                self._note(
                    [stop for stop in fitting if stop.check == answer.ban.check],
                    Occurrence(cause.high, answer.off - cause),
                )
            return True
        fitting = [] if run else self._fitting(period, period.start + limit)
        locked_out = [stop for stop in fitting if self._was_running_as_it_began(stop, period)]
        demand_lasts = all(ban.demand for ban in period.bans_at(period.start + limit - 2 * EPSILON))
        if demand_lasts and period.end >= period.start + limit and not self._output.on.first(period.start, period.end):
            self._note(locked_out, Occurrence(period.start))
        return bool(locked_out)

    def _fitting(self, period: Period, decided: float) -> list[StopSituation]:
        """Those that hold from the demand until the machine has answered."""
        first, *later = period.stretches
        stretches = [first[0], *(s for s, bans in later if s.start < decided and any(ban.demand for ban in bans))]
        return [stop for stop in self._stops if all(self._history.surely(stop.when, s) for s in stretches)]

    def _was_running_as_it_began(self, stop: StopSituation, period: Period) -> bool:
        history = self._history
        index = history.index_at(period.start)
        while index and history.perhaps(stop.since, history.stretches[index - 1]):
            index -= 1
        began, earlier = history.stretches[index].start, period.previous
        while earlier and earlier.end > began:
            if earlier.leave is Permission.BANNED:  # that one may be what stopped it
                return False
            earlier = earlier.previous
        run = self._output.on.first(began, began + 2 * EPSILON)
        return began < period.start and index > 0 and run is not None and run.start.high <= began + EPSILON

    def _note(self, stops: Sequence[StopSituation], sighting: Occurrence) -> None:
        for check in {stop.check for stop in stops}:
            self._ledger.seen(check, *(stop.words for stop in stops), sighting=sighting)

    def _held(self, hold: StaysOffSituation) -> Iterator[Window]:
        for start, end in self._history.while_surely(hold.when):
            for off in self._output.off.touching(start, end):
                first, last = max(start, off.start.high), min(end, off.end.low)
                whole = self._output.surely(False, Bracket(first, last)) and not self._output.gaps.within(first, last)
                if last > first and last - first >= hold.seconds - EPSILON and whole:
                    yield first, last
                    break
