import time
from pathlib import Path
from typing import Annotated

import typer

from plcsafety.cli import options
from plcsafety.cli.output import print_json, print_table, printable, say
from plcsafety.errors import InputError


def simulate(
    project: Annotated[
        Path | None, typer.Argument(metavar="PROJECT", help="The project file.", show_default=False)
    ] = None,
    fault: options.Fault = None,
    list_faults: Annotated[bool, typer.Option("--list-faults", help="List the faults, and what catches each.")] = False,
    as_json: options.Json = False,
) -> None:
    """Serve the project's devices on loopback until stopped."""
    if list_faults:
        return _list_faults(as_json)
    if project is None:
        raise InputError("give a project to simulate, or --list-faults.")
    from plcsafety.runs import simulation as simulating
    from plcsafety_rigs.bench.interrupts import Interrupts

    with Interrupts() as interrupts, simulating.simulate(project, fault=fault, own_ports=True) as served:
        endpoints = {name: device.endpoint for name, device in served.devices.items()}
        fingerprints = {name: device.fingerprint for name, device in served.devices.items() if device.fingerprint}
        if as_json:
            print_json({"ready": True, "devices": endpoints, "fingerprints": fingerprints})
        else:
            print("ready: " + ", ".join(f"{name} on {endpoint}" for name, endpoint in endpoints.items()))
            for name, fingerprint in fingerprints.items():
                print(printable(f"{name} serves https://{endpoints[name]} with the fingerprint {fingerprint}"))
            say("Ctrl-C stops it.")
        print(end="", flush=True)
        while not interrupts.received:
            time.sleep(0.1)
    return None


def _list_faults(as_json: bool) -> None:
    from plcsafety_simulators.faults import FAULTS

    if as_json:
        print_json({"faults": [fault.to_json() for fault in FAULTS.values()]})
        return
    rows = [
        [f.name, ", ".join(f.caught_by), f.description + (f" (needs {f.scope.needs})" if f.scope.needs else "")]
        for f in FAULTS.values()
    ]
    print_table(["Fault", "Caught by", "What is wrong"], rows, ["What is wrong"])
