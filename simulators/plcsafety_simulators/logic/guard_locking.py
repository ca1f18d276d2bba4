"""Safety logic for a guard with a lock."""

import math
from collections.abc import Mapping

from plcsafety.project.tests import Test
from plcsafety_simulators.logic.restart import ROUNDING, OutputStage, RestartInterlock
from plcsafety_simulators.traits import Traits


class _UnlockTimer:
    """Runs while the output is off. After power-on it begins at zero. Times are in seconds."""

    def __init__(self, test: Test, traits: Traits) -> None:
        self._delay: float = test.limits.get("unlock_delay", 0.0) * traits.unlock_delay
        if self._delay:
            self._delay += test.limits["response_time"] * traits.unlock_margin
        self._at_restart = traits.unlock_timer_at_restart
        self._was_on = False
        self._time_left: float = self._delay
        self.deadline: float = self._delay

    def scan(self, now: float, output_on: bool) -> bool:
        """Return whether the output has been off for long enough."""
        if output_on:
            if not self._was_on:
                self._time_left = self.deadline - now
            self._was_on = True
            return False
        if self._was_on:
            self._was_on = False
            self.deadline = self._deadline_after_stop(now)
        return now >= self.deadline - ROUNDING

    def _deadline_after_stop(self, now: float) -> float:
        if self._at_restart == "pauses" and self._time_left > 0:
            return now + self._time_left
        if self._at_restart == "runs on" and self.deadline > now:
            return self.deadline
        return now + self._delay


class LockingLogic:
    """An unlock request stops the machine. The lock opens when the machine is at standstill, and the timer is over.

    A test can be without the standstill signal or the timer, and without the lock's own contact.
    With the trait `locks_out`, the request is stored until the guard has been opened.
    """

    def __init__(self, test: Test, traits: Traits, delay: float) -> None:
        self._traits = traits
        self._interlock = RestartInterlock(test, traits)
        self._stage = OutputStage(delay, test.limits["response_time"], traits)
        self._timer = _UnlockTimer(test, traits)
        self._requested_at = math.inf
        self._is_unlocked = False

    @property
    def stops(self) -> int:
        return self._stage.stops

    @property
    def timers(self) -> tuple[float, ...]:
        unlock_timer = self._requested_at + (self._traits.unlocks_after or 0.0)
        return (*self._interlock.timers, *self._stage.timers, unlock_timer, self._timer.deadline)

    def scan(self, now: float, inputs: Mapping[str, float]) -> dict[str, float]:
        traits = self._traits
        closed = bool(inputs["guard_closed"])
        locked = bool(inputs.get("guard_locked", True))
        request_stored = traits.locks_out and closed and self._requested_at < math.inf
        requested = bool(inputs["unlock_request"]) or request_stored
        self._requested_at = min(self._requested_at, now) if requested else math.inf

        stop_requested = requested and not traits.runs_while_unlocking
        clear = closed and locked and not stop_requested
        if self._stage.calls_off_stop(clear):
            self._interlock.switch_on()
        enabled = self._interlock.scan(now, clear, bool(inputs["reset"]))
        output_on = self._stage.scan(now, enabled)
        delay_is_over = self._timer.scan(now, output_on)

        if not requested:
            self._is_unlocked = False
        elif self._is_at_standstill(now, inputs):
            stays_off = delay_is_over and not self._stage.timers  # no start is still on its way
            if stays_off or traits.runs_while_unlocking:
                self._is_unlocked = True
        return {"output_on": output_on, "unlock": self._is_unlocked}

    def _is_at_standstill(self, now: float, inputs: Mapping[str, float]) -> bool:
        if self._traits.unlocks_after is None:
            return bool(inputs.get("standstill", True))
        return now - self._requested_at >= self._traits.unlocks_after
