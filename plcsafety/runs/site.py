"""A rig ready for one run: simulated or locked, surveyed, and connected."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

from plcsafety.connectors.connection import Connection
from plcsafety.connectors.survey import connection_to, survey
from plcsafety.errors import DeviceError
from plcsafety.findings import Finding
from plcsafety.inventory import Export, Survey
from plcsafety.project.derived import leaves
from plcsafety.project.project import Project
from plcsafety.records.store.record import Evidence
from plcsafety.reliability.installation.comparison import program_findings
from plcsafety_rigs.bench.arming import sole_driver
from plcsafety_rigs.bench.clock import Clock, RealClock
from plcsafety_rigs.bench.preflight import Mode

if TYPE_CHECKING:
    from plcsafety_simulators.plant import Plant
    from plcsafety_simulators.traits import Traits

EVIDENCE: Mapping[Mode, Evidence] = {"simulate": "simulated", "arm": "rig", "guided": "guided", "observe": "observed"}


@dataclass(frozen=True, slots=True)
class Site:
    survey: Survey
    connections: Mapping[str, Connection]
    clock: Clock
    evidence: Evidence
    plant: "Plant | None"
    project: Project
    exports: Mapping[str, Export]

    def lapses(self) -> list[Finding]:
        """After a run. A CPU that stopped in it left its signals frozen, which looks like a machine at rest."""
        for connection in self.connections.values():
            connection.close()  # some devices take one client at a time
        again = survey(self.project, self.survey.inventories, self.exports)
        return program_findings(self.project, again, self.survey)

    def shifted(self, signals: Collection[str]) -> Iterator[tuple[str, str]]:
        """Each device whose merged reads give one of these signals wrongly, and what to say. It then reads apart."""
        read = {key: leaf for name in signals for key, leaf in leaves(name, self.project.signals[name]).items()}
        for name, connection in () if self.plant else self.connections.items():
            with suppress(DeviceError):  # the run itself says that it cannot be read
                if wrong := connection.shifted({key: signal for key, signal in read.items() if signal.device == name}):
                    yield name, f"'{wrong}' has another value when it is read together with its neighbours."

    @property
    def unreachable(self) -> str | None:
        """Why the run cannot begin."""
        found = [self.survey.inventories[name] for name in self.connections]
        return " ".join(each.findings[0].message for each in found if each.state == "unreachable") or None


@contextmanager
def site_for(
    project: Project,
    exports: Mapping[str, Export],
    mode: Mode,
    used: Collection[str],
    also_read: Collection[str] = (),
    tests: Collection[str] = (),
    traits: "Traits | None" = None,
    *,
    merges: bool = False,
) -> Iterator[Site]:
    """`used` are the devices the run talks to. `tests` and `traits` make the simulated machine.

    Whoever `merges` reads must ask the site what is `shifted`.
    """
    names = [name for name in project.devices if name in used or name in also_read]
    plant = None
    with ExitStack() as stack:
        if traits is not None:
            from plcsafety.runs.simulation import cell_of

            cell = stack.enter_context(cell_of(project, names, tests, traits, stepped=True))
            project, plant = cell.project, cell.plant
        elif mode == "arm":
            stack.enter_context(sole_driver(project.devices[name] for name in used))
        found = survey(project, names, exports)
        connections = {
            name: stack.enter_context(closing(connection_to(project, name, exports, merges=merges)))
            for name in names
            if name in used
        }
        evidence = "simulated" if found.simulated else EVIDENCE[mode]
        yield Site(found, connections, plant or RealClock(), evidence, plant, project, exports)
