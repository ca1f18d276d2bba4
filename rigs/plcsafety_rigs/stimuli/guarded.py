"""Starting and stopping a guarded machine, and the restart scenarios that muting and stop share."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial

from plcsafety.inventory import Value
from plcsafety.project.tests import Test
from plcsafety_rigs.bench import Bench, CannotGoOn, Scenario

RESET_PROMPTS = {("reset", True): "Press reset and hold it.", ("reset", False): "Let go of reset."}
_LONG_DWELL = 3.0  # a controller that restarts by itself may take its time


def press_reset(bench: Bench, seconds: float) -> None:
    bench.put({"reset": True})
    bench.wait(seconds)
    bench.put({"reset": False})


class Guarded:
    """`guard` are the roles that demand a stop when they turn false; `idle` is where every role rests."""

    def __init__(self, bench: Bench, test: Test, guard: tuple[str, ...], idle: Mapping[str, Value]) -> None:
        self.bench, self.test, self._guard = bench, test, guard
        self.idle = {role: value for role, value in idle.items() if bench.can(role)}
        self.response: float = test.limits["response_time"]
        self.beat: float = 1.25 * self.response + 2 * bench.lag  # time enough for the controller to act on a change
        self._manual = test.restart == "manual"
        self._shortest: float | None = test.limits.get("reset_min_time")
        self._longest: float | None = test.limits.get("reset_max_time")
        self._pulse = self._valid_pulse()
        self._start_delay = 0.0
        self.on_output: Callable[[bool], None] = lambda running: None

    def _valid_pulse(self) -> float:
        shortest, usual = self._shortest or 0.0, max(0.3, self.beat)
        return min(max(usual, 1.5 * shortest + self.beat), (shortest + (self._longest or math.inf)) / 2)

    @property
    def cycle(self) -> float:
        """About how long one start and one stop take."""
        return self._pulse + 6 * self.beat

    def running(self) -> bool:
        return bool(self.bench.value("output_on"))

    def reset(self, patience: float) -> bool:
        """One attempt to start. It does not matter on which edge of reset the controller does."""
        if self._manual:
            press_reset(self.bench, self._pulse)
        began = self.bench.now()
        if started := self.bench.wait_for(self.running, patience):
            self._start_delay = max(self._start_delay, self.bench.now() - began)
            self.on_output(True)
        return started

    def start(self) -> None:
        """Every role to rest, which also ends a lock-out, and then the machine running."""
        self.bench.put(self.idle)
        self.bench.wait(self.beat)
        if not self.running() and not any(self.reset(max(patience, 3 * self.beat)) for patience in (2.0, 4.0, 8.0)):
            raise CannotGoOn(
                "the machine could not be started: output_on stayed off after three attempts. Check the wiring of "
                "reset, and hold whatever else it needs, such as an emergency stop, under 'prepare'."
            )
        self.on_output(True)
        self.bench.wait(self.beat)

    def expect_stop(self) -> None:
        """Watch for the stop, and keep the demand up until a late one would be beyond doubt."""
        began = self.bench.now()
        if self.bench.wait_for(lambda: not self.running(), 3 * self.beat):
            self.on_output(False)
        self.bench.wait_until(began + self.beat)

    def demand(self, say: str | None = None) -> None:
        self.bench.put(dict.fromkeys(self._guard, False), say)
        self.expect_stop()

    def clear(self) -> None:
        self.bench.put(dict.fromkeys(self._guard, True))

    def dwell(self, at_least: float = 0.0) -> None:
        """Long enough for a restart that must not happen to show."""
        self.bench.tell("Wait, and change nothing.")
        self.bench.wait(max(at_least, 3 * self.beat, 2 * self._start_delay))

    def scenario(self, check: str, title: str, steps: Callable[[], None], seconds: float = 0.0) -> Scenario:
        def run() -> None:
            self.start()
            steps()

        return Scenario(check, title, self.cycle + seconds, run)

    def plain_stops(self, check: str) -> Iterator[Scenario]:
        def stop(number: int) -> None:
            self.bench.wait(number * self.response / 7)  # meet the controller's cycle at another phase each time
            self.demand()

        repeats = 3 if self.bench.by_hand else 5
        for number in range(1, repeats + 1):
            yield self.scenario(check, f"plain stop {number} of {repeats}", partial(stop, number))

    def restart_scenarios(self) -> Iterator[Scenario]:
        yield self.scenario("restart-interlock", "no restart without a reset", self._no_reset, 2 * _LONG_DWELL)
        if not self._manual:
            return
        yield self.scenario("restart-interlock", "a reset during the demand", self._early_reset, self.cycle)
        yield self.scenario("reset-edge", "reset pressed during the demand, and held", self._held_reset, self.cycle)
        if not self.bench.by_hand:
            title = "reset held from before the demand"
            yield self.scenario("reset-edge", title, partial(self._held_reset, early=True), self.cycle)
        margin = self.response / 2 + 2 * self.bench.lag
        if self._shortest:
            short = max(self._shortest - max(margin, self._shortest / 10), self._shortest / 2)
            yield self.scenario("reset-pulse", "a reset pulse that is too short", partial(self._bad_pulse, short))
        if self._longest:
            long = self._longest + max(margin, self._longest / 20)
            yield self.scenario("reset-pulse", "a reset pulse that is too long", partial(self._bad_pulse, long), long)

    def _no_reset(self) -> None:
        self.demand()
        self.dwell(_LONG_DWELL / 2)
        self.clear()
        self.dwell(_LONG_DWELL)

    def _early_reset(self) -> None:
        self.demand()
        press_reset(self.bench, self._pulse)
        self.dwell()
        self.clear()
        self.dwell()

    def _held_reset(self, *, early: bool = False) -> None:
        if early:
            self.bench.put({"reset": True})
            self.bench.wait(self.beat)
        self.demand()
        self.bench.put({"reset": True})
        self.bench.wait(self.beat)
        self.clear()
        self.dwell(self._pulse)
        self.bench.put({"reset": False})

    def _bad_pulse(self, seconds: float) -> None:
        self.demand()
        self.clear()
        self.bench.wait(self.beat)
        if self.bench.by_hand and seconds < (self._shortest or 0.0):
            self.bench.put({"reset": True}, "Tap reset as briefly as you can.")
            self.bench.put({"reset": False})
        else:
            press_reset(self.bench, seconds)
        self.dwell()
