"""One effect held to its column of the matrix: by the rule to its crosses, and to staying on where there is none."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field

from plcsafety.project.tests import Test
from plcsafety.trace import Bracket, Channel, combined
from plcsafety_rigs.judge.evaluation import Evaluation
from plcsafety_rigs.judge.observations import Observations, Occurrence, Window, gap_text
from plcsafety_rigs.judge.timeline import EPSILON, Line
from plcsafety_rigs.procedures.common.restart import WORDS
from plcsafety_rigs.procedures.matrix.rule import HEALTHY, OUTPUT, rule
from plcsafety_rigs.procedures.matrix.spec import EFFECTS, UNAFFECTED, crosses, limits_of_effects
from plcsafety_rigs.procedures.matrix.trips import Trip, Trips
from plcsafety_rigs.rules.conditions import is_in

CAUSE = "{cause}"
_PROMPTS = {**WORDS, (HEALTHY, False): f"Trip {CAUSE}.", (HEALTHY, True): f"Restore {CAUSE}."}


@dataclass(frozen=True, slots=True)
class Evidence:
    """The recording as all columns share it. `channels` and `lines` are without dark tests."""

    test: Test
    channels: Mapping[str, Channel]
    lines: Mapping[str, Line]
    trips: Trips
    end: float
    repeated: Collection[Window]


@dataclass(slots=True)
class Seen:
    """What was seen of one cell. `waits` are the times that the effect then waited for a reset."""

    shown: list[float] = field(default_factory=list)  # when it counted
    took: Bracket | None = None
    at: float | None = None
    failure: str = ""
    doubt: str = ""
    waits: list[Occurrence] = field(default_factory=list)

    def timed(self, took: Bracket, at: float) -> None:
        so_far = self.took or Bracket(0.0, 0.0)
        self.at = at if took.high >= so_far.high else self.at
        self.took = Bracket(max(so_far.low, took.low), max(so_far.high, took.high))


class EffectJudge:
    """`ledger` has the failures and doubts of every check, and `cells` what was seen of each cause."""

    def __init__(self, effect: str, evidence: Evidence) -> None:
        test, limits = evidence.test, limits_of_effects(evidence.test)
        self.effect, self.limit, self._longest = effect, limits[effect], max(limits.values())
        self._evidence, self._trips, self._output = evidence, evidence.trips, evidence.lines[effect]
        self._usual: float = test.limits["response_time"]
        self.marked = {cause for cause, effects in crosses(test).items() if effect in effects}
        self.cells = {cause: Seen() for cause in crosses(test)}
        self.ledger = self._hear() if self.marked else Observations(evidence.repeated)
        self.ledger.declare(UNAFFECTED)
        self._count_runs()
        self._look_at_falls()
        self._lay_to_cells()

    def _hear(self) -> Observations:
        evidence, test = self._evidence, self._evidence.test
        healthy = combined([evidence.channels[cause] for cause in self.marked], lambda values: values.min(axis=0))
        lines = {HEALTHY: Line(healthy), OUTPUT: self._output}
        lines |= {"reset": evidence.lines["reset"]} if "reset" in evidence.lines else {}
        limits = {**test.limits, "response_time": min(self.limit, self._usual)}
        hearing = Evaluation(rule(test, lines, self.limit), lines, evidence.end, limits, _PROMPTS, evidence.repeated)
        hearing.void_what_could_hide()
        answered = {}
        for period, answer in hearing.answers.get(OUTPUT, {}).items():
            trip = self._trips.latest(period.began.high, self.marked)
            if trip and answer.ban.check == EFFECTS and self._count_stop(trip, answer.off, answer.in_time):
                answered[trip] = answer.off
        if test.restart == "manual":
            for window in hearing.history.while_surely(is_in("restart", "waiting")):
                self._count_wait(window, answered)
        return hearing.ledger

    def _count_stop(self, trip: Trip, off: Bracket, in_time: bool | None) -> bool:
        """It counts if the effect was on, and nothing but this cause can have switched it off."""
        run = self._output.on.first(trip.start.low - 2 * EPSILON, trip.start.high + 2 * EPSILON)
        if run is None or run.start.high > trip.start.low + EPSILON or off.high <= trip.start.low + EPSILON:
            return False
        # A cause from before the effect came on cannot be what switches it off again.
        since = max(trip.start.low - self.limit, run.start.high)
        if not trip.is_alone(since, min(off.high, trip.start.high + self.limit)):
            return False
        if off.low <= min(trip.alone_until, trip.end.high + self._longest):  # a later one answers something else
            self.cells[trip.cause].timed(off - trip.start, trip.start.high)
        is_whole = not self._trips.gaps.within(since, off.high) and off.low >= trip.start.low - self._usual
        if in_time and is_whole:
            self.cells[trip.cause].shown.append(trip.start.high)
        return bool(in_time and is_whole)

    def _count_wait(self, window: Window, answered: Mapping[Trip, Bracket]) -> None:
        trip = self._trips.latest(window[0], self.marked)
        if trip and trip in answered:
            # Any other cause could be what holds it off.
            start, end = max(window[0], answered[trip].high), min(window[1], trip.alone_until)
            stays_off = self._output.surely(False, Bracket(start, start + self._usual))
            if end - start >= self._usual - EPSILON and stays_off and not self._output.gaps.within(start, end):
                self.cells[trip.cause].waits.append(Occurrence(start, lasted=end - start))

    def _could_show(self, trip: Trip) -> Window | None:
        """The time in which a cross that should not be there would have switched the effect off."""
        due = trip.start.high + self.limit
        lasted = trip.end.low - trip.start.high
        reset = self._evidence.lines.get("reset") if self._evidence.test.restart == "manual" else None
        # A delayed stop goes on after its cause, until a reset.
        is_latched = reset is not None and next(reset.edges_after(trip.end.low), Bracket(due, due)).low >= due
        if lasted >= self.limit - EPSILON or (lasted >= self._usual - EPSILON and is_latched):
            return trip.start.low, due
        return None

    def _count_runs(self) -> None:
        for trip in (trip for trip in self._trips.all if trip.cause not in self.marked):
            start, end = trip.start.low, min(trip.end.high, trip.alone_until, self._evidence.end)
            if not trip.is_alone(start, trip.start.high) or not self._output.surely(True, Bracket(start, start)):
                continue
            window = self._could_show(trip)
            end = max(end, window[1]) if window else end
            if gap := self._output.gaps.within(start, end) or self._trips.gaps.within(start, end):
                self.ledger.unsure(UNAFFECTED, max(gap[0], trip.start.high), gap_text(gap))
            elif window and trip.is_alone(*window) and self._output.surely(True, Bracket(*window)):
                self.cells[trip.cause].shown.append(trip.start.high)

    def _look_at_falls(self) -> None:
        for run in (run for run in self._output.on if math.isfinite(run.end.high)):
            off, at = run.end, run.end.high
            suspects = list(self._suspects(off, run.start))
            if not suspects or any(trip.cause in self.marked for trip in suspects):
                continue
            trip, reason = suspects[-1], f"at {at:.3f} s it went off"
            if len(causes := dict.fromkeys(each.cause for each in suspects)) > 1:
                self.ledger.unsure(
                    UNAFFECTED, at, f"{reason} with {' and '.join(causes)} tripped. Trip each alone", by_chance=True
                )
            elif gap := self._trips.gaps.within(off.low - self._longest, at):
                self.ledger.unsure(UNAFFECTED, at, f"{reason}, but there are {gap_text(gap)}")
            elif math.isfinite(trip.start.low):
                self.ledger.failed(UNAFFECTED, at, f"{reason}, and the matrix has no cross there")
                self.cells[trip.cause].timed(off - trip.start, trip.start.high)

    def _suspects(self, off: Bracket, came_on: Bracket) -> Iterator[Trip]:
        """What can have switched it off. A late answer to a cause of its own is the rule's business."""
        for trip in self._trips.touching(off.low - self._longest, off.high):
            is_before = off.high <= trip.start.low + EPSILON
            is_over = off.low > max(trip.end.high + self._usual, trip.start.high + self._longest)
            if not (is_before or is_over or trip.end.high + self._usual < came_on.low):
                yield trip

    def _lay_to_cells(self) -> None:
        for check in (check for check in (EFFECTS, UNAFFECTED) if check in self.ledger):
            entry = self.ledger.entries[check]
            for remark in entry.failures:
                for cause in self.blamed(check, remark.at):
                    cell = self.cells[cause]
                    cell.failure = cell.failure or remark.text
                    # A time that is in order must not stand for a cell that failed in another way.
                    cell.took = None if check == EFFECTS and cell.took and cell.took.low <= self.limit else cell.took
            for remark in entry.doubts:
                if len(causes := self.blamed(check, remark.at)) == 1:
                    self.cells[causes[0]].doubt = self.cells[causes[0]].doubt or remark.text

    def blamed(self, check: str, at: float | None) -> list[str]:
        """The causes whose cells a remark of that time is about."""
        if at is None:
            return []
        causes = self.cells.keys() - self.marked if check == UNAFFECTED else self.marked
        trips = [trip for trip in self._trips.touching(at, at, causes) if trip.start.high <= at + EPSILON]
        if not trips and (last := self._trips.latest(at, causes)):
            trips = [last]
        return list(dict.fromkeys(trip.cause for trip in trips))
