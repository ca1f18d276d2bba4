"""Prepares the devices for one run: simulates or locks them, reads their state, and connects."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

from plcsafety.connectors.connection import Connection
from plcsafety.connectors.survey import connection_to, survey
from plcsafety.errors import DeviceError
from plcsafety.findings import Finding
from plcsafety.inventory import Export, Survey
from plcsafety.project.derived import leaf_signals
from plcsafety.project.project import Project
from plcsafety.records.store.record import Evidence
from plcsafety.reliability.installation.comparison import program_findings
from plcsafety_rigs.bench.arming import sole_driver
from plcsafety_rigs.bench.clock import Clock, RealClock
from plcsafety_rigs.bench.preflight import Mode

if TYPE_CHECKING:
    from plcsafety_simulators.plant import Plant
    from plcsafety_simulators.traits import Traits

EVIDENCE_BY_MODE: Mapping[Mode, Evidence] = {
    "simulate": "simulated",
    "arm": "rig",
    "guided": "guided",
    "observe": "observed",
}


@dataclass(frozen=True, slots=True)
class ConnectedRig:
    """The devices of one run, ready for use.

    Attributes:
        survey: What the devices reported before the run.
        connections: One for each device whose signals the run reads or writes.
        evidence: "simulated" if any device is a simulator, whatever the mode.
        plant: The simulated machine, if this run started one.
        project: The project, with the simulators' addresses if this run started them.
    """

    survey: Survey
    connections: Mapping[str, Connection]
    clock: Clock
    evidence: Evidence
    plant: "Plant | None"
    project: Project
    exports: Mapping[str, Export]

    @property
    def unreachable(self) -> str | None:
        """The messages of the needed devices that did not answer, or None if all did."""
        inventories = [self.survey.inventories[name] for name in self.connections]
        messages = [each.findings[0].message for each in inventories if each.state == "unreachable"]
        return " ".join(messages) or None

    def findings_after_run(self) -> list[Finding]:
        """Close the connections, and read the devices' state again.

        A CPU that stopped during the run leaves its signals frozen, like a machine at rest.
        """
        for connection in self.connections.values():
            connection.close()  # Some devices accept only one client at a time.
        again = survey(self.project, self.survey.inventories, self.exports)
        return program_findings(self.project, again, self.survey)

    def check_merged_reads(self, signals: Collection[str]) -> Iterator[tuple[str, str]]:
        """Yield a name and a message for each device that answers a merged read wrongly.

        Such a device is read without merging from then on.
        """
        if self.plant:
            return
        to_read = {
            key: leaf for name in signals for key, leaf in leaf_signals(name, self.project.signals[name]).items()
        }
        for device, connection in self.connections.items():
            of_device = {key: signal for key, signal in to_read.items() if signal.device == device}
            try:
                wrong_signal = connection.shifted(of_device)
            except DeviceError:
                continue  # The run itself reports a device that cannot be read.
            if wrong_signal:
                yield device, f"'{wrong_signal}' has another value when it is read together with its neighbours."


@contextmanager
def connect_rig(
    project: Project,
    exports: Mapping[str, Export],
    mode: Mode,
    used: Collection[str],
    also_read: Collection[str] = (),
    tests: Collection[str] = (),
    traits: "Traits | None" = None,
    *,
    merges: bool = False,
) -> Iterator[ConnectedRig]:
    """Yield the connected devices. An armed run also locks them against other plcsafety runs.

    Args:
        used: The devices whose signals the run reads or writes.
        also_read: Further devices of which only the state and the modules are read.
        tests: The tests whose logic the simulators provide.
        traits: How the simulators behave. With None, the real devices are used.
        merges: Read nearby addresses in one request. The caller must then `check_merged_reads`.
    """
    names = [name for name in project.devices if name in used or name in also_read]
    plant = None
    with ExitStack() as stack:
        if traits is not None:
            from plcsafety.runs.simulation import build_cell

            cell = stack.enter_context(build_cell(project, names, tests, traits, stepped=True))
            project = cell.project
            plant = cell.plant
        elif mode == "arm":
            stack.enter_context(sole_driver(project.devices[name] for name in used))
        before_run = survey(project, names, exports)
        connections = {
            name: stack.enter_context(closing(connection_to(project, name, exports, merges=merges)))
            for name in names
            if name in used
        }
        evidence = "simulated" if before_run.simulated else EVIDENCE_BY_MODE[mode]
        yield ConnectedRig(before_run, connections, plant or RealClock(), evidence, plant, project, exports)
