"""Safety logic for a light curtain with muting and an override."""

import math
from collections.abc import Mapping
from enum import Enum, auto

from plcsafety.project.tests import Test
from plcsafety_simulators.logic.muting_hold import HoldBlock
from plcsafety_simulators.logic.muting_override import DoublePress, OverrideBlock
from plcsafety_simulators.logic.restart import OutputStage, RestartInterlock
from plcsafety_simulators.traits import Traits


class MutingState(Enum):
    FREE = auto()  # no sensor is covered
    FIRST_SENSOR = auto()  # waits for the second sensor of the entry pair
    MUTED_BY_ENTRY = auto()  # the entry pair holds the muting
    MUTED_BY_EXIT = auto()  # the exit pair holds the muting
    ENDED = auto()  # muting has ended normally; waits for all sensors to be free
    ERROR = auto()  # a wrong sequence or a timeout; waits for all sensors to be free


_MUTED = (MutingState.MUTED_BY_ENTRY, MutingState.MUTED_BY_EXIT)


class MutingBlock:
    """Decides from the muting sensors whether the light curtain is muted.

    A valid passage goes FREE, FIRST_SENSOR, MUTED_BY_ENTRY, MUTED_BY_EXIT, ENDED and FREE again.
    With two sensors there is no exit pair. Any state returns to FREE when all sensors are free.
    Sensors are numbered from 1, in the forward direction of travel.
    """

    def __init__(self, test: Test, traits: Traits) -> None:
        self._test = test
        self._traits = traits
        self._checks_order = test.arrangement in ("four-sequential", "exit-only") and not traits.ignores_order
        self._times_exit_pair = test.arrangement == "four-parallel" and not traits.ignores_exit_discrepancy
        self._sensor_gap: float | None = None
        if "sensor_gap" in test.limits:
            self._sensor_gap = test.limits["sensor_gap"] * traits.sensor_gap

        self.state = MutingState.FREE
        self._is_suspended = False
        self._dropout_began: float | None = None
        self._last_covered: set[int] = set()
        self._was_clear = True
        self._has_muted = False  # since all sensors were last free

        # The first sensor of each passage sets these. The pairs are in the order of travel.
        self._entry_pair = (1, 2)
        self._exit_pair = (3, 4)
        self._discrepancy_time = 0.0
        self._max_muting_time = 0.0
        self._entry_began = 0.0
        self._exit_began: float | None = None
        self._timer_began = 0.0

    @property
    def timers(self) -> tuple[float, ...]:
        exit_began = self._entry_began if self._exit_began is None else self._exit_began
        dropout_began = self._entry_began if self._dropout_began is None else self._dropout_began
        return (
            dropout_began + (self._sensor_gap or 0.0),
            self._entry_began + self._discrepancy_time,
            exit_began + self._discrepancy_time,
            self._timer_began + self._max_muting_time,
        )

    def time_is_up(self, now: float) -> bool:
        return now - self._timer_began > self._max_muting_time

    def suspend_timers(self, now: float, conveyor_stands: bool) -> None:
        """Call it before each scan. The timers start again with the conveyor."""
        if conveyor_stands or self._is_suspended:
            self._entry_began = now
            self._timer_began = now
            if self._exit_began is not None:
                self._exit_began = now
            if self._dropout_began is not None:
                self._dropout_began = now
        is_stuck = self._is_suspended and self._traits.timers_stay_suspended and self.state is not MutingState.FREE
        self._is_suspended = conveyor_stands or is_stuck

    def scan(self, now: float, covered: set[int], clear: bool, enabled: bool) -> bool:
        """Return whether it is muted. `clear` is the protective field, and `enabled` is muting enable."""
        traits = self._traits
        newly_covered = covered - self._last_covered
        self._last_covered = covered

        if traits.field_holds_muting and self.state in _MUTED and not covered and not clear:
            return True
        if not covered:
            self.state = MutingState.FREE
            self._has_muted = False
        elif self.state is MutingState.FREE:
            self.state = self._from_free(now, covered)

        # Both sensors of a pair can arrive in one scan, so a second transition may follow at once.
        if self.state is MutingState.FIRST_SENSOR:
            self.state = self._from_first_sensor(now, covered, newly_covered, clear, enabled)
        elif self.state in _MUTED:
            self.state = self._from_muted(now, covered, newly_covered, clear)
        elif traits.rearms and self._has_muted and newly_covered and covered == set(self._entry_pair):
            self.state = MutingState.MUTED_BY_ENTRY
        self._was_clear = clear

        if self.state in _MUTED:
            self._has_muted = True
            return True
        return self.state is MutingState.FIRST_SENSOR and covered == {traits.mutes_on_sensor}

    def _from_free(self, now: float, covered: set[int]) -> MutingState:
        test = self._test
        traits = self._traits
        first_sensor = min(covered)
        if first_sensor <= 2:
            direction = "forward"
            self._entry_pair = (1, 2)
            self._exit_pair = (3, 4)
        else:
            direction = "backward"
            self._entry_pair = (4, 3)
            self._exit_pair = (2, 1)
        self._discrepancy_time = test.limits.get("discrepancy_time", math.inf)
        self._max_muting_time = test.limits["max_muting_time"]
        if traits.only_when_first in (None, first_sensor):
            self._discrepancy_time *= traits.discrepancy_time
            self._max_muting_time *= traits.max_muting_time
        self._entry_began = now
        self._exit_began = None
        self._dropout_began = None

        if test.direction not in ("both", direction) and not traits.ignores_order:
            return MutingState.ERROR
        if self._checks_order and covered != {self._entry_pair[0]}:
            return MutingState.ERROR
        return MutingState.FIRST_SENSOR

    def _from_first_sensor(
        self, now: float, covered: set[int], newly_covered: set[int], clear: bool, enabled: bool
    ) -> MutingState:
        traits = self._traits
        if traits.ignores_order and len(covered) == 2 and newly_covered and covered != set(self._entry_pair):
            self._entry_pair = (min(covered), max(covered))

        if now - self._entry_began > self._discrepancy_time:
            return MutingState.ERROR
        if not covered.issubset(self._entry_pair):
            return MutingState.ERROR
        if len(covered) < 2:
            return MutingState.FIRST_SENSOR

        self._timer_began = self._entry_began if traits.timer_starts == "first sensor" else now
        if not enabled:
            return MutingState.ERROR
        if not clear and not traits.mutes_occupied_field:
            return MutingState.ERROR
        return MutingState.MUTED_BY_ENTRY

    def _from_muted(self, now: float, covered: set[int], newly_covered: set[int], clear: bool) -> MutingState:
        if self._traits.timer_restarts and self._was_clear and not clear:
            self._timer_began = now
        if self.time_is_up(now):
            return MutingState.ERROR
        if self._traits.holds_until_all_free:
            return self.state
        if self.state is MutingState.MUTED_BY_ENTRY:
            return self._from_muted_by_entry(now, covered)
        return self._from_muted_by_exit(now, covered, newly_covered)

    def _pair_holds(self, now: float, pair: tuple[int, ...], covered: set[int]) -> bool:
        if covered.issuperset(pair):
            self._dropout_began = None
            return True
        if covered.isdisjoint(pair):
            return False
        if self._sensor_gap is None:
            return self._test.muting_ends == "last-sensor"
        if self._dropout_began is None:
            self._dropout_began = now
        return now - self._dropout_began <= self._sensor_gap

    def _from_muted_by_entry(self, now: float, covered: set[int]) -> MutingState:
        if not self._pair_holds(now, self._entry_pair, covered):
            return MutingState.ENDED
        covered_at_exit = covered.difference(self._entry_pair)
        if self._checks_order and covered_at_exit == {self._exit_pair[1]}:
            return MutingState.ERROR
        if covered_at_exit and self._exit_began is None:
            self._exit_began = now
        exit_is_late = self._exit_began is not None and now - self._exit_began > self._discrepancy_time
        if self._times_exit_pair and exit_is_late:
            return MutingState.ERROR
        if len(covered_at_exit) == 2:
            return MutingState.MUTED_BY_EXIT
        return MutingState.MUTED_BY_ENTRY

    def _from_muted_by_exit(self, now: float, covered: set[int], newly_covered: set[int]) -> MutingState:
        if newly_covered.intersection(self._entry_pair):
            return MutingState.ERROR
        holding_sensors = self._exit_pair[:1] if self._traits.ignores_last_sensor else self._exit_pair
        if self._pair_holds(now, holding_sensors, covered):
            return MutingState.MUTED_BY_EXIT
        return MutingState.ENDED


