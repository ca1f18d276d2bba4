"""Safety logic for a mode selector."""

from collections.abc import Mapping

from plcsafety.project.tests import Test
from plcsafety_simulators.logic.restart import OutputStage, RestartInterlock
from plcsafety_simulators.traits import Traits


class SelectorLogic:
    """Runs the machine while exactly one contact is closed. Any change of the contacts needs a reset."""

    def __init__(self, test: Test, traits: Traits, delay: float) -> None:
        self._traits = traits
        self._contacts = sorted(role for role in test.signals if role.startswith("position_"))
        self._interlock = RestartInterlock(test, traits)
        self._stage = OutputStage(delay, test.limits["response_time"], traits)
        self._closed: list[str] = []
        self._ran_with: list[str] = []

    @property
    def stops(self) -> int:
        return self._stage.stops

    @property
    def timers(self) -> tuple[float, ...]:
        return (*self._interlock.timers, *self._stage.timers)

    def scan(self, now: float, inputs: Mapping[str, float]) -> dict[str, float]:
        traits = self._traits
        closed = self._closed_contacts(inputs)
        is_direct_change = len(closed) == len(self._closed) == 1
        has_changed = closed != self._closed and (traits.notices_direct_change or not is_direct_change)
        self._closed = closed

        is_valid = len(closed) == 1 or (not closed and traits.starts_without_position)
        if self._stage.calls_off_stop(closed == self._ran_with):
            self._interlock.switch_on()
            has_changed = False
        enabled = self._interlock.scan(now, is_valid and not has_changed, bool(inputs["reset"]))
        if enabled:
            self._ran_with = closed
        return {"output_on": self._stage.scan(now, enabled)}

    def _closed_contacts(self, inputs: Mapping[str, float]) -> list[str]:
        closed = [contact for contact in self._contacts if inputs[contact]]
        if self._traits.takes_first_position:
            return closed[:1]
        if self._traits.keeps_last_position and not closed:
            return self._closed
        return closed
