"""Muting logic, run once a scan cycle as a PLC runs it."""

import math
from collections.abc import Mapping
from enum import Enum, auto

from plcsafety.project.tests import Test
from plcsafety_simulators.logic.restart import OutputStage, RestartInterlock
from plcsafety_simulators.traits import Traits


class Phase(Enum):
    FREE = auto()
    FIRST_SENSOR = auto()
    MUTED = auto()  # held by the entry pair
    LEAVING = auto()  # held by the exit pair
    OVER = auto()  # ended as it should; waits for all sensors to be free
    ERROR = auto()  # the same, after something wrong


class MutingBlock:
    def __init__(self, test: Test, traits: Traits) -> None:
        self._test, self._traits = test, traits
        self._in_order = test.arrangement == "four-sequential" and not traits.ignores_order
        self.phase = Phase.FREE
        self._covered: set[int] = set()
        self._near, self._far = (1, 2), (3, 4)
        self._window = self._longest = self._began = self._timer = 0.0
        self._exit_began: float | None = None
        self._was_clear = True
        self._had_muted = False

    def scan(self, now: float, covered: set[int], clear: bool, enabled: bool) -> bool:
        came, self._covered = covered - self._covered, covered
        if not covered:
            self.phase, self._had_muted = Phase.FREE, False
        elif self.phase is Phase.FREE:
            self._first_sensor(now, covered)
        if self.phase is Phase.FIRST_SENSOR:
            self._second_sensor(now, covered, came, clear, enabled)
        elif self.phase in (Phase.MUTED, Phase.LEAVING):
            if self._traits.timer_restarts and self._was_clear and not clear:
                self._timer = now
            self.phase = Phase.ERROR if now - self._timer > self._longest else self._passage(now, covered, came)
        elif self._traits.rearms and self._had_muted and came and covered == {*self._near}:
            self.phase = Phase.MUTED
        self._was_clear = clear
        muted = self.phase in (Phase.MUTED, Phase.LEAVING)
        self._had_muted |= muted
        return muted or (self.phase is Phase.FIRST_SENSOR and covered == {self._traits.mutes_on_sensor})

    @property
    def timers(self) -> tuple[float, ...]:
        exit_began = self._began if self._exit_began is None else self._exit_began
        return self._began + self._window, exit_began + self._window, self._timer + self._longest

    def _first_sensor(self, now: float, covered: set[int]) -> None:
        test, traits, first = self._test, self._traits, min(covered)
        forward = first <= 2
        self._near, self._far = ((1, 2), (3, 4)) if forward else ((4, 3), (2, 1))
        affected = traits.only_when_first in (None, first)
        self._window = test.limits.get("discrepancy_time", math.inf) * (traits.discrepancy_time if affected else 1)
        self._longest = test.limits["max_muting_time"] * (traits.max_muting_time if affected else 1)
        self._began, self._exit_began = now, None
        allowed = test.direction in ("both", "forward" if forward else "backward") or traits.ignores_order
        in_order = not self._in_order or covered == {self._near[0]}
        self.phase = Phase.FIRST_SENSOR if allowed and in_order else Phase.ERROR

    def _second_sensor(self, now: float, covered: set[int], came: set[int], clear: bool, enabled: bool) -> None:
        traits = self._traits
        if traits.ignores_order and len(covered) == 2 and came:
            first, second = sorted(covered)
            self._near = self._near if covered == {*self._near} else (first, second)
        if now - self._began > self._window or not covered <= {*self._near}:
            self.phase = Phase.ERROR
        elif len(covered) == 2:
            self.phase = Phase.MUTED if enabled and (clear or traits.mutes_occupied_field) else Phase.ERROR
            self._timer = self._began if traits.timer_starts == "first sensor" else now

    def _passage(self, now: float, covered: set[int], came: set[int]) -> Phase:
        if self._traits.holds_until_all_free:
            return self.phase
        if self.phase is Phase.LEAVING:
            holding = self._far[:1] if self._traits.ignores_last_sensor else self._far
            return Phase.ERROR if came else Phase.LEAVING if covered >= {*holding} else Phase.OVER
        if not covered >= {*self._near}:
            return Phase.OVER
        at_exit = covered - {*self._near}
        if self._in_order and at_exit == {self._far[1]}:
            return Phase.ERROR
        if at_exit and self._exit_began is None:
            self._exit_began = now
        timed = self._test.arrangement == "four-parallel" and not self._traits.ignores_exit_discrepancy
        if timed and self._exit_began is not None and now - self._exit_began > self._window:
            return Phase.ERROR
        return Phase.LEAVING if len(at_exit) == 2 else Phase.MUTED


class Override:
    """Hold-to-run, only with a load on a sensor, and for a limited time."""

    def __init__(self, test: Test, traits: Traits) -> None:
        self._traits = traits
        self._longest = test.limits.get("max_override_time", math.inf) * traits.max_override_time
        self._since: float | None = None

    @property
    def timers(self) -> tuple[float, ...]:
        return () if self._since is None else (self._since + self._longest,)

    def scan(self, now: float, held: bool, loaded: bool) -> bool:
        if held and self._since is None:
            self._since = now
        elif not held and not (self._traits.override_latches and loaded):
            self._since = None
        in_time = self._since is not None and now - self._since <= self._longest
        return in_time and (loaded or self._traits.override_without_load)


class MutingLogic:
    def __init__(self, test: Test, traits: Traits, delay: float) -> None:
        self._traits = traits
        self._sensors = [(n, f"sensor_{n}") for n in (1, 2, 3, 4) if f"sensor_{n}" in test.signals]
        self._block, self._override = MutingBlock(test, traits), Override(test, traits)
        self._interlock = RestartInterlock(test, traits)
        self._stage = OutputStage(delay, test.limits["response_time"], traits)

    @property
    def stops(self) -> int:
        return self._stage.stops

    @property
    def timers(self) -> tuple[float, ...]:
        return *self._block.timers, *self._override.timers, *self._interlock.timers, *self._stage.timers

    def scan(self, now: float, inputs: Mapping[str, float]) -> dict[str, float]:
        covered = {number for number, role in self._sensors if inputs[role]}
        clear = bool(inputs["curtain_clear"])
        muted = self._block.scan(now, covered, clear, bool(inputs.get("muting_enable", True)))
        locked_out = self._traits.locks_out and self._block.phase is Phase.ERROR
        enabled = self._interlock.scan(now, (clear or muted) and not locked_out, bool(inputs.get("reset")), clear)
        overridden = self._override.scan(now, bool(inputs.get("override")), bool(covered))
        return {"output_on": self._stage.scan(now, enabled or overridden), "muting_lamp": muted}
