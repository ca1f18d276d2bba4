"""The design held against what is configured and what is installed."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from plcsafety.components.component import number_key
from plcsafety.components.database import Database
from plcsafety.errors import suggest
from plcsafety.findings import Finding, doubt, error, warning
from plcsafety.inventory import Export, Inventory, Module, Place, Survey
from plcsafety.project.devices import Device
from plcsafety.project.parts import Part
from plcsafety.project.project import Project


@dataclass(frozen=True, slots=True)
class Installation:
    """By part: its place, the module there and what is wrong with it. By device: what touches all its parts."""

    places: Mapping[str, Place]
    modules: Mapping[str, Module]
    part_findings: Mapping[str, tuple[Finding, ...]]
    device_findings: Mapping[str, tuple[Finding, ...]]
    other_findings: tuple[Finding, ...]

    @property
    def findings(self) -> list[Finding]:
        grouped = (*self.device_findings.values(), *self.part_findings.values(), self.other_findings)
        return [finding for group in grouped for finding in group]

    def touching(self, project: Project, function: str) -> list[Finding]:
        findings = [f for part in project.parts_of(function) for f in self.part_findings.get(part, ())]
        if self.device_findings:
            findings += (f for name in governing_devices(project, function) for f in self.device_findings.get(name, ()))
        return findings


def controllers(project: Project) -> tuple[str, ...]:
    """The devices that are set up to say what they hold or run."""
    return tuple(
        name
        for name, device in project.devices.items()
        if device.expect or device.inventory.model_fields_set or name in project.profiles
    )


def governing_devices(project: Project, function: str) -> tuple[str, ...]:
    """The devices that hold the function's parts. If it places none, any controller could run it."""
    return project.devices_of(function) or controllers(project) or tuple(project.devices)


def same_number(first: str, second: str) -> bool:
    return number_key(first) == number_key(second)


def show_place(device: str, place: Place) -> str:
    return f"{device} station {place[0]} slot {place[1]}"


def examine(project: Project, database: Database, exports: Mapping[str, Export], survey: Survey | None) -> Installation:
    inventories = survey.inventories if survey else {}
    placed = {name: part for name, part in project.parts.items() if part.at}
    places = places_of(project, exports)
    configured = {name: {m.place: m for m in export.modules} for name, export in exports.items()}
    modules: dict[str, Module] = {}
    part_findings: dict[str, tuple[Finding, ...]] = {}
    for name, part in placed.items():
        assert part.at
        device, place = part.at.device, places[name]
        slot = _Slot(name, show_place(device, place), part.component, exports.get(device))
        planned = configured.get(device, {}).get(place)
        if device in inventories:
            module, findings = slot.live(inventories[device], inventories[device].at(place), planned)
        else:
            module, findings = planned, list(slot.offline(planned))
        part_findings[name] = tuple(findings)
        if module:
            modules[name] = module
    for name, part in project.parts.items() if survey else ():
        if survey and (found := tuple(_signal_findings(project, name, part, survey))):
            part_findings[name] = (*part_findings.get(name, ()), *found)
    used = {part for function in project.functions for part in project.parts_of(function)} if inventories else set()
    taken = {(part.at.device, places[name]) for name, part in placed.items() if part.at and name in used}
    holders = {device for device, _ in taken}
    device_findings = {
        name: tuple(device_state(name, project.devices[name], inventory, needs_state=name in holders))
        for name, inventory in inventories.items()
    }
    others = [finding for export in exports.values() for finding in export.findings]
    for name, inventory in inventories.items():
        others += _unassigned(name, inventory, configured.get(name), database, taken)
    return Installation(places, modules, part_findings, device_findings, tuple(others))


def places_of(project: Project, exports: Mapping[str, Export]) -> dict[str, Place]:
    return {name: _place(project, name, part, exports) for name, part in project.parts.items() if part.at}


def _place(project: Project, name: str, part: Part, exports: Mapping[str, Export]) -> Place:
    assert part.at
    if isinstance(part.at.station, int):
        return part.at.station, part.at.slot
    stations, wanted = exports[part.at.device].stations, part.at.station
    found = [station for station in stations if station.name.casefold() == wanted.casefold()]
    if len(found) != 1:
        hint = "Give its number." if found else suggest(wanted, (station.name for station in stations))
        raise project.document.error(
            ("parts", name, "at", "station"), f"the export has {len(found) or 'no'} stations named '{wanted}'. {hint}"
        )
    return found[0].number, part.at.slot


