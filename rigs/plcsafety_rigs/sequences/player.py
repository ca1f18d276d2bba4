"""Scenarios played in turn: within the machine's time, again after a stall, and in fewer steps after a failure."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from plcsafety_rigs.bench.bench import Bench, Scenario
from plcsafety_rigs.bench.recorder import Recorder
from plcsafety_rigs.judge.evaluation import Judgement
from plcsafety_rigs.judge.timeline import Window

_MOST_ATTEMPTS = 3
_MOST_REPEATS = 25  # beyond that the link is at fault, and the run should say so
_MOST_REPLAYS = 30
_SHORT_ENOUGH = 3  # steps
_RESERVE = 15.0  # seconds of a budget, for starts that are slow and for leaving the rig safe
_UNDERESTIMATE = 1.3  # of a scenario's steps, but not of a long wait
_LONG = 20.0


@dataclass(frozen=True, slots=True)
class Progress:
    """`done` and `total` are estimated seconds of the machine's time."""

    test: str
    step: str
    done: float
    total: float


@dataclass(frozen=True, slots=True)
class Repeat:
    title: str
    window: Window


def _at_most(scenario: Scenario) -> float:
    return scenario.seconds + (_UNDERESTIMATE - 1) * min(scenario.seconds, _LONG)


def estimate(scenarios: Sequence[Scenario], budget: float) -> float:
    needed = sum(scenario.seconds for scenario in scenarios if not scenario.optional)
    return max(min(sum(scenario.seconds for scenario in scenarios), budget - _RESERVE), needed)


@dataclass(slots=True)
class Player:
    """`hear` judges what has been recorded, told which windows were repeated. Without it nothing is played twice."""

    test: str
    bench: Bench
    recorder: Recorder
    budget: float = math.inf
    hear: Callable[[Sequence[Window]], Judgement] | None = None
    progress: Callable[[Progress], None] | None = None
    repeats: list[Repeat] = field(default_factory=list)
    left_out: int = 0
    _played: list[tuple[Window, Scenario]] = field(default_factory=list)

    @property
    def repeated(self) -> list[Window]:
        return [repeat.window for repeat in self.repeats]

    def play(self, scenarios: Sequence[Scenario]) -> None:
        total, done = estimate(scenarios, self.budget), 0.0
        owed = sum(_at_most(scenario) for scenario in scenarios if not scenario.optional)
        for scenario in scenarios:
            owed -= 0.0 if scenario.optional else _at_most(scenario)
            if scenario.optional and not self._has_time(_at_most(scenario) + owed):
                self.left_out += 1
                continue
            self._report(scenario, done, total)
            self._until_unspoilt(scenario)
            done += scenario.seconds

    def _has_time(self, seconds: float) -> bool:
        return self.bench.now() + seconds <= self.budget - _RESERVE

    def _report(self, scenario: Scenario, before: float, total: float) -> None:
        def report(began: float = self.bench.now()) -> None:
            if self.progress:
                done = before + min(self.bench.now() - began, scenario.seconds)
                self.progress(Progress(self.test, scenario.title, min(done, total), total))

        self.bench.on_idle = report
        report()

    def _once(self, scenario: Scenario) -> Window:
        began = self.bench.now()
        scenario.run()
        if self.hear:
            self.bench.catch_up()  # so that a stall belongs to the scenario that it began in
        self._played.append(((began, self.bench.now()), scenario))
        return began, self.bench.now()

    def _until_unspoilt(self, scenario: Scenario) -> None:
        """Only a stall earns another attempt: a machine that is itself on its limit gets no second chance."""
        for attempt in range(1, _MOST_ATTEMPTS + 1):
            began, ended = self._once(scenario)
            may_repeat = attempt < _MOST_ATTEMPTS and len(self.repeats) < _MOST_REPEATS
            if not (self.hear and may_repeat and self.recorder.last_stall >= began):
                return
            window = began - self.bench.lag - 0.01, ended
            if not any(window[0] <= at for at in self.hear(self.repeated).doubt_times):
                return
            self.repeats.append(Repeat(scenario.title, window))

    def shorten_failures(self) -> None:
        """Play a long story that failed again with fewer steps, for as long as it still fails."""
        replays = 0
        for check in self.hear(self.repeated).checks if self.hear else ():
            if check.verdict != "fail" or check.at is None:
                continue
            failing = next((s for (start, end), s in self._played if start <= check.at <= end), None)
            while failing and failing.shorter and failing.steps > _SHORT_ENOUGH:
                candidates, failing = failing.shorter(), None
                for candidate in candidates:
                    if (replays := replays + 1) > _MOST_REPLAYS or not self._has_time(_at_most(candidate)):
                        return
                    if self._fails(candidate, check.id):
                        failing = candidate
                        break

    def _fails(self, scenario: Scenario, check: str) -> bool:
        assert self.hear
        self._report(scenario, 0.0, scenario.seconds)
        began = self.bench.now()
        self._until_unspoilt(scenario)
        return any(at >= began for at in self.hear(self.repeated).failure_times(check))
