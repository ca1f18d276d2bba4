"""The design held against what is configured and what is installed."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from plcsafety.components.database import Database
from plcsafety.findings import Finding, doubt, error, warning
from plcsafety.inventory import Export, Inventory, Module, Place, Survey, number_key
from plcsafety.project.devices import S7_WEB, Device
from plcsafety.project.parts import Part
from plcsafety.project.project import Project
from plcsafety.reliability.installation.places import Unplaced, aligned, live_place, places_of, show_place


@dataclass(frozen=True, slots=True)
class Installation:
    """By part: its place, the module there and what is wrong with it. By device: what touches all its parts."""

    places: Mapping[str, Place]
    modules: Mapping[str, Module]
    part_findings: Mapping[str, tuple[Finding, ...]]
    device_findings: Mapping[str, tuple[Finding, ...]]
    other_findings: tuple[Finding, ...]
    configured: Mapping[str, Mapping[Place, Module]]  # by device, what its export has at each place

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
        if device.expect
        or device.inventory.model_fields_set
        or name in project.profiles
        or device.connector == S7_WEB
        or device.simulated
    )


def governing_devices(project: Project, function: str) -> tuple[str, ...]:
    """The devices that hold the function's parts. If it places none, any controller could run it."""
    return project.devices_of(function) or controllers(project) or tuple(project.devices)


def same_number(first: str, second: str) -> bool:
    return number_key(first) == number_key(second)


def examine(project: Project, database: Database, exports: Mapping[str, Export], survey: Survey | None) -> Installation:
    inventories = survey.inventories if survey else {}
    placed = {name: part for name, part in project.parts.items() if part.at}
    places = places_of(project, exports)
    configured = {
        name: {m.place: m for m in (aligned(export, inventories.get(name)) or export).modules}
        for name, export in exports.items()
    }
    modules: dict[str, Module] = {}
    part_findings: dict[str, tuple[Finding, ...]] = {}
    for name, part in placed.items():
        assert part.at
        device = part.at.device
        if device in inventories and inventories[device].stations:
            try:
                places[name] = live_place(part.at, inventories[device], exports.get(device))
            except Unplaced as problem:
                places[name] = str(part.at.station), part.at.slot
                part_findings[name] = (doubt("module-unknown", name, str(problem)),)
                continue
        place = places[name]
        slot = _Slot(name, show_place(device, place), part.component, exports.get(device), project.devices[device])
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
    if asked := {name for name in inventories if project.devices[name].connector == S7_WEB}:
        holders |= asked & {name for function in project.functions for name in governing_devices(project, function)}
    device_findings = {
        name: tuple(device_state(name, project.devices[name], inventory, needs_state=name in holders))
        for name, inventory in inventories.items()
    }
    others = [finding for export in exports.values() for finding in export.findings]
    for name, inventory in inventories.items():
        others += _unassigned(name, inventory, configured.get(name), database, taken)
    return Installation(places, modules, part_findings, device_findings, tuple(others), configured)


@dataclass(frozen=True, slots=True)
class _Slot:
    part: str
    where: str
    component: str | None
    export: Export | None
    device: Device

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
            message = f"{self.where} is empty{in_brackets(module)}. Fit the module, or correct 'at'."
            return None, [error("module-missing", self.part, message)]
        if module is None:
            if any(finding.doubt for finding in inventory.findings):
                return None, []
            return planned, [self._unseen("does not list"), *(self.offline(planned) if planned else ())]
        findings = list(module_faults(self.part, self.where, module))
        is_explained = any(finding.code == "permission-denied" and finding.doubt for finding in inventory.findings)
        if module.status == "unknown" and not is_explained:
            findings.append(self._not_healthy(module) if module.details else self._unseen("gives no status for"))
        if module.fail_safe and module.safety_mode is None and inventory.safety_mode:
            message = f"The safety mode of {self.where} cannot be read. Check the module in TIA Portal."
            findings.append(doubt("safety-mode-unknown", self.part, message))
        if module.order_number is None and module.unidentified:
            message = f"The order number of {self.where} is not known: {module.unidentified}. Check it in TIA Portal."
            return None, [*findings, doubt("module-unknown", self.part, message)]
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

    def _not_healthy(self, module: Module) -> Finding:
        message = f"{self.where} is not known to be healthy{in_brackets(module)}. Clear the cause, and read it again."
        return doubt("module-unknown", self.part, message)

    def _unseen(self, verb: str) -> Finding:
        remedy = (
            "Its firmware lists no modules over the Web API. Update it, or add the status block under inventory.db."
            if self.device.connector == S7_WEB
            else "An S7-1200/1500 needs the connector s7-web or inventory.db, an S7-300/400 inventory.file, and a "
            "Modbus device a profile that lists modules."
        )
        message = f"The device {verb} {self.where}, so what is installed there is not known. {remedy}"
        return doubt("module-unknown", self.part, message)


