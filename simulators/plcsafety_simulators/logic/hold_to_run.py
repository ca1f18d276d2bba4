"""Safety logic for controls that must be held: a two-hand control, and an enabling device."""

from collections.abc import Mapping

from plcsafety.project.tests import Test
from plcsafety_simulators.logic.restart import OutputStage
from plcsafety_simulators.traits import Traits


class _HoldToRunLogic:
    """The output is on while the control is held, if the block is ready.

    A full release makes the block ready. A wrong operation makes it not ready.
    With the trait `locks_out` and a reset signal, holding the control while the block is not
    ready is an error. The error stays until the control is released and reset is pressed.
    """

    def __init__(self, test: Test, traits: Traits, delay: float) -> None:
        self._traits = traits
        self._stage = OutputStage(delay, test.limits["response_time"], traits)
        self._locks_out = traits.locks_out and "reset" in test.signals
        self._is_ready = False
        self._has_error = False

    @property
    def stops(self) -> int:
        return self._stage.stops

    @property
    def timers(self) -> tuple[float, ...]:
        return self._stage.timers

    def _output(self, now: float, inputs: Mapping[str, float], *, released: bool, held: bool) -> dict[str, float]:
        if self._stage.calls_off_stop(held):
            self._is_ready = True
        if held and not self._is_ready and self._locks_out:
            self._has_error = True
        if released:
            self._is_ready = True
            if inputs.get("reset"):
                self._has_error = False
        enabled = held and self._is_ready and not self._has_error
        return {"output_on": self._stage.scan(now, enabled)}


class TwoHandLogic(_HoldToRunLogic):
    """Both buttons must be pressed within the synchronous time, and both released before a restart."""

    def __init__(self, test: Test, traits: Traits, delay: float) -> None:
        super().__init__(test, traits, delay)
        self._synchronous_time = test.limits.get("synchronous_time", 0.5) * traits.synchronous_time
        self._first_press_at: float | None = None
        self._has_started = False  # since both buttons were last released

    def scan(self, now: float, inputs: Mapping[str, float]) -> dict[str, float]:
        buttons_pressed = bool(inputs["button_1"]) + bool(inputs["button_2"])
        if buttons_pressed == 0:
            self._first_press_at = None
            self._has_started = False
        elif self._first_press_at is None:
            self._first_press_at = now

        if buttons_pressed == 2 and not self._has_started:
            time_between_buttons = now - (self._first_press_at or now)
            if time_between_buttons > self._synchronous_time:
                self._is_ready = False
            self._has_started = self._is_ready
        elif buttons_pressed == 1 and self._has_started and not self._traits.restarts_half_released:
            self._is_ready = False
        return self._output(now, inputs, released=buttons_pressed == 0, held=buttons_pressed == 2)


class EnablingLogic(_HoldToRunLogic):
    """Only the middle position enables. After it was pressed through, the switch must be released."""

    def __init__(self, test: Test, traits: Traits, delay: float) -> None:
        super().__init__(test, traits, delay)
        self._contact_stays_open = test.return_blocked_by == "switch"

    def scan(self, now: float, inputs: Mapping[str, float]) -> dict[str, float]:
        enable_closed = bool(inputs["enable_closed"])
        pressed_through = not inputs["panic_closed"]
        if pressed_through and not self._traits.restarts_half_released:
            self._is_ready = False
        released = not enable_closed and not pressed_through
        in_the_middle = enable_closed and not pressed_through
        outputs = self._output(now, inputs, released=released, held=in_the_middle)
        if self._contact_stays_open:
            # A test that drives the switch and observes its contact sees this.
            outputs["enable_closed"] = in_the_middle and self._is_ready
        return outputs
