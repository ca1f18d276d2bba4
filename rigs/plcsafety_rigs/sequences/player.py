"""Plays a test's scenarios in turn, within the time for which the test may occupy the machine.

A scenario is played again if the samples stalled during it. One that failed is played again with fewer steps.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from plcsafety_rigs.bench.bench import Bench, Scenario
from plcsafety_rigs.bench.recorder import Recorder
from plcsafety_rigs.judge.evaluation import Judgement
from plcsafety_rigs.judge.timeline import Window

# After a stall
_MOST_ATTEMPTS = 3  # of one scenario
_MOST_REPEATS = 25  # in one run; beyond that the connection is at fault, and the result should show it
_WINDOW_MARGIN = 0.01  # seconds; a doubt about a scenario's first step can be dated just before the scenario

# After a failure
_MOST_REPLAYS = 30  # in one run; the verdict is known, and only its explanation can improve
_SHORT_ENOUGH = 3  # steps

# The time budget
_RESERVE = 15.0  # seconds, for slow starts and for the safe shutdown
_OVERRUN_FACTOR = 1.3  # a scenario's steps can take this much longer than estimated
_LONGEST_STEPS = 20.0  # seconds; the rest of a longer scenario is a wait for a timer, which does not overrun


@dataclass(frozen=True, slots=True)
class Progress:
    """`done` and `total` are estimated seconds of the machine's time."""

    test: str
    step: str
    done: float
    total: float


@dataclass(frozen=True, slots=True)
class Repeat:
    """An attempt during which the samples stalled, so that its scenario was played again."""

    title: str
    window: Window


def _worst_case_seconds(scenario: Scenario) -> float:
    return scenario.seconds + (_OVERRUN_FACTOR - 1) * min(scenario.seconds, _LONGEST_STEPS)


def estimate(scenarios: Sequence[Scenario], budget: float) -> float:
    """The seconds that playing will take. Required scenarios are played even if they exceed the budget."""
    everything = sum(scenario.seconds for scenario in scenarios)
    required = sum(scenario.seconds for scenario in scenarios if not scenario.optional)
    return max(min(everything, budget - _RESERVE), required)


@dataclass(slots=True)
class Player:
    """Plays one test.

    Attributes:
        budget: The most seconds for which the test may occupy the machine.
        evaluate: Judges the trace so far, given the windows that were repeated. Without it nothing is played twice.
        left_out: The number of optional scenarios for which there was no time.
    """

    test: str
    bench: Bench
    recorder: Recorder
    budget: float = math.inf
    evaluate: Callable[[Sequence[Window]], Judgement] | None = None
    progress: Callable[[Progress], None] | None = None
    repeats: list[Repeat] = field(default_factory=list)
    left_out: int = 0
    _played: list[tuple[Window, Scenario]] = field(default_factory=list)
    _replays: int = 0

    @property
    def repeated(self) -> list[Window]:
        return [repeat.window for repeat in self.repeats]

    def play(self, scenarios: Sequence[Scenario]) -> None:
        """An optional scenario is played only if that leaves time for all the required ones after it."""
        total = estimate(scenarios, self.budget)
        done = 0.0
        still_required = sum(_worst_case_seconds(scenario) for scenario in scenarios if not scenario.optional)
        for scenario in scenarios:
            if not scenario.optional:
                still_required -= _worst_case_seconds(scenario)
            elif not self._has_time(_worst_case_seconds(scenario) + still_required):
                self.left_out += 1
                continue
            self._report_progress_of(scenario, done, total)
            self._play_and_repeat_after_stall(scenario)
            done += scenario.seconds

    def _has_time(self, seconds: float) -> bool:
        return self.bench.now() + seconds <= self.budget - _RESERVE

    def _judgement(self) -> Judgement:
        assert self.evaluate
        return self.evaluate(self.repeated)

    def _report_progress_of(self, scenario: Scenario, done_before: float, total: float) -> None:
        """Report now, and from now on whenever the bench waits."""
        began = self.bench.now()

        def report() -> None:
            if self.progress:
                done = done_before + min(self.bench.now() - began, scenario.seconds)
                self.progress(Progress(self.test, scenario.title, min(done, total), total))

        self.bench.on_idle = report
        report()

    def _play_once(self, scenario: Scenario) -> Window:
        began = self.bench.now()
        scenario.run()
        if self.evaluate:
            self.bench.catch_up()  # so that a stall belongs to the scenario that it began in
        window = (began, self.bench.now())
        self._played.append((window, scenario))
        return window

    def _play_and_repeat_after_stall(self, scenario: Scenario) -> None:
        """Only a doubt with a stall leads to a repeat. A machine that is close to its limit gets no second attempt."""
        for attempt in range(1, _MOST_ATTEMPTS + 1):
            began, ended = self._play_once(scenario)
            may_repeat = attempt < _MOST_ATTEMPTS and len(self.repeats) < _MOST_REPEATS
            has_stalled = self.recorder.last_stall >= began
            if not (self.evaluate and may_repeat and has_stalled):
                return
            window_start = began - self.bench.lag - _WINDOW_MARGIN
            if not any(time >= window_start for time in self._judgement().doubt_times):
                return
            self.repeats.append(Repeat(scenario.title, (window_start, ended)))

    def shorten_failures(self) -> None:
        """For each failed check, play its sequence with fewer and fewer steps, for as long as it still fails."""
        if not self.evaluate:
            return
        try:
            for check in self._judgement().checks:
                if check.verdict != "fail" or check.at is None:
                    continue
                failing = self._scenario_at(check.at)
                while failing and failing.steps > _SHORT_ENOUGH:
                    failing = self._shorter_that_fails(failing, check.id)
        except _NoMoreReplays:
            return

    def _scenario_at(self, time: float) -> Scenario | None:
        for (began, ended), scenario in self._played:
            if began <= time <= ended:
                return scenario
        return None

    def _shorter_that_fails(self, scenario: Scenario, check: str) -> Scenario | None:
        if scenario.shorter is None:
            return None
        for candidate in scenario.shorter():
            if self._replays >= _MOST_REPLAYS or not self._has_time(_worst_case_seconds(candidate)):
                raise _NoMoreReplays
            self._replays += 1
            if self._replay_fails(candidate, check):
                return candidate
        return None

    def _replay_fails(self, scenario: Scenario, check: str) -> bool:
        self._report_progress_of(scenario, 0.0, scenario.seconds)
        began = self.bench.now()
        self._play_and_repeat_after_stall(scenario)
        return any(time >= began for time in self._judgement().failure_times(check))


class _NoMoreReplays(Exception):
    """The number of replays or the time budget is used up."""
