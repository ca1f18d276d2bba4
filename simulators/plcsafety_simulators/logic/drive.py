"""A drive with a safely-limited speed."""

import math
from collections.abc import Mapping

from plcsafety.project.tests import Test
from plcsafety_simulators.logic.restart import OutputStage, RestartInterlock
from plcsafety_simulators.traits import Traits

# The setpoints of the drive's own program, as factors of max_speed.
_REDUCED_SPEED = 0.5
_FULL_SPEED = 2.0


class Drive:
    """Removes drive power if the speed is too high while limited speed is selected.

    Monitoring begins settle_time after the selection. The drive slows down within half that time.
    `largest_speed` is the largest value that the speed signal can hold.
    """

    def __init__(self, test: Test, traits: Traits, delay: float, largest_speed: float) -> None:
        self._traits = traits
        self._max_speed: float = test.limits["max_speed"]
        self._settle_time: float = test.limits["settle_time"]
        self._largest_speed = largest_speed
        self._interlock = RestartInterlock(test, traits)
        self._stage = OutputStage(delay, test.limits["response_time"], traits)
        # The drive already has power when the test begins.
        self._interlock.switch_on()
        self._stage.scan(-math.inf, True)

        self._setpoint = 0.0
        self._ramp_speed = 0.0  # follows the setpoint
        self._speed = 0.0  # the ramp's speed plus the disturbance
        self._last_scan = 0.0
        self._selected_at = math.inf

    @property
    def stops(self) -> int:
        return self._stage.stops

    @property
    def timers(self) -> tuple[float, ...]:
        if self._ramp_speed != self._setpoint:
            return (self._last_scan,)  # no scan can be skipped during a ramp
        monitoring_begins = self._selected_at + self._settle_time * self._traits.settle_time
        return (*self._interlock.timers, *self._stage.timers, monitoring_begins)

    def scan(self, now: float, inputs: Mapping[str, float]) -> dict[str, float]:
        # Scans are skipped while the speed is steady. That time must not count for the next ramp.
        ramp_time = now - self._last_scan if self._ramp_speed != self._setpoint else 0.0
        self._last_scan = now
        selected = inputs["selected"]
        self._selected_at = min(self._selected_at, now) if selected else math.inf

        within_limit = not self._is_overspeed(now)
        if self._stage.calls_off_stop(within_limit):
            self._interlock.switch_on()
        enabled = self._interlock.scan(now, within_limit, bool(inputs.get("reset")))
        powered = self._stage.scan(now, enabled)
        if powered:
            self._setpoint = self._max_speed * (_REDUCED_SPEED if selected else _FULL_SPEED)
            disturbance = inputs.get("disturbance", 0.0)
        else:
            self._setpoint = 0.0
            disturbance = 0.0
        self._ramp(ramp_time)
        self._speed = max(-self._largest_speed, min(self._ramp_speed + disturbance, self._largest_speed))
        return {"speed": self._speed, "drive_power": powered}

    def _is_overspeed(self, now: float) -> bool:
        traits = self._traits
        is_monitoring = now - self._selected_at >= self._settle_time * traits.settle_time
        speed = self._speed if traits.monitors_one_way else abs(self._speed)
        return is_monitoring and speed > self._max_speed * traits.max_speed

    def _ramp(self, seconds: float) -> None:
        largest_step = seconds * 2 * _FULL_SPEED * self._max_speed / self._settle_time
        difference = self._setpoint - self._ramp_speed
        if abs(difference) <= largest_step:
            self._ramp_speed = self._setpoint
        else:
            self._ramp_speed += math.copysign(largest_step, difference)
