"""`plcsafety init` and `plcsafety schema`: help with writing a project file."""

from pathlib import Path
from typing import Annotated

import typer

from plcsafety.cli import options
from plcsafety.cli.output import print_json, print_line


def init(
    file: Annotated[Path, typer.Argument(metavar="[FILE]", help="The project to write.")] = Path("plcsafety.yaml"),
    source: Annotated[
        str | None, typer.Option("--from", metavar="SOURCE", help="A .aml or .cfg export, or a URL as for scan.")
    ] = None,
    status_db: options.StatusDb = None,
    profile: options.Profile = None,
    rack: options.Rack = None,
    slot: options.Slot = None,
    unit: options.Unit = None,
    connection: options.ConnectionType = None,
    local_tsap: options.LocalTsap = None,
    remote_tsap: options.RemoteTsap = None,
    user: options.User = None,
    password_env: options.PasswordEnv = None,
    fingerprint: options.Fingerprint = None,
    certificate: options.Certificate = None,
    timeout: options.Timeout = None,
    libraries: options.Libraries = None,
    as_json: options.Json = False,
) -> None:
    """Write a commented project to start from."""
    from plcsafety.api.init_project import init_project

    init_project(
        file,
        source,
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
        libraries=libraries or (),
    )
    if as_json:
        print_json({"file": str(file)})
    else:
        print_line(f"Wrote {file}. Follow the numbered steps in it, then run: plcsafety assess {file}")


def schema() -> None:
    """Print the project file's JSON Schema, for editors."""
    import json

    from plcsafety.project.schema import project_schema
    from plcsafety_rigs.procedures.specs import BUILT_IN

    print(json.dumps(project_schema(BUILT_IN), indent=1))
