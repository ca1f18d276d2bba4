"""The restart interlock, and the output stage behind it."""

import math
from collections import deque

from plcsafety.project.tests import Test
from plcsafety_simulators.traits import Traits

ROUNDING = 1e-9  # seconds; two times that are closer than this are equal


class RestartInterlock:
    """Switches off on a demand, and stays off until a valid reset after the demand has ended."""

    def __init__(self, test: Test, traits: Traits) -> None:
        self._traits = traits
        self._restarts_after = 0.0 if test.restart == "automatic" else traits.restarts_after
        self._shortest_pulse: float = test.limits.get("reset_min_time", 0.0) * traits.reset_min_time
        self._longest_pulse: float = test.limits.get("reset_max_time", math.inf) * traits.reset_max_time
        # The length of a pulse is known only at its falling edge.
        is_pulse_timed = "reset_min_time" in test.limits or "reset_max_time" in test.limits
        self._starts_on_press = traits.restart_edge == "rising" and not is_pulse_timed

        self._enabled = False
        self._last_reset = False
        self._start_stored = traits.starts_unasked_at_first
        self._pressed_at: float | None = None
        self._clear_since = math.inf

    @property
    def timers(self) -> tuple[float, ...]:
        if self._restarts_after is None:
            return ()
        return (self._clear_since + self._restarts_after,)

    def switch_on(self) -> None:
        """Enable it with no reset, for a machine that is already running when the test begins."""
        self._enabled = True

    def scan(self, now: float, clear: bool, reset: bool, may_start: bool = True) -> bool:
        """Return whether the machine may run.

        `clear` is true while there is no demand. `may_start` can block a start, but stops nothing.
        """
        traits = self._traits
        pressed = reset and not self._last_reset
        released = self._last_reset and not reset
        self._last_reset = reset

        if not clear:
            self._enabled = False
            self._pressed_at = None  # a press that began before the end of the demand is invalid
            self._clear_since = math.inf
            if released and traits.remembers_reset:
                self._start_stored = True
            return reset and traits.reset_overrides_demand

        self._clear_since = min(self._clear_since, now)
        if pressed:
            self._pressed_at = now
        by_edge = pressed if self._starts_on_press else released and self._is_valid_pulse(now)
        by_level = reset and traits.reset_by_level
        by_timer = self._restarts_after is not None and now - self._clear_since >= self._restarts_after
        if may_start and (by_edge or by_level or by_timer or self._start_stored):
            self._enabled = True
        self._start_stored = False
        return self._enabled

    def _is_valid_pulse(self, now: float) -> bool:
        if self._pressed_at is None:
            return False
        return self._shortest_pulse <= now - self._pressed_at <= self._longest_pulse


class OutputStage:
    """The filters, the bus and the contactors: the output follows the logic after a delay.

    All times are in seconds. `delay` applies to both edges, unless `on_delay` is given.
    `limit` is the permitted response time, which a late stop exceeds.
    """

    def __init__(self, delay: float, limit: float, traits: Traits, on_delay: float | None = None) -> None:
        self._traits = traits
        self._limit = limit
        self._off_delay = delay
        self._on_delay = (delay if on_delay is None else on_delay) + traits.start_delay

        self._commanded = False
        self._is_on = False
        self._pending: deque[tuple[float, bool]] = deque()  # when the output changes, and to what
        self.stops = 0

    @property
    def timers(self) -> tuple[float, ...]:
        return tuple(due for due, _ in self._pending)

    def scan(self, now: float, commanded: bool, may_be_late: bool = True) -> bool:
        """Return whether the output is on."""
        if commanded != self._commanded:
            self._commanded = commanded
            if commanded:
                self._pending.append((now + self._on_delay, True))
            else:
                self._schedule_stop(now, may_be_late)
        while self._pending and self._pending[0][0] <= now + ROUNDING:
            _, self._is_on = self._pending.popleft()
        return self._is_on

    def calls_off_stop(self, demand_has_ended: bool) -> bool:
        """With the trait of that name: forget a stop that has not come yet. Return whether there was one."""
        if not (self._traits.calls_off_stop and demand_has_ended and self._is_on and not self._commanded):
            return False
        self._pending.clear()
        self._commanded = True
        return True

    def _schedule_stop(self, now: float, may_be_late: bool) -> None:
        traits = self._traits
        self.stops += 1
        delay = self._off_delay
        if may_be_late and traits.late_by and self.stops % traits.late_every == 0:
            delay = self._limit * (1 + traits.late_by)
        if self._pending and self._pending[-1][0] > now + delay:
            self._pending.pop()  # cancel a start that would come after this stop
        self._pending.append((now + delay, False))
