from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated

import typer

from plcsafety.cli import options
from plcsafety.cli.output import Verdict, print_findings, print_json, print_table, say, warn_unreachable

if TYPE_CHECKING:
    from plcsafety.scanning.sources import Scan, ScannedDevice

_MOST_DIAGNOSTICS = 10


def scan(
    source: Annotated[
        str,
        typer.Argument(
            metavar="SOURCE", help="A project, a .aml or .cfg export, or https://, s7:// or modbus://HOST[:PORT]."
        ),
    ],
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
    simulate: options.Simulate = False,
    fault: options.Fault = None,
    as_json: options.Json = False,
) -> None:
    """List modules and diagnostics, and match them to components."""
    from plcsafety.scanning import sources as scanning

    result = scanning.scan(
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
        simulate=simulate,
        fault=fault,
    )
    print_json(result.to_json()) if as_json else show_scan(result)
    warn_unreachable(result.findings)
    if any(finding.severity == "error" for finding in result.findings):
        raise typer.Exit(1)
    raise typer.Exit(3 if any(finding.doubt for finding in result.findings) else 0)


def show_scan(result: "Scan") -> None:
    for index, device in enumerate(result.devices):
        if index:
            say()
        _show_device(device)
    print_findings(result.findings)


def _show_device(device: "ScannedDevice") -> None:
    found = device.inventory
    facts = ["simulated"] * found.simulated
    facts += [] if found.safety_mode is None else [f"safety mode {'on' if found.safety_mode else 'OFF'}"]
    facts += [f"signature {found.signature}"] if found.signature else []
    exported = {module.source for module in found.modules} == {"export"}
    unknown = "as configured, state not known" if exported else "state not known"
    say(
        f"{device.id}: ",
        Verdict(found.state) if found.state != "unknown" else unknown,
        *(f", {fact}" for fact in facts),
    )
    if found.details and not found.simulated:
        say("; ".join(f"{name}: {value}" for name, value in found.details.items()), style="dim")
    rows = []
    for module, component in device.modules:
        station = " ".join(filter(None, (str(module.station), device.station_of(module))))
        kind = "" if component is None or component.kind == "safety" else f" ({component.kind})"
        what = component.name + kind if component else "not in the database" if module.order_number else module.name
        what = "; ".join(filter(None, (what, *module.details, _f_parameters(module.f_parameters))))
        status = "configured" if module.source == "export" and module.status == "unknown" else Verdict(module.status)
        rows.append([station, module.slot, module.order_number, module.firmware, status, what])
    if found.complete or not found.simulated or found.state != "unknown":
        print_table(
            ["Station", "Slot", "Order number", "Firmware", "Status", "Component"], rows, ["Station", "Component"]
        )
    for entry in found.diagnostics[:_MOST_DIAGNOSTICS]:
        say(f"  {entry.time.isoformat(' ', 'milliseconds') if entry.time else 'no time'}  {entry.code}  {entry.text}")
    if len(found.diagnostics) > _MOST_DIAGNOSTICS:
        say(f"  {len(found.diagnostics) - _MOST_DIAGNOSTICS} older entries are in --json.")


def _f_parameters(parameters: Mapping[str, str | float]) -> str:
    words = {
        "f_source_address": "F-source {}",
        "f_destination_address": "F-destination {}",
        "f_monitoring_time": "monitoring {} s",
        "f_par_crc": "CRC {}",
    }
    return ", ".join(form.format(parameters[key]) for key, form in words.items() if key in parameters)
