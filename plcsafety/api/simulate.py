"""`simulate`: run simulators of a project's devices."""

from collections.abc import Iterator
from contextlib import contextmanager

from plcsafety.api.inputs import ProjectLike, as_project
from plcsafety.project.project import Project
from plcsafety.runs.simulation import simulated_project


@contextmanager
def simulate(project: ProjectLike, *, fault: str | None = None, own_ports: bool = False) -> Iterator[Project]:
    """Serve the project's devices on loopback in real time, and yield the project with their addresses.

    With `own_ports` they listen on the ports that the project names, and otherwise on free ones.
    """
    with simulated_project(as_project(project), fault=fault, own_ports=own_ports) as simulated:
        yield simulated
