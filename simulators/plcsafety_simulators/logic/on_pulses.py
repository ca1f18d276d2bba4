"""An output that comes on briefly after a stop: its own light test, or a fault."""

from plcsafety_simulators.logic.restart import ROUNDING
from plcsafety_simulators.traits import Traits

_AFTER_STOP = 0.5  # seconds until the first pulse


class OnPulses:
    def __init__(self, traits: Traits) -> None:
        self._traits = traits
        self._pulses: list[tuple[float, float]] = []  # the start and the end of each
        self._was_on = False

    @property
    def timers(self) -> tuple[float, ...]:
        return tuple(edge for pulse in self._pulses for edge in pulse)

    def scan(self, now: float, is_on: bool) -> bool:
        """Return the output with its pulses."""
        traits = self._traits
        if is_on:
            self._pulses = []
        elif self._was_on:
            period = traits.on_pulse + traits.on_pulse_pause
            starts = (now + _AFTER_STOP + number * period for number in range(traits.on_pulses))
            self._pulses = [(start, start + traits.on_pulse) for start in starts]
        self._was_on = is_on
        return is_on or any(start <= now + ROUNDING < end for start, end in self._pulses)
