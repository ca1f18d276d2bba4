"""Times the contactors' feedback loop."""

import math

from plcsafety.project.tests import Test
from plcsafety_simulators.traits import Traits


class FeedbackTimer:
    """A loop that stays closed for too long while the output is on is a fault, until a reset or a new demand."""

    def __init__(self, test: Test, traits: Traits) -> None:
        self._time: float = test.limits.get("feedback_time", math.inf) * traits.feedback_time
        self._fault_lasts = math.inf if traits.stores_feedback_fault else test.limits["response_time"] / 4
        self._fault_begins = math.inf
        self._fault_ends = -math.inf
        self._last_reset = False

    @property
    def timers(self) -> tuple[float, ...]:
        return self._fault_begins, self._fault_ends

    def has_fault(self, now: float, clear: bool, reset: bool, may_start: bool) -> bool:
        pressed = reset and not self._last_reset
        self._last_reset = reset
        if (pressed and may_start) or not clear:
            self._fault_ends = -math.inf
        if now >= self._fault_begins:
            self._fault_ends = now + self._fault_lasts
        return now < self._fault_ends

    def follow(self, now: float, is_on_with_loop_closed: bool) -> None:
        if is_on_with_loop_closed:
            self._fault_begins = min(self._fault_begins, now + self._time)
        else:
            self._fault_begins = math.inf
