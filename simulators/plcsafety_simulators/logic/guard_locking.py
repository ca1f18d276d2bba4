"""Safety logic for a guard with a lock."""

import math
from collections.abc import Mapping

from plcsafety.project.tests import Test
from plcsafety_simulators.logic.restart import OutputStage, RestartInterlock
from plcsafety_simulators.traits import Traits


class LockingLogic:
    """An unlock request stops the machine. The lock opens when the machine is at standstill.

    With the trait `locks_out`, the request is stored until the guard has been opened.
    """

    def __init__(self, test: Test, traits: Traits, delay: float) -> None:
        self._traits = traits
        self._interlock = RestartInterlock(test, traits)
        self._stage = OutputStage(delay, test.limits["response_time"], traits)
        self._requested_at = math.inf
        self._is_unlocked = False

    @property
    def stops(self) -> int:
        return self._stage.stops

    @property
    def timers(self) -> tuple[float, ...]:
        unlock_timer = self._requested_at + (self._traits.unlocks_after or 0.0)
        return (*self._interlock.timers, *self._stage.timers, unlock_timer)

    def scan(self, now: float, inputs: Mapping[str, float]) -> dict[str, float]:
        traits = self._traits
        closed = bool(inputs["guard_closed"])
        locked = bool(inputs["guard_locked"])
        request_stored = traits.locks_out and closed and self._requested_at < math.inf
        requested = bool(inputs["unlock_request"]) or request_stored
        self._requested_at = min(self._requested_at, now) if requested else math.inf

        stop_requested = requested and not traits.runs_while_unlocking
        clear = closed and locked and not stop_requested
        if self._stage.calls_off_stop(clear):
            self._interlock.switch_on()
        enabled = self._interlock.scan(now, clear, bool(inputs["reset"]))
        output_on = self._stage.scan(now, enabled)

        if not requested:
            self._is_unlocked = False
        elif self._is_at_standstill(now, inputs):
            stays_off = not output_on and not self._stage.timers  # no start is still on its way
            if stays_off or traits.runs_while_unlocking:
                self._is_unlocked = True
        return {"output_on": output_on, "unlock": self._is_unlocked}

    def _is_at_standstill(self, now: float, inputs: Mapping[str, float]) -> bool:
        if self._traits.unlocks_after is None:
            return bool(inputs["standstill"])
        return now - self._requested_at >= self._traits.unlocks_after