def differs_from_export(module: Module, planned: Module | None) -> str | None:
    """What the export says instead, if it disagrees."""
    if planned is None:
        return "nothing"
    if planned.order_number and module.order_number and not same_number(planned.order_number, module.order_number):
        return planned.order_number
    return None


def in_brackets(module: Module) -> str:
    return f" ({'; '.join(module.details)})" if module.details else ""


def module_faults(subject: str, where: str, module: Module) -> Iterator[Finding]:
    details = in_brackets(module)
    if module.safety_mode is False:
        yield error("safety-mode-off", subject, f"{where} reports that its safety mode is off. Turn it back on.")
    if module.wrong_type:
        found = f"is {module.order_number}, " if module.order_number else "is "
        yield error("module-mismatch", subject, f"{where} {found}not the configured type{details}. Fit the right one.")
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
    if inventory.no_safety_program:
        message = "It holds no safety program, so it performs no safety function. Download the accepted program."
        yield error("no-safety-program", name, message) if needs_state else warning("no-safety-program", name, message)
    if inventory.safety_mode is False:
        yield error("safety-mode-off", name, "It runs with safety mode off. Restart the F-CPU to turn it back on.")
    elif inventory.safety_mode is None and needs_state and not explained and device.connector == S7_WEB:
        message = "It does not give its safety mode. If it is an F-CPU with older firmware, add inventory.safety_mode."
        yield doubt("safety-mode-unknown", name, message)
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


def program_findings(project: Project, survey: Survey, before: Survey | None = None) -> list[Finding]:
    """What says that a device's signals are not those of its accepted program, running."""
    findings = []
    for name, inventory in survey.inventories.items():
        was_running = before is not None and before.inventories[name].state == "run"
        if was_running and inventory.state in ("unknown", "unreachable"):
            findings.append(doubt("inventory-stale", name, "It no longer says that it is running. Check it."))
        found = device_state(name, project.devices[name], inventory, needs_state=False)
        findings += (f for f in found if f.code in ("cpu-stop", "safety-mode-off", "signature-changed"))
    return findings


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
        if module.fail_safe or database.is_safety_module(number):
            message = f"The safety module {number or module.name} belongs to no function. Add it as a part with 'at'."
            yield warning("module-unassigned", where, message)
        if configured is not None and (wanted := differs_from_export(module, planned)):
            yield warning("module-mismatch", where, f"It holds {number or 'a module'}, and the export says {wanted}.")
        yield from (replace(finding, severity="warning") for finding in module_faults(where, "The module", module))
    gone = {m.place: m for m in inventory.modules if m.place not in present and (device, m.place) not in taken}
    for place, module in gone.items():
        yield warning("module-missing", show_place(device, place), f"The slot is empty{in_brackets(module)}.")
    for place, module in (configured or {}).items() if inventory.complete else ():
        if (
            place not in present
            and place not in gone
            and (device, place) not in taken
            and database.is_safety_module(module.order_number)
        ):
            message = f"The export has {module.order_number} here, and the device does not list it."
            yield warning("module-missing", show_place(device, place), message)
