"""Safety logic for controls that must be held: a two-hand control, and an enabling device."""

from collections.abc import Mapping

from plcsafety.project.tests import Test
from plcsafety_simulators.logic.restart import OutputStage
from plcsafety_simulators.traits import Traits


class _HeldLogic:
    """With `locks_out` and a reset, an error stays until everything is released and reset is pressed."""

    def __init__(self, test: Test, traits: Traits, delay: float) -> None:
        self._traits, self._stage = traits, OutputStage(delay, test.limits["response_time"], traits)
        self._locks_out = traits.locks_out and "reset" in test.signals
        self._is_armed = self._is_locked = self._was_on = False

    @property
    def stops(self) -> int:
        return self._stage.stops

    @property
    def timers(self) -> tuple[float, ...]:
        return self._stage.timers

    def _output(self, now: float, inputs: Mapping[str, float], *, released: bool, held: bool) -> dict[str, float]:
        self._is_locked |= self._locks_out and held and not self._is_armed
        self._is_locked &= not (released and inputs.get("reset"))
        self._is_armed |= released
        return {"output_on": self._stage.scan(now, held and self._is_armed and not self._is_locked)}


class TwoHandLogic(_HeldLogic):
    def __init__(self, test: Test, traits: Traits, delay: float) -> None:
        super().__init__(test, traits, delay)
        self._window = test.limits.get("synchronous_time", 0.5) * traits.synchronous_time
        self._first_at: float | None = None

    def scan(self, now: float, inputs: Mapping[str, float]) -> dict[str, float]:
        pressed = bool(inputs["button_1"]) + bool(inputs["button_2"])
        self._first_at = None if not pressed else now if self._first_at is None else self._first_at
        if pressed == 2 and not self._was_on and now - (self._first_at or now) > self._window:
            self._is_armed = False
        if pressed == 1 and self._was_on and not self._traits.restarts_half_released:
            self._is_armed = False
        self._was_on = bool(pressed) and (self._was_on or (pressed == 2 and self._is_armed))
        return self._output(now, inputs, released=not pressed, held=pressed == 2)


class EnablingLogic(_HeldLogic):
    def scan(self, now: float, inputs: Mapping[str, float]) -> dict[str, float]:
        enable, panic = bool(inputs["enable_closed"]), bool(inputs["panic_closed"])
        self._is_armed &= panic or self._traits.restarts_half_released
        return self._output(now, inputs, released=panic and not enable, held=panic and enable)