@dataclass(frozen=True, slots=True)
class _Slot:
    part: str
    where: str
    component: str | None
    export: Export | None

    def _mismatch(self, found: str, wanted: str, according_to: str) -> Finding:
        message = f"{self.where} holds {found}, and {according_to} says {wanted}. Fit that module, or correct it."
        return error("module-mismatch", self.part, message)

    def offline(self, planned: Module | None) -> Iterator[Finding]:
        if self.export is None:
            return
        if planned is None:
            message = f"{self.where} is empty in {self.export.file}. Correct 'at', or export the hardware again."
            yield error("module-missing", self.part, message)
        elif planned.order_number and self.component and not same_number(planned.order_number, self.component):
            yield self._mismatch(f"{planned.order_number} in {self.export.file}", self.component, "the project")

    def live(
        self, inventory: Inventory, module: Module | None, planned: Module | None
    ) -> tuple[Module | None, list[Finding]]:
        if module and module.status == "missing":
            return None, [
                error("module-missing", self.part, f"{self.where} is empty. Fit the module, or correct 'at'.")
            ]
        if module is None:
            return None, [] if any(f.doubt for f in inventory.findings) else [self._unseen("does not list")]
        findings = list(module_faults(self.part, self.where, module))
        if module.status == "unknown":
            findings.append(self._unseen("gives no status for"))
        if module.order_number is None:
            return self._by_type(module, planned, findings)
        if self.component and not same_number(module.order_number, self.component):
            findings.append(self._mismatch(module.order_number, self.component, "the project"))
        elif self.export and (wanted := differs_from_export(module, planned)):
            findings.append(self._mismatch(module.order_number, wanted, self.export.file))
        return module, findings

    def _by_type(
        self, module: Module, planned: Module | None, findings: list[Finding]
    ) -> tuple[Module | None, list[Finding]]:
        """An S7-300 or 400 confirms a module's type, but only the export knows its order number."""
        if not (planned and planned.order_number and module.source == "device") or module.wrong_type:
            return None, [*findings, self._unseen("gives no order number for")]
        message = f"The CPU confirms only the type in {self.where}; the order number is the export's. Read the label."
        findings += [warning("module-by-export", self.part, message), *self.offline(planned)]
        return replace(module, order_number=planned.order_number, source="export"), findings

    def _unseen(self, verb: str) -> Finding:
        message = (
            f"The device {verb} {self.where}, so what is installed there is not known. An S7-1200/1500 needs "
            "inventory.db, an S7-300/400 inventory.file, and a Modbus device a profile."
        )
        return doubt("module-unknown", self.part, message)


def differs_from_export(module: Module, planned: Module | None) -> str | None:
    """What the export says instead, if it disagrees."""
    if planned is None:
        return "nothing"
    if planned.order_number and module.order_number and not same_number(planned.order_number, module.order_number):
        return planned.order_number
    return None


def module_faults(subject: str, where: str, module: Module) -> Iterator[Finding]:
    details = f" ({'; '.join(module.details)})" if module.details else ""
    if module.wrong_type:
        yield error("module-mismatch", subject, f"{where} is not the configured type{details}. Fit the right module.")
    elif module.status in ("fault", "passivated"):
        state = "faulty" if module.status == "fault" else "passivated"
        yield error("module-fault", subject, f"{where} is {state}{details}. Clear the fault and acknowledge it.")


def _signal_findings(project: Project, name: str, part: Part, survey: Survey) -> Iterator[Finding]:
    for signal in filter(None, (part.fault_signal, part.cycles_signal)):
        device = project.signals[signal].device
        if device not in survey.inventories:
            continue
        if survey.inventories[device].state == "stop":
            yield doubt("cpu-stop", name, f"'{signal}' is not current while '{device}' is stopped. Start it.")
        elif signal not in survey.values:
            yield doubt("device-unreachable", name, f"Its signal '{signal}' could not be read from '{device}'.")
        elif signal == part.fault_signal and survey.values[signal]:
            yield error("module-fault", name, f"Its fault signal '{signal}' is on. Repair the part.")


def device_state(name: str, device: Device, inventory: Inventory, *, needs_state: bool) -> Iterator[Finding]:
    yield from inventory.findings
    explained = any(finding.doubt for finding in inventory.findings)
    if inventory.state == "stop":
        yield doubt("cpu-stop", name, "It is in STOP, so nothing it reports is current. Put it into RUN.")
        return
    if inventory.state == "unknown" and needs_state and not explained:
        message = "It does not say whether it is running. Give it a status block, or a profile with 'run'."
        yield doubt("inventory-stale", name, message)
    if inventory.safety_mode is False:
        yield error("safety-mode-off", name, "It runs with safety mode off. Restart the F-CPU to turn it back on.")
    elif inventory.safety_mode is None and needs_state and not explained and device.connector == "s7":
        if device.inventory.db:
            yield doubt("safety-mode-unknown", name, "The status block does not know the safety mode. Wire its input.")
        else:
            message = "The safety mode is not read. Add inventory.db or inventory.safety_mode."
            yield warning("safety-mode-unknown", name, message)
    if device.expect and inventory.signature is None and not explained:
        message = "Its signature cannot be read. Add inventory.db, inventory.signature or a profile."
        yield doubt("signature-unknown", name, message)
    elif device.expect and inventory.signature and int(inventory.signature, 16) != int(device.expect.signature, 16):
        yield error(
            "signature-changed",
            name,
            f"The safety program's signature is {inventory.signature}, and {device.expect.signature} was accepted. "
            "Load the accepted program, or accept and test this one.",
        )


def _unassigned(
    device: str,
    inventory: Inventory,
    configured: Mapping[Place, Module] | None,
    database: Database,
    taken: set[tuple[str, Place]],
) -> Iterator[Finding]:
    """What no function depends on cannot fail one, so it only warns."""
    present = {module.place: module for module in inventory.modules if module.status != "missing"}
    for place, module in present.items():
        if (device, place) in taken:
            continue
        where, planned = show_place(device, place), (configured or {}).get(place)
        number = module.order_number or (planned.order_number if planned else None)
        if database.is_safety_module(number):
            message = f"The safety module {number} belongs to no function. Add it as a part with 'at'."
            yield warning("module-unassigned", where, message)
        if configured is not None and (wanted := differs_from_export(module, planned)):
            yield warning("module-mismatch", where, f"It holds {number or 'a module'}, and the export says {wanted}.")
        yield from (replace(finding, severity="warning") for finding in module_faults(where, "The module", module))
    for place, module in (configured or {}).items() if inventory.complete else ():
        if place not in present and (device, place) not in taken and database.is_safety_module(module.order_number):
            message = f"The export has {module.order_number} here, and the device does not list it."
            yield warning("module-missing", show_place(device, place), message)
