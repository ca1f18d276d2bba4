"""`init_project`: write a project file to start from."""

from collections.abc import Iterable
from pathlib import Path

from plcsafety.errors import InputError
from plcsafety.files import File
from plcsafety.new_project.template import write_new_project
from plcsafety.scanning.urls import device_settings


def init_project(
    path: File,
    source: str | None = None,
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
) -> Path:
    """Write a commented project, with the device and safety modules of an export or a URL.

    An existing file is never overwritten. The options are those of `scan`.
    """
    target = Path(path)
    if target.exists():
        raise InputError(f"{target}: exists already and is left as it is. Choose another name.")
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
    write_new_project(target, source, settings, list(libraries))
    return target
