"""Safety logic for an emergency stop, a door or a plain curtain."""

import math
from collections.abc import Mapping

from plcsafety.project.tests import Test
from plcsafety_simulators.logic.restart import OutputStage, RestartInterlock
from plcsafety_simulators.traits import Traits


class StopLogic:
    def __init__(self, test: Test, traits: Traits, delay: float) -> None:
        self._traits = traits
        self._channels = ("guard_clear",) if "guard_clear" in test.signals else ("channel_1", "channel_2")
        self._interlock = RestartInterlock(test, traits)
        self._stage = OutputStage(delay, test.limits["response_time"], traits)
        self._opened: set[str] = set()
        self._window = (
            test.limits.get("discrepancy_time", 1.0) if test.channel_monitoring and traits.checks_channels else math.inf
        )
        self._apart_since: float | None = None
        self._faulty = self._half_closed = False

    @property
    def stops(self) -> int:
        return self._stage.stops

    @property
    def timers(self) -> tuple[float, ...]:
        return (
            *self._interlock.timers,
            *self._stage.timers,
            *([] if self._apart_since is None else [self._apart_since + self._window]),
        )

    def scan(self, now: float, inputs: Mapping[str, float]) -> dict[str, float]:
        traits = self._traits
        opened = {role for role in self._channels if not inputs[role]}
        all_open = len(opened) == len(self._channels)
        if not opened or all_open:
            self._apart_since = None
        elif self._apart_since is None:
            self._apart_since = now
        too_long = self._apart_since is not None and now - self._apart_since > self._window
        self._faulty = (self._faulty or too_long) and not all_open
        if traits.runs_on_one_channel and len(self._opened) == len(self._channels) and not all_open:
            self._half_closed = True
        self._half_closed &= bool(opened) and not all_open
        self._opened |= opened
        if not opened and (len(self._opened) == len(self._channels) or not traits.locks_out):
            self._opened.clear()
        dropped_out = bool(inputs.get("feedback_closed", True)) or not traits.checks_feedback
        enabled = self._interlock.scan(
            now, (not self._opened or self._half_closed) and not self._faulty, bool(inputs.get("reset")), dropped_out
        )
        late = traits.late_channel is None or opened == {traits.late_channel}
        return {"output_on": self._stage.scan(now, enabled, late)}