class MutingLogic:
    """Joins the muting block, the restart interlock and the override to one output."""

    def __init__(self, test: Test, traits: Traits, delay: float) -> None:
        self._traits = traits
        self._sensors = [(n, f"sensor_{n}") for n in (1, 2, 3, 4) if f"sensor_{n}" in test.signals]
        self._muting = MutingBlock(test, traits)
        self._override = OverrideBlock(test, traits)
        self._double_press = DoublePress(traits) if test.override_by == "double-reset" else None
        self._hold = HoldBlock(test, traits) if test.arrangement == "exit-only" else None
        self._interlock = RestartInterlock(test, traits)
        self._stage = OutputStage(delay, test.limits["response_time"], traits)

    @property
    def stops(self) -> int:
        return self._stage.stops

    @property
    def timers(self) -> tuple[float, ...]:
        hold = self._hold.timers if self._hold else ()
        return *self._muting.timers, *hold, *self._override.timers, *self._interlock.timers, *self._stage.timers

    def scan(self, now: float, inputs: Mapping[str, float]) -> dict[str, float]:
        covered = {number for number, role in self._sensors if inputs[role]}
        field_clear = bool(inputs["curtain_clear"])
        muted = self._is_muted(now, inputs, covered)
        locked_out = self._traits.locks_out and self._muting.state is MutingState.ERROR
        no_demand = (field_clear or muted) and not locked_out
        if self._stage.calls_off_stop(field_clear):
            self._interlock.switch_on()
        enabled = self._interlock.scan(now, no_demand, bool(inputs.get("reset")), may_start=field_clear)
        held = bool(inputs.get("override"))
        if self._double_press:
            held = self._double_press.scan(now, bool(inputs.get("reset")))
        overridden = self._override.scan(now, held, has_load=bool(covered))
        return {"output_on": self._stage.scan(now, enabled or overridden), "muting_lamp": muted}

    def _is_muted(self, now: float, inputs: Mapping[str, float], covered: set[int]) -> bool:
        field_clear = bool(inputs["curtain_clear"])
        conveyor_stands = not inputs.get("conveyor_running", True)
        self._muting.suspend_timers(now, conveyor_stands)
        muted = self._muting.scan(now, covered, field_clear, bool(inputs.get("muting_enable", True)))
        if self._hold:
            muted = self._hold.scan(now, muted, covered, field_clear, self._muting.time_is_up(now))
        return muted or (conveyor_stands and self._traits.conveyor_stop_mutes)
