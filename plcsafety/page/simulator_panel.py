"""A simulated cell that is worked by hand. Its controls reach the simulators' memory, and never a socket."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from typing import Any

from plcsafety.errors import InputError
from plcsafety.language.translation import translate_text
from plcsafety.project.project import Project
from plcsafety.project.tests import Test
from plcsafety.runs.simulation import cell_of, traits_for
from plcsafety_rigs.procedure import procedure_of
from plcsafety_rigs.procedures.common.machine import valid_pulse
from plcsafety_simulators.cell import simulated_tests
from plcsafety_simulators.faults import FAULTS

_PAIRS = {"both channels closed": ("channel_1", "channel_2"), "both buttons": ("button_1", "button_2")}
_PUSH = 1.6  # times the speed limit


@dataclass(frozen=True, slots=True)
class Control:
    """It gives its signals the value `on`, or zero. With a `pulse` it is a button that lets go after so long."""

    label: str
    signals: Sequence[str]
    rests_on: bool = False
    on: float = 1.0
    pulse: float = 0.0


def _controls(test: Test) -> Iterator[Control]:
    procedure, sources = procedure_of(test), {**test.observe, **test.drive}
    roles = [role for role in procedure.vocabulary.inputs if role in sources]
    is_held = test.procedure in ("two_hand", "enabling")
    rest = {role: bool(procedure.idle.get(role, not is_held or role == "panic_closed")) for role in roles}
    for label, pair in _PAIRS.items():
        if rest.keys() >= {*pair} and not test.matrix:
            yield Control(label, [sources[role] for role in pair], rest[pair[0]])
    for role in roles:
        if role in procedure.vocabulary.analog:
            limit = test.limits.get("max_speed") or test.limits["standstill_speed"]
            yield Control("force the axis", [sources[role]], on=_PUSH * limit)
        elif role == "reset":
            yield Control("press reset", [sources[role]], pulse=valid_pulse(test, 1.25 * test.limits["response_time"]))
            yield Control("hold reset", [sources[role]])
        else:
            yield Control(role if test.matrix else role.replace("_", " "), [sources[role]], rest[role])


class SimulatorPanel:
    """`served` is the project pointed at the simulators."""

    def __init__(self, project: Project, fault: str | None) -> None:
        if not project.devices:
            raise InputError(f"{project.path}: the project has no devices to simulate. Add them under 'devices'.")
        self._project, self._tests, self._stack = project, simulated_tests(project), ExitStack()
        self._controls = {name: list(_controls(project.tests[name])) for name in self._tests}
        self._faults: list[dict[str, Any]] = []
        for each in FAULTS.values():
            with suppress(InputError):
                traits_for(project, each.name, self._tests)
                tests = [
                    name for name in self._tests if each.shows_in(project.tests[name]) or not each.scope.procedures
                ]
                self._faults.append({"name": each.name, "description": each.description, "tests": tests})
        self.rebuild(fault)

    def rebuild(self, fault: str | None) -> None:
        """A new machine with that fault, and every control at rest."""
        project, traits = self._project, traits_for(self._project, fault, self._tests)
        self.close()
        self._cell = cell = self._stack.enter_context(cell_of(project, project.devices, self._tests, traits))
        devices = {name: device.model_copy(update={"simulated": True}) for name, device in cell.project.devices.items()}
        self.served, self.fault = replace(cell.project, devices=devices), fault
        controls = (control for each in self._controls.values() for control in each)
        cell.plant.act({signal: control.rests_on for control in controls for signal in control.signals})

    def close(self) -> None:
        self._stack.close()

    def work(self, test: str, number: int, is_on: bool) -> None:
        if not 0 <= number < len(self._controls.get(test, ())):
            raise InputError("there is no such control. Load the page again.")
        control, plant = self._controls[test][number], self._cell.plant
        plant.act(dict.fromkeys(control.signals, control.on * (is_on or bool(control.pulse))))
        if control.pulse:
            letting_go = threading.Timer(control.pulse, plant.act, [dict.fromkeys(control.signals, 0.0)])
            letting_go.daemon = True
            letting_go.start()

    def positions(self) -> dict[str, list[bool]]:
        points = self._cell.plant.points
        return {test: [all(points[s].get() for s in c.signals) for c in each] for test, each in self._controls.items()}

    def to_json(self) -> dict[str, Any]:
        controls = {
            t: [{"label": c.label, "springs": bool(c.pulse)} for c in each] for t, each in self._controls.items()
        }
        faults = [{**each, "description": translate_text(each["description"])} for each in self._faults]
        return {"fault": self.fault, "faults": faults, "controls": controls}
