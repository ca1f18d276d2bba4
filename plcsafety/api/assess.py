"""Rating a project's functions."""

from collections.abc import Iterable
from datetime import date
from functools import cache

from plcsafety.api.inputs import File, ProjectLike, as_project, database_of
from plcsafety.connectors.exports import exports_of
from plcsafety.errors import InputError, suggest
from plcsafety.project.functions import METHODS
from plcsafety.reading.yaml import collector_paused
from plcsafety.reliability.assessment import assess_project
from plcsafety.reliability.methods.annex_k import BUNDLED, read_annex_k
from plcsafety.reliability.results import Assessment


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
    """PFH, PFD, SIL and PL of each function against its requirement.

    `live` uses what the devices report now, and `simulate` reads simulators in their place. Nothing is written.
    `on` is the day by which a life has ended or not.
    """
    loaded = as_project(project)
    method = loaded.file.method if method is None else method.lower()
    if method not in METHODS:
        raise InputError(f"no method '{method}'. {suggest(method, METHODS)}")
    database, exports = database_of(loaded, libraries), exports_of(loaded)
    annex_k = cache(lambda: read_annex_k(loaded.resolve(loaded.file.annex_k) if loaded.file.annex_k else BUNDLED))
    if loaded.file.annex_k:
        annex_k()
    survey = None
    if live or simulate or fault:
        from plcsafety.runs.survey import devices_behind, read_devices

        names = devices_behind(loaded, loaded.functions) or list(loaded.devices)
        survey = read_devices(loaded, names, exports, simulate=simulate, fault=fault)
    with collector_paused():
        return assess_project(
            loaded,
            database,
            exports,
            survey,
            annex_k,
            method=method,
            compare=compare,
            today=date.today(),
            on=on or date.today(),
        )
