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
    """Stops the axis if the speed is too high while limited speed is selected.

    Monitoring begins settle_time after the selection. The drive slows down within half that time.
    It stops by removing the power, or by braking evenly to a standstill: see `reaction`.
    `largest_speed` is the largest value that the speed signal can hold.
    """

    def __init__(self, test: Test, traits: Traits, delay: float, largest_speed: float) -> None:
        self._traits = traits
        self._max_speed: float = test.limits["max_speed"]
        self._settle_time: float = test.limits["settle_time"]
        self._largest_speed = largest_speed
        self._reaction = traits.reaction or test.reaction
        self._has_inertia = test.reaction != "sto"  # the test of a drive that removes its power does not look at that
        response_time = test.limits["response_time"]
        stop_time = test.limits.get("stop_time", response_time + self._settle_time)
        self._braking_time: float = max(stop_time - response_time, 1e-3) * traits.stop_time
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
        self._braking_since: float | None = None
        self._speed_before_braking = 0.0
        self._was_braking = False  # when the last scan began; only the next scan sees the standstill

    @property
    def stops(self) -> int:
        return self._stage.stops

    @property
    def timers(self) -> tuple[float, ...]:
        if self._ramp_speed != self._setpoint or self._is_braking() or self._was_braking:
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
        self._was_braking = self._is_braking()
        goes_on = self._traits.only_slows_down and within_limit and self._was_braking
        if self._stage.calls_off_stop(within_limit) or goes_on:
            self._interlock.switch_on()
        is_clear = within_limit and (goes_on or not self._was_braking)
        enabled = self._interlock.scan(now, is_clear, bool(inputs.get("reset")))
        powered = self._stage.scan(now, enabled)
        if not powered and self._has_inertia:
            return self._brake(now)
        self._braking_since = None
        if powered:
            self._setpoint = self._max_speed * (_REDUCED_SPEED if selected else _FULL_SPEED)
            disturbance = inputs.get("disturbance", 0.0)
        else:
            self._setpoint = 0.0
            disturbance = 0.0
        self._ramp(ramp_time)
        self._speed = max(-self._largest_speed, min(self._ramp_speed + disturbance, self._largest_speed))
        return {"speed": self._speed, "drive_power": powered}

    def _is_braking(self) -> bool:
        return self._braking_since is not None and self._speed != 0

    def _brake(self, now: float) -> dict[str, float]:
        """The drive holds the axis on its ramp, whatever the disturbance is."""
        if self._braking_since is None:
            self._braking_since = now
            self._speed_before_braking = self._speed
        share_left = max(1 - (now - self._braking_since) / self._braking_time, 0.0)
        self._speed = share_left * self._speed_before_braking
        self._ramp_speed = max(self._speed, 0.0)
        self._setpoint = self._ramp_speed
        powered = self._reaction == "ss2" or (self._reaction == "ss1" and self._is_braking())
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
