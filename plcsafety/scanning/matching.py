"""Joins a device's modules with its hardware export, and looks them up in the component database."""

from collections.abc import Iterator
from dataclasses import replace

from plcsafety.components.database import Database
from plcsafety.components.publishers import where_to_get
from plcsafety.findings import Finding, note, warning
from plcsafety.inventory import Export, Inventory, Module, place_sort_key
from plcsafety.reliability.installation.places import align_export, show_place
from plcsafety.scanning.results import ScannedDevice


def match_modules(name: str, inventory: Inventory, export: Export | None, database: Database) -> ScannedDevice:
    """List the installed modules. The export fills in what the device does not report."""
    export = align_export(export, inventory)
    modules = _modules_with_export(inventory, export)
    in_slot_order = sorted(modules, key=lambda module: (module.station, place_sort_key(module.place)))
    stations = inventory.stations or (export.stations if export else ())
    return ScannedDevice(
        name,
        inventory,
        tuple((module, database.find(module.order_number)) for module in in_slot_order),
        {station.number: station.name for station in stations},
    )


def _modules_with_export(inventory: Inventory, export: Export | None) -> list[Module]:
    modules = {module.place: module for module in inventory.modules}
    planned_modules = export.modules if export else ()
    for planned in planned_modules:
        found = modules.get(planned.place)
        if found is None:
            if not inventory.complete:
                modules[planned.place] = planned
        elif found.order_number is None:
            if inventory.complete or found.wrong_type or found.unidentified:
                # This may not be the planned module, so it does not get the planned order number.
                modules[planned.place] = replace(found, name=found.name or planned.name)
            else:
                modules[planned.place] = replace(planned, status=found.status, details=found.details)
    return list(modules.values())


def is_safety_module(module: Module, database: Database) -> bool:
    """Return whether the device, the export or the database says that the module is fail-safe."""
    return bool(module.fail_safe or database.is_safety_module(module.order_number))


def matching_findings(device: ScannedDevice, export: Export | None, database: Database) -> Iterator[Finding]:
    """Report modules that have no data, conflicting data or no order number."""
    for module, component in device.modules:
        if not module.order_number:
            continue
        yield from database.conflicts(module.order_number)
        if component is None:
            yield _not_in_database(device.id, module, database)

    modules = [module for module, _ in device.modules]
    list_is_complete = bool(export) or device.inventory.complete
    has_order_numbers = any(module.order_number for module in modules)
    has_safety_modules = any(is_safety_module(module, database) for module in modules)
    if list_is_complete and has_order_numbers and not has_safety_modules:
        yield note("no-safety-modules", device.id, "No safety modules were recognised among these.")

    if export:
        yield from _without_order_number(device.id, export)


def _not_in_database(device: str, module: Module, database: Database) -> Finding:
    number = module.order_number or ""
    hint = ""
    if nearest := database.nearest(number):
        hint = f"The nearest known number is {nearest.order_number}, which is not used. "
    fail_safe = is_safety_module(module, database)
    hint += "It is a fail-safe module." if fail_safe else "It may not be a safety module."
    message = f"No data for {number}. {hint} {where_to_get(number)}"
    make_finding = warning if fail_safe else note
    return make_finding("module-unknown", show_place(device, module.place), message)


def _without_order_number(device: str, export: Export) -> Iterator[Finding]:
    numbers = {module.station for module in export.modules if module.order_number is None}
    if numbers:
        names = ", ".join(station.name for station in export.stations if station.number in numbers)
        message = f"Modules that only a GSD file describes have no order number, and may be safety devices: {names}."
        yield note("no-order-number", device, message)
