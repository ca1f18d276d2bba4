"""The hold of exit-only muting, which lets the end of a load pass after it has left the sensors."""

from plcsafety.project.tests import Test
from plcsafety_simulators.traits import Traits


class HoldBlock:
    """It follows the muting block, and keeps the curtain muted when that block's sensors let go."""

    def __init__(self, test: Test, traits: Traits) -> None:
        self._traits = traits
        self._hold_time: float = test.limits["hold_time"] * traits.hold_time
        self._starts_at_last_sensor = test.muting_ends == "last-sensor"
        self._is_active = False
        self._has_entered = False
        self._began: float | None = None
        self._last_covered: set[int] = set()

    @property
    def timers(self) -> tuple[float, ...]:
        return () if self._began is None else (self._began + self._hold_time,)

    def scan(self, now: float, muted: bool, covered: set[int], clear: bool, time_is_up: bool) -> bool:
        """Return whether it is muted. `muted` and `time_is_up` are the muting block's."""
        has_changed = covered != self._last_covered
        self._last_covered = covered
        if muted and not self._is_active:
            self._is_active = True
            self._has_entered = False
        if not self._is_active:
            return False

        self._has_entered |= not clear
        if muted and (len(covered) == 2 or self._starts_at_last_sensor):
            self._began = None
        elif self._began is None or (self._traits.hold_restarts and has_changed):
            self._began = now
        if muted or self._began is None:
            return True

        has_passed = self._has_entered and clear and not self._traits.hold_ignores_field
        if has_passed or time_is_up or now - self._began > self._hold_time:
            self._is_active = False
            self._began = None
        return self._is_active
