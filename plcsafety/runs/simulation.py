"""Simulated cells built from a project."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager

from plcsafety.api.inputs import ProjectLike, as_project
from plcsafety.connectors.exports import exports_of
from plcsafety.errors import InputError
from plcsafety.project.project import Project
from plcsafety.reliability.installation.places import places_of
from plcsafety_simulators.cell import SimulatedCell, simulated_tests
from plcsafety_simulators.faults import fault_named
from plcsafety_simulators.hardware import fault_target
from plcsafety_simulators.logic.own_logic import Factory
from plcsafety_simulators.traits import Traits


def traits_for(
    project: Project, fault: str | None, tests: Collection[str] | None, logic: Factory | None = None
) -> Traits:
    """A fault that could not show in any of `tests` is refused: the pass that follows would mislead."""
    if fault is None:
        return Traits(logic=logic)
    if logic:
        raise InputError("a fault changes the simulators' logic, and yours takes its place. Give one or the other.")
    found = fault_named(fault)
    if tests is not None and found.scope.procedures and not any(found.shows_in(project.tests[t]) for t in tests):
        needs = f" with {found.scope.needs}" if found.scope.needs else ""
        procedures = " or ".join(found.scope.procedures)
        raise InputError(
            f"the fault '{fault}' shows only in a run of a {procedures} test{needs}. Choose one, or another fault."
        )
    connectors = {device.connector for device in project.devices.values()}
    if found.traits.cpu in ("no heartbeat", "no put/get", "optimised") and "s7" not in connectors:
        raise InputError(f"the fault '{fault}' needs a device with 'connector: s7'. Choose another fault.")
    if found.traits.module and not fault_target(project, places_of(project, exports_of(project))):
        raise InputError(f"the fault '{fault}' needs a part with 'at'. Add one, or choose another fault.")
    if found.traits.fault_signals and not any(part.fault_signal for part in project.parts.values()):
        raise InputError(f"the fault '{fault}' needs a part with 'fault_signal'. Add one, or choose another fault.")
    return found.traits


def cell_of(
    project: Project,
    devices: Collection[str],
    tests: Collection[str],
    traits: Traits,
    *,
    stepped: bool = False,
    own_ports: bool = False,
) -> SimulatedCell:
    exports = exports_of(project)
    return SimulatedCell(
        project, devices, tests, places_of(project, exports), exports, traits, stepped=stepped, own_ports=own_ports
    )


@contextmanager
def simulate(project: ProjectLike, *, fault: str | None = None, own_ports: bool = False) -> Iterator[Project]:
    """Serve the project's devices on loopback in real time, and yield the project pointed at them.

    With `own_ports` they listen on the ports that the project names, and otherwise on free ones.
    """
    project = as_project(project)
    if not project.devices:
        raise InputError(f"{project.path}: the project has no devices to simulate. Add them under 'devices'.")
    tests = simulated_tests(project)
    with cell_of(project, project.devices, tests, traits_for(project, fault, tests), own_ports=own_ports) as cell:
        yield cell.project
