"""Safety logic for an emergency stop, a door or a plain curtain."""

from collections.abc import Mapping

from plcsafety.project.tests import Test
from plcsafety_simulators.restart import OutputStage, RestartInterlock
from plcsafety_simulators.traits import Traits


class StopLogic:
    def __init__(self, test: Test, traits: Traits, delay: float) -> None:
        self._traits = traits
        self._channels = ("guard_clear",) if "guard_clear" in test.signals else ("channel_1", "channel_2")
        self._interlock = RestartInterlock(test, traits)
        self._stage = OutputStage(delay, test.limits["response_time"], traits)
        self._opened: set[str] = set()

    @property
    def stops(self) -> int:
        return self._stage.stops

    @property
    def timers(self) -> tuple[float, ...]:
        return *self._interlock.timers, *self._stage.timers

    def scan(self, now: float, inputs: Mapping[str, float]) -> dict[str, float]:
        traits = self._traits
        opened = {role for role in self._channels if not inputs[role]}
        self._opened |= opened
        if not opened and (len(self._opened) == len(self._channels) or not traits.locks_out):
            self._opened.clear()
        dropped_out = bool(inputs.get("feedback_closed", True)) or not traits.checks_feedback
        enabled = self._interlock.scan(now, not self._opened, bool(inputs.get("reset")), dropped_out)
        late = traits.late_channel is None or opened == {traits.late_channel}
        return {"output_on": self._stage.scan(now, enabled, late)}
