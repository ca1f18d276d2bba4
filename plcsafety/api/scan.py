"""`scan`: list the modules and diagnostics of devices."""

import os
from collections.abc import Iterable

from plcsafety.api.inputs import ProjectLike, as_project
from plcsafety.components.loading import load_database
from plcsafety.errors import InputError
from plcsafety.files import File
from plcsafety.project.project import Project
from plcsafety.scanning.results import Scan
from plcsafety.scanning.sources import is_url_or_export, scan_project, scan_url_or_export
from plcsafety.scanning.urls import device_settings, refuse_settings_without_url


def scan(
    source: ProjectLike,
    *,
    status_db: int | None = None,
    profile: str | None = None,
    rack: int | None = None,
    slot: int | None = None,
    unit: int | None = None,
    connection: str | None = None,
    local_tsap: int | str | None = None,
    remote_tsap: int | str | None = None,
    user: str | None = None,
    password_env: str | None = None,
    fingerprint: str | None = None,
    certificate: File | None = None,
    timeout: float | str | None = None,
    libraries: Iterable[File] = (),
    simulate: bool = False,
    fault: str | None = None,
) -> Scan:
    """List modules and diagnostics, and match the modules to components. Nothing is written.

    `source` is a project, a hardware export, or a URL with `https`, `s7` or `modbus`.
    The options up to `timeout` go with a URL, and mean the same as a device's keys in a project.
    """
    settings = device_settings(
        status_db=status_db,
        profile=profile,
        rack=rack,
        slot=slot,
        unit=unit,
        connection=connection,
        local_tsap=local_tsap,
        remote_tsap=remote_tsap,
        user=user,
        password_env=password_env,
        fingerprint=fingerprint,
        certificate=certificate,
        timeout=timeout,
    )
    text = "" if isinstance(source, Project) else os.fspath(source)
    refuse_settings_without_url(text, settings)
    if not is_url_or_export(text):
        loaded = as_project(source)
        return scan_project(loaded, load_database(loaded, libraries), simulate=simulate, fault=fault)
    if simulate or fault:
        raise InputError("--simulate builds its devices from a project. Give a project file.")
    return scan_url_or_export(text, settings, load_database(None, libraries))
