"""`assess`: rate a project's safety functions."""

from collections.abc import Iterable
from datetime import date

from plcsafety.api.inputs import ProjectLike, as_project
from plcsafety.errors import InputError, suggest
from plcsafety.files import File
from plcsafety.project.functions import METHODS
from plcsafety.reliability.results import Assessment
from plcsafety.status.rating import rate_project


def assess(
    project: ProjectLike,
    *,
    live: bool = False,
    simulate: bool = False,
    method: str | None = None,
    compare: bool = False,
    libraries: Iterable[File] = (),
    fault: str | None = None,
    on: date | None = None,
) -> Assessment:
    """Calculate PFH, PFD, SIL and PL of each function, and compare them with its requirement.

    `live` uses what the devices report now, and `simulate` reads simulators in their place.
    Nothing is written. `on` is the day for which the service life of the parts is checked.
    """
    loaded = as_project(project)
    method = loaded.file.method if method is None else method.lower()
    if method not in METHODS:
        raise InputError(f"no method '{method}'. {suggest(method, METHODS)}")
    return rate_project(
        loaded,
        method=method,
        compare=compare,
        libraries=libraries,
        live=live,
        simulate=simulate,
        fault=fault,
        on=on,
    )
