"""Operates a light curtain with muting, and plays the signals of a load that passes it. Times are in seconds."""

import math
from collections.abc import Callable, Mapping

from plcsafety.project.tests import Test
from plcsafety_rigs.bench.bench import Bench, Scenario
from plcsafety_rigs.procedures.common.machine import MachineDriver, Pauses, demand_roles_of
from plcsafety_rigs.procedures.common.reset_pulse import without_pulse_limits
from plcsafety_rigs.procedures.muting.hold import is_muted
from plcsafety_rigs.procedures.muting.layout import Path, SensorLayout
from plcsafety_rigs.procedures.muting.options import MutingOptions
from plcsafety_rigs.procedures.muting.override import DOUBLE_RESET_TIME, override_is
from plcsafety_rigs.procedures.muting.rule import rule
from plcsafety_rigs.procedures.muting.spec import SPEC
from plcsafety_rigs.rules.conditions import signal
from plcsafety_rigs.rules.settings import Settings
from plcsafety_rigs.sequences.state_graph import InputSequence

# So many steps must fit into each timer, so that a generated sequence is not cut short by it.
_STEPS_IN_MUTING_TIME = 16  # a passage through four sensors has ten
_STEPS_IN_DISCREPANCY_TIME = 4
_STEPS_IN_HOLD_TIME = 4


class MutingDriver(MachineDriver):
    """Each method that moves the load, except `cover`, then waits for one step.

    Attributes:
        discrepancy_time, max_muting_time, max_override_time: The test's limits. One that it lacks is infinite.
        sensor_delay: The usual time between the two sensors of a pair, well within discrepancy_time.
    """

    def __init__(self, bench: Bench, test: Test) -> None:
        self.settings = Settings(SPEC, test, [role.name for role in SPEC.inputs if bench.has(role.name)])
        self.layout = SensorLayout(test)
        self.discrepancy_time = self.settings.limit("discrepancy_time")
        self.max_muting_time = self.settings.limit("max_muting_time")
        self.max_override_time = self.settings.limit("max_override_time")
        self.options = MutingOptions.of(self.settings)
        self._last_press = -math.inf
        hold_time = self.options.hold_time or math.inf
        super().__init__(
            bench,
            self.settings,
            rule(without_pulse_limits(self.settings)),
            demand_roles_of(SPEC),
            is_manual=test.restart == "manual",
            other_controls=() if self.options.is_like_mut_p else ("muting_enable", "override"),
            may_restore_inputs=~is_muted(self.settings),
            starts_when=override_is(self.settings, "active"),
            max_step_time=min(
                self.max_muting_time / _STEPS_IN_MUTING_TIME,
                self.discrepancy_time / _STEPS_IN_DISCREPANCY_TIME,
                hold_time / _STEPS_IN_HOLD_TIME,
            ),
        )
        self.sensor_delay = min(self.step_time, self.discrepancy_time / 3)

    def sensor_scenario(
        self,
        check: str,
        title: str,
        sensors: Path,
        steps: Callable[[], None],
        seconds: float = 0.0,
        *,
        optional: bool = False,
    ) -> Scenario:
        """Its title names the sensors, and its estimate has two steps for each of them."""
        title = f"{title}, sensors {'-'.join(map(str, sensors))}"
        return self.scenario(check, title, steps, seconds + 2 * len(sensors) * self.step_time, optional=optional)

    # With `override_by: double-reset`, a press soon after the last start would be an override. The rule would then
    # allow what the scenario is meant to show as wrong.

    def _write(self, values: Mapping[str, bool]) -> None:
        super()._write(values)
        if values.get("reset"):
            self._last_press = self.bench.now()

    def wait_for_single_press(self) -> None:
        """Until the next press of reset cannot count as the second of two."""
        if self.options.has_double_reset:
            self.watch_until(self._last_press + DOUBLE_RESET_TIME + self.margin(DOUBLE_RESET_TIME))

    def press_reset(self, seconds: float | None = None) -> None:
        if any(self.value(f"sensor_{number}") for number in self.layout.numbers):
            self.wait_for_single_press()
        super().press_reset(seconds)

    def play(self, sequence: InputSequence, pauses: Pauses | None = None) -> None:
        if self.options.has_double_reset and ("reset", True) in sequence:
            pressed_with_load = signal("reset") & self.layout.any_covered
            nodes = self.graph.nodes_along(sequence, self.graph.origin)
            if any(self.graph.holds(pressed_with_load, node) for node in nodes):
                self.wait_for_single_press()
        super().play(sequence, pauses)

    def hold_override(self) -> None:
        if self.options.has_double_reset:
            self.wait_for_single_press()
            self.toggle("reset")
            self.wait_one_step()
        self.put({self.override_role: True})

    @property
    def override_role(self) -> str:
        return "reset" if self.options.has_double_reset else "override"

    def watch_until(self, time: float) -> None:
        """A short timer can demand a stop during a long wait. That stop is sampled at full rate too."""
        if self.options.is_exit_only or self.options.has_sensor_gap:
            state = self.graph.automaton.states[self._follower.current_state()]
            deadlines = filter(None, map(self._follower.deadline, state.running_timers))
            for deadline in sorted(deadlines):
                super().watch_until(min(deadline + 2 * self.settling_time, time))
        super().watch_until(time)

    def watch_past(self, deadline: float) -> None:
        """Until the stop at a time limit has come, or is clearly late."""
        self.watch_until(deadline + 2 * self.settling_time)

    def wait_beyond(self, limit: float) -> None:
        """From now until a timer of this length has surely elapsed."""
        self.watch_until(self.bench.now() + limit + self.margin(limit))

    def wait_one_step(self) -> None:
        self.watch(self.step_time)

    def interrupt_field(self) -> None:
        self.put({"curtain_clear": False})
        self.wait_one_step()

    def clear_field(self) -> None:
        self.put({"curtain_clear": True})
        self.wait_one_step()

    def gap_in_load(self) -> None:
        self.clear_field()
        self.interrupt_field()

    def cover(self, sensor: int, *, covered: bool = True) -> None:
        self.put({f"sensor_{sensor}": covered})

    def uncover(self, *sensors: int) -> None:
        for sensor in sensors:
            self.cover(sensor, covered=False)
            self.wait_one_step()

    def uncover_and_cover_again(self, sensor: int) -> None:
        self.uncover(sensor)
        self.cover(sensor)
        self.wait_one_step()

    def drop_out(self, sensor: int) -> None:
        """The sensor is free for a time that is well within sensor_gap."""
        self.cover(sensor, covered=False)
        self.watch(min(self.step_time, self.options.sensor_gap / 2))
        self.cover(sensor)
        self.wait_one_step()

    def cover_pair(self, sensors: Path, delay: float | None = None) -> float:
        """Cover the first two of the sensors, `delay` apart. Return when the second was covered."""
        self.cover(sensors[0])
        self.watch(self.sensor_delay if delay is None else delay)
        self.cover(sensors[1])
        covered_at = self.bench.now()
        self.wait_one_step()
        return covered_at

    def move_to_exit_pair(self, path: Path, delay: float | None = None) -> None:
        """With four sensors, the load covers the exit pair and leaves the entry pair. Otherwise it does nothing."""
        if self.layout.has_exit_pair:
            # In a sequential arrangement the exit pair has no discrepancy time to test.
            self.cover_pair(path[2:], None if self.layout.is_sequential else delay)
            self.uncover(*path[:2])
