"""The simulated cell without its sockets: memories, machines and time."""

import math
import threading
import time
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager

from plcsafety.project.derived import Derived
from plcsafety.project.devices import Signal
from plcsafety.project.project import Project
from plcsafety_simulators.logic.own_logic import own_logic
from plcsafety_simulators.machine import Machine
from plcsafety_simulators.memory import AnyPoint, DerivedPoint, Point, new_memory
from plcsafety_simulators.traits import Traits

_INSTANT = 1e-6


class Plant:
    """Also the bench's clock. In real time the machines catch up whenever a device is asked something."""

    def __init__(
        self, project: Project, devices: Collection[str], tests: Collection[str], traits: Traits, stepped: bool
    ) -> None:
        self.stepped, self.traits = stepped, traits
        self.memories = {name: new_memory() for name in devices}
        self.points: dict[str, AnyPoint] = {}
        for name, signal in project.signals.items():
            if signal.device in devices and not signal.formula:
                device, profile = project.devices[signal.device], project.profiles.get(signal.device)
                low_first = (device.word_order or (profile.word_order if profile else "big")) == "little"
                swapped = (device.byte_order or (profile.byte_order if profile else "big")) == "little"
                self.points[name] = point = Point(
                    signal, device.connector, self.memories[signal.device], low_first, swapped
                )
                if signal.safe is not None or signal.is_bool:
                    point.set(signal.safe or False)
        for name, signal in project.signals.items():
            if signal.formula and {*project.devices_for([name])} <= {*devices}:
                self.points[name] = self._point(name, signal)
        self._own_logic = traits.logic and own_logic(traits.logic, project, tests, self.points)
        self._machines = [
            Machine(project, project.tests[name], traits, self.points) for name in tests if not traits.logic
        ]
        self._outputs = {signal for machine in self._machines for signal in machine.outputs.values()}
        observed = [(project.tests[name], *pair) for name in tests for pair in project.tests[name].observe.items()]
        self._observed_inputs = [
            self.points[signal]
            for test, role, signal in observed
            if role in test.vocabulary.inputs and signal in self.points
        ]
        self._acted_on: list[float] = []
        self._answering = project.devices_for(self._outputs)
        self._outage_length = 4 * max(
            (project.tests[name].limits.get("response_time", 0.0) for name in tests), default=0.0
        )
        self._outage_from: float | None = None
        self._stops = 0
        self._published: dict[str, float] = {}
        self._lock = threading.RLock()
        self._time, self._origin = 0.0, time.perf_counter()

    def _point(self, name: str, signal: Signal) -> AnyPoint:
        if isinstance(signal, Derived):
            return DerivedPoint(signal, [self._point(*source) for source in signal.sources.items()])
        return self.points[name]

    def now(self) -> float:
        return self._time if self.stepped else time.perf_counter() - self._origin

    def sleep(self, seconds: float) -> None:
        if self._own_logic:
            with self._lock:
                self._own_logic.run(self._time + seconds)
        self._time += seconds

    def step(self, most: float, usual: float) -> float:
        began, acted_on = self._time, [point.get() for point in self._observed_inputs]
        if acted_on != self._acted_on:  # a change that no sample has shown yet
            self._acted_on = acted_on
            self.sleep(min(most, usual))
            return began
        if self._own_logic:
            with self._lock:
                changed_at = self._own_logic.run(began + most, stop_at_change=True)
            self._time = began + most if changed_at is None else max(changed_at, began)
            return self._time - _INSTANT
        with self._lock:
            before = [dict(machine.shown) for machine in self._machines]
            while True:
                unchanged, end = self._time, began + most
                self._advance(unchanged)
                until = min((machine.quiet_until() for machine in self._machines), default=math.inf)
                quiet = 0.0 if self.traits.outage else until - unchanged - usual
                self._time = min(unchanged + max(quiet, usual), end)
                self._advance(self._time)
                if self.traits.outage or before != [machine.shown for machine in self._machines]:
                    return unchanged
                if self._time >= end:
                    return end

    @contextmanager
    def access(self, *, writing: bool = False) -> Iterator[None]:
        """Around every use of a memory."""
        with self._lock:
            now = self.now()
            self._advance(now)
            yield
            for machine in self._machines if writing else ():
                machine.sense(now)

    def _advance(self, now: float) -> None:
        if self.traits.cpu == "stop":
            return
        shown: dict[str, float] = {}
        for machine in self._machines:
            machine.advance(now)
            for role, value in machine.shown.items():
                # Where functions share an output, it is on only if all of them allow it.
                signal = machine.outputs[role]
                shown[signal] = min(value, shown[signal], key=abs) if signal in shown else value
        for signal, value in shown.items():
            if self._published.get(signal) != value:
                self.points[signal].set(value)
        self._published = shown
        if self.traits.outage and (stops := sum(machine.logic.stops for machine in self._machines)) > self._stops:
            self._outage_from, self._stops = now, stops

    def is_cut_off(self, device: str) -> bool:
        began = self._outage_from
        return began is not None and device in self._answering and self.now() < began + self._outage_length

    def act(self, values: Mapping[str, float]) -> None:
        """Do what an operator would: change these signals at the machine itself."""
        with self.access(writing=True):
            for signal, value in values.items():
                self.points[signal].set(value)
