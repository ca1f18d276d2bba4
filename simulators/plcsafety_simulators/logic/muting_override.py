"""The override of a light curtain with muting, and the two ways of holding it."""

import math

from plcsafety.project.tests import Test
from plcsafety_simulators.traits import Traits


class OverrideBlock:
    """The override works only while it is held and a sensor is covered, and for a limited time."""

    def __init__(self, test: Test, traits: Traits) -> None:
        self._traits = traits
        self._max_time = test.limits.get("max_override_time", math.inf) * traits.max_override_time
        self._held_since: float | None = None

    @property
    def timers(self) -> tuple[float, ...]:
        if self._held_since is None:
            return ()
        return (self._held_since + self._max_time,)

    def scan(self, now: float, held: bool, has_load: bool) -> bool:
        """Return whether the override is active."""
        is_latched = self._traits.override_latches and has_load
        if held and self._held_since is None:
            self._held_since = now
        elif not held and not is_latched:
            self._held_since = None

        if self._held_since is None or now - self._held_since > self._max_time:
            return False
        return has_load or self._traits.override_without_load


class DoublePress:
    """Reset holds the override if it was also pressed shortly before."""

    def __init__(self, traits: Traits) -> None:
        self._traits = traits
        self._was_pressed = False
        self._last_press = -math.inf
        self._is_second = False

    def scan(self, now: float, pressed: bool) -> bool:
        """Return whether a second press is held."""
        if pressed and not self._was_pressed:
            self._is_second = now - self._last_press <= self._traits.double_reset_time
            self._last_press = now
        self._was_pressed = pressed
        return pressed and (self._is_second or self._traits.single_reset_overrides)
