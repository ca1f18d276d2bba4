"""`plcsafety scan`: prints the modules and diagnostics of devices."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated

import typer

from plcsafety.cli import options
from plcsafety.cli.output import Verdict, print_findings, print_json, print_line, print_table, warn_unreachable

if TYPE_CHECKING:
    from plcsafety.components.component import Component
    from plcsafety.inventory import Inventory, Module
    from plcsafety.scanning.results import Scan, ScannedDevice

_MAX_DIAGNOSTICS = 10
_MODULE_HEADER = ("Station", "Slot", "Order number", "Firmware", "Status", "Component")
_F_PARAMETER_FORMATS = {
    "f_source_address": "F-source {}",
    "f_destination_address": "F-destination {}",
    "f_monitoring_time": "monitoring {} s",
    "f_par_crc": "CRC {}",
}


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
    import plcsafety

    result = plcsafety.scan(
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
    if as_json:
        print_json(result.to_json())
    else:
        show_scan(result)
    warn_unreachable(result.findings)
    if any(finding.severity == "error" for finding in result.findings):
        raise typer.Exit(1)
    raise typer.Exit(3 if any(finding.doubt for finding in result.findings) else 0)


def show_scan(result: "Scan") -> None:
    for index, device in enumerate(result.devices):
        if index:
            print_line()
        _show_device(device)
    print_findings(result.findings)


def _show_device(device: "ScannedDevice") -> None:
    inventory = device.inventory
    facts = [f", {fact}" for fact in _device_facts(inventory)]
    print_line(f"{device.id}: ", _device_state(inventory), *facts)
    if inventory.details and not inventory.simulated:
        print_line("; ".join(f"{name}: {value}" for name, value in inventory.details.items()), style="dim")
    if inventory.complete or not inventory.simulated or inventory.state != "unknown":
        rows = [_module_row(device, module, component) for module, component in device.modules]
        print_table(_MODULE_HEADER, rows, ["Station", "Component"])
    for entry in inventory.diagnostics[:_MAX_DIAGNOSTICS]:
        time = entry.time.isoformat(" ", "milliseconds") if entry.time else "no time"
        print_line(f"  {time}  {entry.code}  {entry.text}")
    not_shown = len(inventory.diagnostics) - _MAX_DIAGNOSTICS
    if not_shown > 0:
        print_line(f"  {not_shown} older entries are in --json.")


def _device_state(inventory: "Inventory") -> Verdict | str:
    if inventory.state != "unknown":
        return Verdict(inventory.state)
    only_from_export = {module.source for module in inventory.modules} == {"export"}
    return "as configured, state not known" if only_from_export else "state not known"


def _device_facts(inventory: "Inventory") -> list[str]:
    facts = []
    if inventory.simulated:
        facts.append("simulated")
    if inventory.safety_mode is not None:
        facts.append("safety mode on" if inventory.safety_mode else "safety mode OFF")
    if inventory.signature:
        facts.append(f"signature {inventory.signature}")
    return facts


def _module_row(device: "ScannedDevice", module: "Module", component: "Component | None") -> list[object]:
    station = str(module.station)
    if station_name := device.station_of(module):
        station += f" {station_name}"
    is_only_configured = module.source == "export" and module.status == "unknown"
    status = "configured" if is_only_configured else Verdict(module.status)
    remarks = [_component_text(module, component), *module.details, _f_parameters_text(module.f_parameters)]
    description = "; ".join(remark for remark in remarks if remark)
    return [station, module.slot, module.order_number, module.firmware, status, description]


def _component_text(module: "Module", component: "Component | None") -> str | None:
    if component is None:
        return "not in the database" if module.order_number else module.name
    return component.name if component.kind == "safety" else f"{component.name} ({component.kind})"


def _f_parameters_text(parameters: Mapping[str, str | float]) -> str:
    return ", ".join(form.format(parameters[key]) for key, form in _F_PARAMETER_FORMATS.items() if key in parameters)
