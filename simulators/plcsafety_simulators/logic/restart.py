"""The restart interlock, and the output stage behind it."""

import math
from collections import deque

from plcsafety.project.tests import Test
from plcsafety_simulators.traits import Traits


class RestartInterlock:
    def __init__(self, test: Test, traits: Traits) -> None:
        self._traits = traits
        self._restarts_after = 0.0 if test.restart == "automatic" else traits.restarts_after
        self._shortest = test.limits.get("reset_min_time", 0.0) * traits.reset_min_time
        self._longest = test.limits.get("reset_max_time", math.inf) * traits.reset_max_time
        self._times_pulse = bool(test.limits.keys() & {"reset_min_time", "reset_max_time"})
        self._enabled = self._reset = False
        self._requested = traits.starts_unasked_at_first
        self._pressed_at: float | None = None
        self._clear_since = math.inf

    def switch_on(self) -> None:
        """For a machine that is found running."""
        self._enabled = True

    def scan(self, now: float, clear: bool, reset: bool, may_start: bool = True) -> bool:
        traits, pressed, released = self._traits, reset and not self._reset, self._reset and not reset
        self._reset = reset
        if not clear:
            self._enabled, self._pressed_at, self._clear_since = False, None, math.inf
            self._requested |= released and traits.remembers_reset
            return reset and traits.reset_overrides_demand
        self._clear_since = min(self._clear_since, now)
        if pressed:
            self._pressed_at = now
        if traits.restart_edge == "rising" and not self._times_pulse:
            wanted = pressed
        else:
            wanted = (
                released and self._pressed_at is not None and self._shortest <= now - self._pressed_at <= self._longest
            )
        wanted |= self._requested or (reset and traits.reset_by_level)
        wanted |= self._restarts_after is not None and now - self._clear_since >= self._restarts_after
        self._requested = False
        self._enabled |= wanted and may_start
        return self._enabled

    @property
    def timers(self) -> tuple[float, ...]:
        return () if self._restarts_after is None else (self._clear_since + self._restarts_after,)


class OutputStage:
    """Filters, bus and contactors: the output follows the logic after a delay, or after `start` as it comes on."""

    def __init__(self, delay: float, limit: float, traits: Traits, start: float | None = None) -> None:
        self._start = (delay if start is None else start) + traits.start_delay
        self._delay, self._limit, self._traits = delay, limit, traits
        self._wanted = self._on = False
        self._changes: deque[tuple[float, bool]] = deque()
        self.stops = 0

    def scan(self, now: float, wanted: bool, may_be_late: bool = True) -> bool:
        if wanted != self._wanted:
            self._wanted = wanted
            self.stops += not wanted
            delay = self._start if wanted else self._delay
            if not wanted and may_be_late and self._traits.late_by and self.stops % self._traits.late_every == 0:
                delay = self._limit * (1 + self._traits.late_by)
            if not wanted and self._changes and self._changes[-1][0] > now + delay:
                self._changes.pop()  # a start that has not happened yet is called off
            self._changes.append((now + delay, wanted))
        while self._changes and self._changes[0][0] <= now + 1e-9:
            self._on = self._changes.popleft()[1]
        return self._on

    @property
    def timers(self) -> tuple[float, ...]:
        return tuple(due for due, _ in self._changes)
