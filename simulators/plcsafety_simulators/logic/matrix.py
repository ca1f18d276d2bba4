"""Safety logic for a cell of many guards and zones. Each zone has its own restart interlock."""

from collections.abc import Mapping

from plcsafety.project.tests import Test
from plcsafety_simulators.logic.restart import OutputStage, RestartInterlock
from plcsafety_simulators.traits import Traits


def wiring_of(test: Test, defect: str | None) -> dict[str, set[str]] | None:
    """Each effect and its causes, with the defect at the first place that can have it. None if there is none."""
    assert isinstance(test.matrix, dict)
    causes = {effect: {cause for cause, effects in test.matrix.items() if effect in effects} for effect in test.effects}
    cells = ((cause, effect) for cause in test.matrix for effect in causes)
    if defect == "swapped":
        pairs = ((first, second) for first in causes for second in causes if causes[first] != causes[second])
        return next((causes | {first: causes[second], second: causes[first]} for first, second in pairs), None)
    if defect:
        places = ((cause, effect) for cause, effect in cells if (cause in causes[effect]) == (defect == "missing"))
        return next((causes | {effect: causes[effect] ^ {cause}} for cause, effect in places), None)
    return causes


class MatrixLogic:
    def __init__(self, test: Test, traits: Traits, delay: float) -> None:
        usual, self._causes = test.limits["response_time"], tuple(test.matrix or ())
        self._zones = []
        for effect, causes in (wiring_of(test, traits.cross) or wiring_of(test, None) or {}).items():
            limit = test.effects[effect].response_time or usual
            stage = OutputStage(max(delay + (limit - usual) * traits.response_time, 0.0), limit, traits, start=delay)
            self._zones.append((effect, causes, RestartInterlock(test, traits), stage))
        self.timers: tuple[float, ...] = ()
        self._inputs: Mapping[str, float] = {}
        self._outputs: dict[str, float] = {}

    @property
    def stops(self) -> int:
        return sum(stage.stops for *_, stage in self._zones)

    def scan(self, now: float, inputs: Mapping[str, float]) -> dict[str, float]:
        if inputs == self._inputs and all(timer > now + 1e-6 for timer in self.timers):
            return self._outputs
        tripped, reset = {cause for cause in self._causes if not inputs[cause]}, bool(inputs.get("reset"))
        self._inputs = dict(inputs)
        self._outputs = {
            effect: stage.scan(now, interlock.scan(now, causes.isdisjoint(tripped), reset))
            for effect, causes, interlock, stage in self._zones
        }
        timers = {timer for *_, interlock, stage in self._zones for timer in (*interlock.timers, *stage.timers)}
        self.timers = tuple(timer for timer in timers if timer > now - 1e-6)
        return self._outputs
