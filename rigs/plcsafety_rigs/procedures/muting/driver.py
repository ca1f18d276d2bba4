"""Operates a light curtain with muting, and plays the signals of a load that passes it. Times are in seconds."""

from plcsafety.project.tests import Test
from plcsafety_rigs.bench.bench import Bench
from plcsafety_rigs.procedures.common.machine import MachineDriver, demand_roles_of
from plcsafety_rigs.procedures.common.reset_pulse import without_pulse_limits
from plcsafety_rigs.procedures.muting.layout import Path, SensorLayout
from plcsafety_rigs.procedures.muting.rule import IS_MUTED, override_is, rule
from plcsafety_rigs.procedures.muting.spec import SPEC
from plcsafety_rigs.rules.settings import Settings

# So many steps must fit into each timer, so that a generated sequence is not cut short by it.
_STEPS_IN_MUTING_TIME = 16  # a passage through four sensors has ten
_STEPS_IN_DISCREPANCY_TIME = 4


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
        super().__init__(
            bench,
            self.settings,
            rule(without_pulse_limits(self.settings)),
            demand_roles_of(SPEC),
            is_manual=test.restart == "manual",
            other_controls=("muting_enable", "override"),
            may_restore_inputs=~IS_MUTED,
            starts_when=override_is(self.settings, "active"),
            max_step_time=min(
                self.max_muting_time / _STEPS_IN_MUTING_TIME, self.discrepancy_time / _STEPS_IN_DISCREPANCY_TIME
            ),
        )
        self.sensor_delay = min(self.step_time, self.discrepancy_time / 3)

    def wait_one_step(self) -> None:
        self.watch(self.step_time)

    def interrupt_field(self) -> None:
        self.put({"curtain_clear": False})
        self.wait_one_step()

    def clear_field(self) -> None:
        self.put({"curtain_clear": True})
        self.wait_one_step()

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
