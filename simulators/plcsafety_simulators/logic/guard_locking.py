"""Safety logic for a guard with a lock."""

import math
from collections.abc import Mapping

from plcsafety.project.tests import Test
from plcsafety_simulators.logic.restart import OutputStage, RestartInterlock
from plcsafety_simulators.traits import Traits


class LockingLogic:
    """A request stops the machine, and the lock opens once that stands. With `locks_out` it waits for a visit."""

    def __init__(self, test: Test, traits: Traits, delay: float) -> None:
        self._traits, self._interlock = traits, RestartInterlock(test, traits)
        self._stage = OutputStage(delay, test.limits["response_time"], traits)
        self._asked_at, self._is_unlocked = math.inf, False

    @property
    def stops(self) -> int:
        return self._stage.stops

    @property
    def timers(self) -> tuple[float, ...]:
        return *self._interlock.timers, *self._stage.timers, self._asked_at + (self._traits.unlocks_after or 0.0)

    def scan(self, now: float, inputs: Mapping[str, float]) -> dict[str, float]:
        traits, closed = self._traits, bool(inputs["guard_closed"])
        is_asked = bool(inputs["unlock_request"]) or (traits.locks_out and self._asked_at < math.inf and closed)
        self._asked_at = min(self._asked_at, now) if is_asked else math.inf
        is_clear = closed and bool(inputs["guard_locked"]) and (not is_asked or traits.runs_while_unlocking)
        is_on = self._stage.scan(now, self._interlock.scan(now, is_clear, bool(inputs["reset"])))
        stands = inputs["standstill"] if traits.unlocks_after is None else now - self._asked_at >= traits.unlocks_after
        is_off = (not is_on and not self._stage.timers) or traits.runs_while_unlocking
        self._is_unlocked = is_asked and (self._is_unlocked or (bool(stands) and is_off))
        return {"output_on": is_on, "unlock": self._is_unlocked}
