"""One test's logic, wired to its signals with the delays that their update times allow."""

import math
from collections import deque
from collections.abc import Callable, Mapping
from typing import Protocol

from plcsafety.project.project import Project
from plcsafety.project.tests import Test
from plcsafety.project.vocabulary import response_time
from plcsafety_simulators.logic.drive import Drive
from plcsafety_simulators.logic.guard_locking import LockingLogic
from plcsafety_simulators.logic.hold_to_run import EnablingLogic, TwoHandLogic
from plcsafety_simulators.logic.matrix import MatrixLogic
from plcsafety_simulators.logic.muting import MutingLogic
from plcsafety_simulators.logic.robot import Robot
from plcsafety_simulators.logic.stop import StopLogic
from plcsafety_simulators.memory import AnyPoint
from plcsafety_simulators.traits import Traits

Pending = dict[str, deque[tuple[float, float]]]
_RESTING_TRUE = (
    *("curtain_clear", "guard_clear", "channel_1", "channel_2", "feedback_closed", "muting_enable"),
    *("panic_closed", "guard_closed", "guard_locked"),
)


class Logic(Protocol):
    @property
    def stops(self) -> int: ...

    @property
    def timers(self) -> tuple[float, ...]:
        """The times at which it may change of itself. Until the next of them, only an input can change it."""

    def scan(self, now: float, inputs: Mapping[str, float]) -> dict[str, float]: ...


_LOGIC: dict[str, Callable[[Test, Traits, float], Logic]] = {
    "muting": MutingLogic,
    "stop": StopLogic,
    "two_hand": TwoHandLogic,
    "enabling": EnablingLogic,
    "guard_locking": LockingLogic,
    "matrix": MatrixLogic,
}


def _logic(test: Test, traits: Traits, lag: float, points: Mapping[str, AnyPoint]) -> Logic:
    delay = max(test.limits["response_time"] - lag, 0.0) * traits.response_time
    if test.procedure in _LOGIC:
        return _LOGIC[test.procedure](test, traits, delay)
    if test.procedure == "limited_speed":
        return Drive(test, traits, delay, points[test.observe["speed"]].largest)
    cruise = min(max(250.0, 20 * test.limits["standstill_speed"]), points[test.observe["speed"]].largest)
    track = min(2000.0, points[test.observe["position"]].largest / 2) if "position" in test.observe else 2000.0
    return Robot(test, traits, delay, lag, cruise, track)


class Machine:
    def __init__(self, project: Project, test: Test, traits: Traits, points: Mapping[str, AnyPoint]) -> None:
        inputs = test.signals.keys() & {*test.vocabulary.inputs}
        sources = {**test.observe, **test.drive}
        self._traits = traits
        self.inputs = {role: points[signal] for role, signal in sources.items() if role in inputs}
        # An input that is both driven and observed is shown back on its observed signal.
        self.outputs = {r: s for r, s in test.observe.items() if r not in inputs or s != sources[r]}
        self._echoes = bool(self.outputs.keys() & inputs)
        lags = {
            signal: project.signals[signal].update_time or 0.0 for signal in (*sources.values(), *self.outputs.values())
        }
        self._input_delay = {role: lags[sources[role]] / 2 for role in self.inputs}
        self._output_delay = {role: lags[signal] / 2 for role, signal in self.outputs.items()}
        lag = 2 * (max(self._input_delay.values()) + max(self._output_delay.values()))
        self.logic = _logic(test, traits, lag, points)
        quickest = response_time(test)
        self._cycle = max(quickest - lag, quickest / 5) * traits.scan_cycle
        self._scans = 0
        self._busy_until = 3 * self._cycle
        for role, point in self.inputs.items():
            if project.signals[sources[role]].safe is None:
                point.set(role in (test.matrix or _RESTING_TRUE))
        self._seen = {role: point.get() for role, point in self.inputs.items()}
        self._arriving: Pending = {}
        self._sensed = dict(self._seen)
        self._given: dict[str, float] = {}
        self._leaving: Pending = {role: deque() for role in self.outputs}
        self.shown: dict[str, float] = {}

    def sense(self, now: float) -> None:
        """Take note of inputs that have been written."""
        for role, point in self.inputs.items():
            if (value := point.get()) != self._sensed[role]:
                self._sensed[role] = value
                self._busy_until = max(self._busy_until, now + self._input_delay[role] + 3 * self._cycle)
                self._arriving.setdefault(role, deque()).append((now + self._input_delay[role], value))

    def quiet_until(self) -> float:
        """Unless an input is written, no scan before this time changes anything."""
        now = self._scans * self._cycle
        if now <= self._busy_until or any(self._leaving.values()):
            return now
        return min((timer for timer in self.logic.timers if timer > now - 3 * self._cycle), default=math.inf)

    def advance(self, until: float) -> None:
        self._scans = max(self._scans, int(min(until, self.quiet_until()) / self._cycle) - 1)
        while (now := self._scans * self._cycle) <= until:
            self._scans += 1
            if self._arriving:
                _deliver(self._arriving, now, self._seen)
                self._arriving = {role: queue for role, queue in self._arriving.items() if queue}
            given = self.logic.scan(now, self._wired(self._seen))
            for role, queue in self._leaving.items() if self._echoes or given != self._given else ():
                value = self._traits.stuck.get(role, given[role] if role in given else self._seen[role])
                if value != self._given.get(role):
                    self._given[role] = value
                    queue.append((now + self._output_delay[role] if now else now, value))
        _deliver(self._leaving, until, self.shown)

    def _wired(self, inputs: dict[str, float]) -> Mapping[str, float]:
        traits = self._traits
        if traits.bridged:
            inputs = inputs | dict.fromkeys(traits.bridged, any(inputs[role] for role in traits.bridged))
        return {**inputs, **traits.stuck} if traits.stuck else inputs


def _deliver(pending: Pending, now: float, into: dict[str, float]) -> None:
    for role, queue in pending.items():
        while queue and queue[0][0] <= now + 1e-9:
            into[role] = queue.popleft()[1]
