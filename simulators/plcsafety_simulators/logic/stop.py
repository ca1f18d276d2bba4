"""Safety logic for an emergency stop, a door or a light curtain without muting."""

import math
from collections.abc import Mapping

from plcsafety.project.tests import Test
from plcsafety_simulators.logic.feedback import FeedbackTimer
from plcsafety_simulators.logic.on_pulses import OnPulses
from plcsafety_simulators.logic.restart import OutputStage, RestartInterlock
from plcsafety_simulators.traits import Traits


class StopLogic:
    """Stops the machine when any channel opens.

    If two channels differ for longer than the discrepancy time, that is a channel fault.
    The fault blocks a restart until both channels have been open together.
    """

    def __init__(self, test: Test, traits: Traits, delay: float) -> None:
        self._traits = traits
        self._channels = ("guard_clear",) if "guard_clear" in test.signals else ("channel_1", "channel_2")
        self._discrepancy_time = math.inf
        if test.channel_monitoring and traits.checks_channels:
            self._discrepancy_time = test.limits.get("discrepancy_time", 1.0)
        self._interlock = RestartInterlock(test, traits)
        self._stage = OutputStage(delay, test.limits["response_time"], traits)
        self._feedback = FeedbackTimer(test, traits)
        self._on_pulses = OnPulses(traits)

        self._opened_in_demand: set[str] = set()  # empty when there is no demand
        self._differ_since: float | None = None
        self._has_channel_fault = False
        self._runs_half_closed = False

    @property
    def stops(self) -> int:
        return self._stage.stops

    @property
    def timers(self) -> tuple[float, ...]:
        timers = (*self._interlock.timers, *self._stage.timers, *self._feedback.timers, *self._on_pulses.timers)
        if self._differ_since is None:
            return timers
        return (*timers, self._differ_since + self._discrepancy_time)

    def scan(self, now: float, inputs: Mapping[str, float]) -> dict[str, float]:
        traits = self._traits
        open_channels = {role for role in self._channels if not inputs[role]}
        self._monitor_discrepancy(now, open_channels)
        self._follow_demand(open_channels)

        no_demand = not self._opened_in_demand or self._runs_half_closed
        clear = no_demand and not self._has_channel_fault
        loop_closed = bool(inputs.get("feedback_closed", True))
        feedback_ok = loop_closed or not traits.checks_feedback
        reset = bool(inputs.get("reset"))
        if self._stage.calls_off_stop(clear):
            self._interlock.switch_on()
        enabled = self._interlock.scan(now, clear, reset, may_start=feedback_ok)
        enabled &= not self._feedback.has_fault(now, clear, reset, may_start=feedback_ok)
        may_be_late = traits.late_channel is None or open_channels == {traits.late_channel}
        is_on = self._stage.scan(now, enabled, may_be_late)
        self._feedback.follow(now, is_on and enabled and loop_closed)
        return {"output_on": self._on_pulses.scan(now, is_on)}

    def _monitor_discrepancy(self, now: float, open_channels: set[str]) -> None:
        if len(open_channels) == len(self._channels):
            self._differ_since = None
            self._has_channel_fault = False
        elif not open_channels:
            self._differ_since = None
        elif self._differ_since is None:
            self._differ_since = now
        if self._differ_since is not None and now - self._differ_since > self._discrepancy_time:
            self._has_channel_fault = True

    def _follow_demand(self, open_channels: set[str]) -> None:
        channels_differ = 0 < len(open_channels) < len(self._channels)
        all_have_opened = len(self._opened_in_demand) == len(self._channels)
        if not channels_differ:
            self._runs_half_closed = False
        elif all_have_opened and self._traits.runs_on_one_channel:
            self._runs_half_closed = True

        if open_channels:
            self._opened_in_demand |= open_channels
        elif all_have_opened or not self._traits.locks_out:
            self._opened_in_demand.clear()
