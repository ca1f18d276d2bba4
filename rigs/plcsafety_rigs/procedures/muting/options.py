"""What one test declares about its muting, beyond the strict rule."""

import math
from dataclasses import dataclass
from typing import Self

from plcsafety_rigs.rules.conditions import ALWAYS, Condition, signal
from plcsafety_rigs.rules.settings import Settings


@dataclass(frozen=True, slots=True, kw_only=True)
class MutingOptions:
    """Times are in seconds.

    Attributes:
        sensor_gap: Infinite if the test does not state it.
        enabled, conveyor_runs: Always true for a test without that role.
    """

    is_exit_only: bool
    hold_time: float
    sensor_gap: float
    ends_at_last_sensor: bool
    has_double_reset: bool
    has_override: bool
    enabled: Condition
    conveyor_runs: Condition

    @classmethod
    def of(cls, settings: Settings) -> Self:
        test = settings.test
        has_double_reset = test.override_by == "double-reset" and settings.has("reset")
        return cls(
            is_exit_only=test.arrangement == "exit-only",
            hold_time=settings.limit("hold_time"),
            sensor_gap=settings.limit("sensor_gap") if settings.is_stated("sensor_gap") else math.inf,
            ends_at_last_sensor=test.muting_ends == "last-sensor",
            has_double_reset=has_double_reset,
            has_override=has_double_reset or settings.has("override"),
            enabled=signal("muting_enable") if settings.has("muting_enable") else ALWAYS,
            conveyor_runs=signal("conveyor_running") if settings.has("conveyor_running") else ALWAYS,
        )

    @property
    def has_sensor_gap(self) -> bool:
        return math.isfinite(self.sensor_gap)

    @property
    def allows_dropouts(self) -> bool:
        """Whether one sensor of a pair can hold the muting, at least for a while."""
        return self.has_sensor_gap or self.ends_at_last_sensor

    @property
    def limits_dropouts(self) -> bool:
        """Whether a sensor that returns too late must not keep the muting."""
        return self.has_sensor_gap or not self.ends_at_last_sensor

    @property
    def is_like_mut_p(self) -> bool:
        """Siemens' MUT_P needs both of these, and has some further ways of its own that the rig does not provoke."""
        return self.has_double_reset and self.ends_at_last_sensor
