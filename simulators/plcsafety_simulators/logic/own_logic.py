"""The user's own safety logic in place of the simulators', scanned as a PLC would scan it."""

import math
import numbers
import traceback
from collections.abc import Callable, Collection, Mapping
from typing import Any

from plcsafety.errors import PlcSafetyError
from plcsafety.project.derived import leaves
from plcsafety.project.project import Project
from plcsafety_simulators.memory import AnyPoint

Scan = Callable[[float, dict[str, Any]], Mapping[str, Any]]
Factory = Callable[[], Scan]
CYCLE = 0.01


class LogicFailed(PlcSafetyError):
    """The run ends here, and is inconclusive."""


def _failed(what: str, problem: BaseException) -> LogicFailed:
    inside = problem.__traceback__.tb_next if problem.__traceback__ else None
    return LogicFailed(f"{what}\n{''.join(traceback.format_exception(type(problem), problem, inside)).rstrip()}")


class OwnLogic:
    """`inputs` are the signals that it is given. It owes the `outputs`, and may also give the `echoes`.

    An echo that names a driven signal follows it, unless the logic gives it.
    """

    def __init__(
        self,
        factory: Factory,
        project: Project,
        points: Mapping[str, AnyPoint],
        inputs: Collection[str],
        outputs: Collection[str],
        echoes: Mapping[str, str | None],
    ) -> None:
        self._factory, self._signals, self._points = factory, project.signals, points
        self._inputs, self._outputs, self._echoes = inputs, outputs, echoes
        self._leaves = {name: leaves(name, project.signals[name]) for name in outputs}
        self._scan: Scan | None = None
        self._scans, self._shown, self._has_failed = 0, dict[str, float](), False

    def run(self, until: float, *, stop_at_change: bool = False) -> float | None:
        """Scan up to that time. With `stop_at_change`, end early where an output changes, and return when."""
        if self._has_failed or self._scans * CYCLE > until + 1e-9:
            return None
        inputs = {
            name: self._points[name].get() if name in self._points else self._signals[name].safe
            for name in self._inputs
        }
        try:
            while (now := round(self._scans * CYCLE, 9)) <= until + 1e-9:
                self._scans += 1
                if self._show(self._outputs_at(now, inputs)) and stop_at_change:
                    return now
        except LogicFailed:
            self._has_failed = True  # once is enough, and the rig has still to be made safe
            raise
        return None

    def _outputs_at(self, now: float, inputs: Mapping[str, Any]) -> dict[str, Any]:
        try:
            self._scan = self._scan or self._factory()
            given = self._scan(now, dict(inputs))
        except (Exception, SystemExit) as problem:
            raise _failed(f"the logic raised an exception at {now:.2f} s.", problem) from None
        if not isinstance(given, Mapping):
            raise LogicFailed(f"scan() returned a {type(given).__name__}. Return a dict of the observed signals.")
        # A derived signal is given by its own name, or by those of all its sources.
        owed = [each for name in self._outputs for each in ([name] if name in given else self._leaves[name])]
        if missing := [name for name in owed if name not in given]:
            raise LogicFailed(f"at {now:.2f} s scan() gave no value for '{missing[0]}'. Return every observed signal.")
        echoed = {name: inputs[source] for name, source in self._echoes.items() if source}
        return echoed | {name: given[name] for name in (*self._echoes, *owed) if name in given}

    def _show(self, outputs: Mapping[str, Any]) -> bool:
        changed = False
        for name, value in outputs.items():
            is_number = isinstance(value, numbers.Real) or type(value).__name__ in ("bool", "bool_")
            if is_number and value == self._shown.get(name):
                continue
            if not is_number or not math.isfinite(value) or (self._signals[name].is_bool and value not in (0, 1)):
                raise LogicFailed(f"scan() gave {value!r:.60} for '{name}', which is a {self._signals[name].type}.")
            self._points[name].set(value)
            self._shown[name], changed = value, True
        return changed


def own_logic(factory: Factory, project: Project, tests: Collection[str], points: Mapping[str, AnyPoint]) -> OwnLogic:
    """One program can serve all of a project's tests, so it is given every signal that can be driven."""
    inputs = [name for name, signal in project.signals.items() if signal.safe is not None]
    outputs, echoes = [], dict[str, str | None].fromkeys(points.keys() - {*inputs})
    for test in (project.tests[name] for name in tests):
        for role, name in test.observe.items():
            if role not in test.vocabulary.inputs:
                outputs.append(name)
            elif role not in test.drive:
                inputs += (name, *leaves(name, project.signals[name]))
            elif name != test.drive[role]:
                echoes[name] = test.drive[role]
    echoes = {name: source for name, source in echoes.items() if name not in inputs}
    return OwnLogic(factory, project, points, list(dict.fromkeys(inputs)), outputs, echoes)
