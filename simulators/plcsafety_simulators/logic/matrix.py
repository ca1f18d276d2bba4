"""Safety logic for a cell of many guards and zones. Each zone has its own restart interlock."""

from collections.abc import Mapping
from itertools import product
from typing import NamedTuple

from plcsafety.project.tests import Test
from plcsafety_simulators.logic.restart import OutputStage, RestartInterlock
from plcsafety_simulators.traits import Traits

_TIMER_MARGIN = 1e-6  # seconds; a timer this close to now counts as due


def wiring_of(test: Test, defect: str | None) -> dict[str, set[str]] | None:
    """Return the causes of each effect, with the defect in the first place that can have it.

    Return None if no place in this matrix can have the defect.
    """
    assert isinstance(test.matrix, dict)
    wiring = {effect: {cause for cause, effects in test.matrix.items() if effect in effects} for effect in test.effects}
    if not defect:
        return wiring
    if defect == "swapped":
        for first, second in product(wiring, wiring):
            if wiring[first] != wiring[second]:
                return wiring | {first: wiring[second], second: wiring[first]}
        return None
    for cause, effect in product(test.matrix, wiring):
        has_cross = cause in wiring[effect]
        if defect == "missing" and has_cross:
            return wiring | {effect: wiring[effect] - {cause}}
        if defect == "extra" and not has_cross:
            return wiring | {effect: wiring[effect] | {cause}}
    return None


def _resets_of(test: Test, effect: str, traits: Traits) -> set[str]:
    """The roles of the buttons that restart the effect."""
    own = test.effects[effect].reset or "reset"
    if traits.resets == "shared":
        return {"reset", *(each.reset for each in test.effects.values() if each.reset)}
    if traits.resets == "the test's reset too":
        return {own, "reset"}
    return {own}


class _Zone(NamedTuple):
    effect: str
    causes: set[str]
    resets: set[str]
    interlock: RestartInterlock
    stage: OutputStage


class MatrixLogic:
    """Switches each effect off while any of its causes is tripped."""

    def __init__(self, test: Test, traits: Traits, delay: float) -> None:
        self._causes = tuple(test.matrix or ())
        self._zones: list[_Zone] = []
        default_limit = test.limits["response_time"]
        wiring = wiring_of(test, traits.cross) or wiring_of(test, None) or {}
        for effect, causes in wiring.items():
            limit = test.effects[effect].response_time or default_limit
            off_delay = max(delay + (limit - default_limit) * traits.response_time, 0.0)
            stage = OutputStage(off_delay, limit, traits, on_delay=delay)
            self._zones.append(
                _Zone(effect, causes, _resets_of(test, effect, traits), RestartInterlock(test, traits), stage)
            )
        self.timers: tuple[float, ...] = ()
        self._last_inputs: Mapping[str, float] = {}
        self._outputs: dict[str, float] = {}

    @property
    def stops(self) -> int:
        return sum(zone.stage.stops for zone in self._zones)

    def scan(self, now: float, inputs: Mapping[str, float]) -> dict[str, float]:
        # A matrix can have many zones, so they are scanned only when something can change.
        if inputs == self._last_inputs and all(timer > now + _TIMER_MARGIN for timer in self.timers):
            return self._outputs
        self._last_inputs = dict(inputs)
        tripped = {cause for cause in self._causes if not inputs[cause]}
        self._outputs = {}
        timers: set[float] = set()
        for effect, causes, resets, interlock, stage in self._zones:
            reset = any(inputs.get(role) for role in resets)
            clear = causes.isdisjoint(tripped)
            if stage.calls_off_stop(clear):
                interlock.switch_on()
            enabled = interlock.scan(now, clear, reset)
            self._outputs[effect] = stage.scan(now, enabled)
            timers.update(interlock.timers, stage.timers)
        self.timers = tuple(timer for timer in timers if timer > now - _TIMER_MARGIN)
        return self._outputs
