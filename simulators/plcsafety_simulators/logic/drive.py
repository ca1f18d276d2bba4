"""A drive with a safely-limited speed."""

import math
from collections.abc import Mapping

from plcsafety.project.tests import Test
from plcsafety_simulators.logic.restart import OutputStage, RestartInterlock
from plcsafety_simulators.traits import Traits

_REDUCED, _FULL = 0.5, 2.0  # of max_speed


class Drive:
    """Its program slows down within half of settle_time. `fastest` is what its speed signal can hold."""

    def __init__(self, test: Test, traits: Traits, delay: float, fastest: float) -> None:
        self._traits, self._limit, self._fastest = traits, test.limits["max_speed"], fastest
        self._settle = test.limits["settle_time"]
        self._interlock, self._stage = (
            RestartInterlock(test, traits),
            OutputStage(delay, test.limits["response_time"], traits),
        )
        self._interlock.switch_on()
        self._stage.scan(-math.inf, True)
        self._own = self._speed = self._time = self._wanted = 0.0
        self._selected_at = math.inf

    @property
    def stops(self) -> int:
        return self._stage.stops

    @property
    def timers(self) -> tuple[float, ...]:
        settled = self._selected_at + self._settle * self._traits.settle_time
        return (self._time,) if self._own != self._wanted else (*self._interlock.timers, *self._stage.timers, settled)

    def scan(self, now: float, inputs: Mapping[str, float]) -> dict[str, float]:
        traits, is_ramping = self._traits, self._own != self._wanted
        elapsed, self._time = (now - self._time) * is_ramping, now
        self._selected_at = min(self._selected_at, now) if inputs["selected"] else math.inf
        size = self._speed if traits.monitors_one_way else abs(self._speed)
        is_settled = now - self._selected_at >= self._settle * traits.settle_time
        is_clear = not (is_settled and size > self._limit * traits.max_speed)
        powered = self._stage.scan(now, self._interlock.scan(now, is_clear, bool(inputs.get("reset"))))
        self._wanted = powered * self._limit * (_REDUCED if inputs["selected"] else _FULL)
        most = elapsed * 2 * _FULL * self._limit / self._settle
        self._own = (
            self._wanted
            if abs(self._wanted - self._own) <= most
            else self._own + math.copysign(most, self._wanted - self._own)
        )
        self._speed = max(-self._fastest, min(self._own + powered * inputs.get("disturbance", 0.0), self._fastest))
        return {"speed": self._speed, "drive_power": powered}
