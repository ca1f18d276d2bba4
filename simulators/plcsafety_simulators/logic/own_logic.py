"""Runs the user's own safety logic in place of the built-in models, in cycles as a PLC does."""

import math
import numbers
import traceback
from collections.abc import Callable, Collection, Mapping
from typing import Any

from plcsafety.errors import PlcSafetyError
from plcsafety.project.derived import leaf_signals
from plcsafety.project.modes import without_mode
from plcsafety.project.project import Project
from plcsafety_simulators.logic.restart import ROUNDING
from plcsafety_simulators.memory import AnyPoint

Scan = Callable[[float, dict[str, Any]], Mapping[str, Any]]
Factory = Callable[[], Scan]
CYCLE = 0.01  # seconds


class LogicFailed(PlcSafetyError):
    """The user's logic raised an exception or returned a wrong value. The run is inconclusive."""


def _failure_with_traceback(summary: str, problem: BaseException) -> LogicFailed:
    # The first frame is ours. Only the frames of the user's code are shown.
    user_frames = problem.__traceback__.tb_next if problem.__traceback__ else None
    details = "".join(traceback.format_exception(type(problem), problem, user_frames))
    return LogicFailed(f"{summary}\n{details.rstrip()}")


class OwnLogic:
    """Calls the user's scan function, and writes its results to the simulated signals.

    The function receives the signals in `inputs`. It must return those in `outputs`, and may
    return those in `optional_outputs`. An optional output can name a driven signal, whose value
    it then copies if the function does not return it.
    """

    def __init__(
        self,
        factory: Factory,
        project: Project,
        points: Mapping[str, AnyPoint],
        inputs: Collection[str],
        outputs: Collection[str],
        optional_outputs: Mapping[str, str | None],
    ) -> None:
        self._factory = factory
        self._signals = project.signals
        self._points = points
        self._inputs = inputs
        self._outputs = outputs
        self._optional_outputs = optional_outputs
        self._sources = {name: leaf_signals(name, project.signals[name]) for name in outputs}
        self._scan: Scan | None = None
        self._scan_count = 0
        self._written: dict[str, float] = {}
        self._has_failed = False

    def run(self, until: float, *, stop_at_change: bool = False) -> float | None:
        """Scan up to that time. With `stop_at_change`, end when an output changes, and return when."""
        if self._has_failed or self._scan_count * CYCLE > until + ROUNDING:
            return None
        inputs = {
            name: self._points[name].get() if name in self._points else self._signals[name].safe
            for name in self._inputs
        }
        try:
            while (now := round(self._scan_count * CYCLE, 9)) <= until + ROUNDING:
                self._scan_count += 1
                has_changed = self._write(self._outputs_at(now, inputs))
                if has_changed and stop_at_change:
                    return now
        except LogicFailed:
            # Raise only once: time must still pass while the rig is made safe.
            self._has_failed = True
            raise
        return None

    def _outputs_at(self, now: float, inputs: Mapping[str, Any]) -> dict[str, Any]:
        try:
            self._scan = self._scan or self._factory()
            returned = self._scan(now, dict(inputs))
        except (Exception, SystemExit) as problem:
            raise _failure_with_traceback(f"the logic raised an exception at {now:.2f} s.", problem) from None
        if not isinstance(returned, Mapping):
            raise LogicFailed(f"scan() returned a {type(returned).__name__}. Return a dict of the observed signals.")

        # A derived signal is returned under its own name, or under the names of all its sources.
        required: list[str] = []
        for name in self._outputs:
            required += [name] if name in returned else self._sources[name]
        for name in required:
            if name not in returned:
                raise LogicFailed(f"at {now:.2f} s scan() gave no value for '{name}'. Return every observed signal.")
        copied = {name: inputs[source] for name, source in self._optional_outputs.items() if source}
        return copied | {name: returned[name] for name in (*self._optional_outputs, *required) if name in returned}

    def _write(self, outputs: Mapping[str, Any]) -> bool:
        """Check and write the outputs. Return whether any has changed."""
        has_changed = False
        for name, value in outputs.items():
            # NumPy's bool is not a Real.
            is_number = isinstance(value, numbers.Real) or type(value).__name__ in ("bool", "bool_")
            if is_number and value == self._written.get(name):
                continue
            signal = self._signals[name]
            if not is_number or not math.isfinite(value) or (signal.is_bool and value not in (0, 1)):
                raise LogicFailed(f"scan() gave {value!r:.60} for '{name}', which is a {signal.type}.")
            self._points[name].set(value)
            self._written[name] = value
            has_changed = True
        return has_changed


def own_logic(factory: Factory, project: Project, tests: Collection[str], points: Mapping[str, AnyPoint]) -> OwnLogic:
    """Connect the user's logic to the signals of these tests."""
    # One program can serve all of a project's tests, so it receives every signal that can be driven.
    inputs = [name for name, signal in project.signals.items() if signal.safe is not None]
    outputs = []
    optional_outputs: dict[str, str | None] = dict.fromkeys(points.keys() - set(inputs))
    for test_name in tests:
        test = without_mode(project.tests[test_name])
        for role, name in test.observe.items():
            if role not in test.vocabulary.inputs:
                outputs.append(name)
            elif role not in test.drive:
                inputs += (name, *leaf_signals(name, project.signals[name]))
            elif name != test.drive[role]:
                optional_outputs[name] = test.drive[role]
    optional_outputs = {name: source for name, source in optional_outputs.items() if name not in inputs}
    # The logic may read a mode's signal. If it works the mode out itself, it may return that signal as well.
    for name in (name for test in project.tests.values() for name in test.mode):
        inputs += (name, *leaf_signals(name, project.signals[name]))
    return OwnLogic(factory, project, points, list(dict.fromkeys(inputs)), outputs, optional_outputs)
