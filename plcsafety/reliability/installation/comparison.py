"""Compares the project with the hardware exports and with what the devices report."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from plcsafety.components.database import Database
from plcsafety.findings import Finding, doubt, error, warning
from plcsafety.inventory import Export, Inventory, Module, Place, Survey
from plcsafety.project.connector_types import S7_WEB
from plcsafety.project.devices import Device
from plcsafety.project.parts import Part
from plcsafety.project.project import Project
from plcsafety.reliability.installation.places import UnknownStation, align_export, live_place, places_of, show_place
from plcsafety.reliability.installation.slots import PartSlot, check_unused_slots

# The findings which show that a device is not running its accepted safety program.
_PROGRAM_CODES = ("cpu-stop", "safety-mode-off", "signature-changed")


@dataclass(frozen=True, slots=True)
class Installation:
    """The result of the comparison.

    Attributes:
        places: The station and slot of each part that has an `at`.
        modules: By part, the module whose figures count.
        part_findings: By part, what is wrong with its module or its signals.
        device_findings: By device, what affects every function that runs on it.
        other_findings: What affects no function.
        configured: By device, the module that its export has in each slot.
    """

    places: Mapping[str, Place]
    modules: Mapping[str, Module]
    part_findings: Mapping[str, tuple[Finding, ...]]
    device_findings: Mapping[str, tuple[Finding, ...]]
    other_findings: tuple[Finding, ...]
    configured: Mapping[str, Mapping[Place, Module]]

    @property
    def findings(self) -> list[Finding]:
        groups = (*self.device_findings.values(), *self.part_findings.values(), self.other_findings)
        return [finding for group in groups for finding in group]

    def touching(self, project: Project, function: str) -> list[Finding]:
        """Return the findings that affect a function: those of its parts and those of its devices."""
        findings: list[Finding] = []
        for part in project.parts_of(function):
            findings += self.part_findings.get(part, ())
        if self.device_findings:
            for device in governing_devices(project, function):
                findings += self.device_findings.get(device, ())
        return findings


def controllers(project: Project) -> tuple[str, ...]:
    """Return the devices that are set up to report their modules or their program."""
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
    """Return the devices that run a function. If none of its parts names one, any controller could."""
    return project.devices_of(function) or controllers(project) or tuple(project.devices)


def compare_installation(
    project: Project, database: Database, exports: Mapping[str, Export], survey: Survey | None
) -> Installation:
    """Find the module of each part, and report each difference. Without a `survey`, only exports are compared."""
    inventories = survey.inventories if survey else {}
    places = places_of(project, exports)
    configured = {}
    for name, export in exports.items():
        aligned_export = align_export(export, inventories.get(name)) or export
        configured[name] = {module.place: module for module in aligned_export.modules}

    modules: dict[str, Module] = {}
    part_findings: dict[str, tuple[Finding, ...]] = {}
    for name, part in project.parts.items():
        if not part.at:
            continue
        device = part.at.device
        inventory = inventories.get(device)
        if inventory is not None and inventory.stations:
            try:
                places[name] = live_place(part.at, inventory, exports.get(device))
            except UnknownStation as problem:
                places[name] = (str(part.at.station), part.at.slot)
                part_findings[name] = (doubt("module-unknown", name, str(problem)),)
                continue
        slot = PartSlot(
            part=name,
            where=show_place(device, places[name]),
            component=part.component,
            device=project.devices[device],
            export=exports.get(device),
            planned=configured.get(device, {}).get(places[name]),
        )
        if inventory is not None:
            module, findings = slot.check_device(inventory, inventory.at(places[name]))
        else:
            module = slot.planned
            findings = slot.check_export()
        part_findings[name] = tuple(findings)
        if module:
            modules[name] = module

    device_findings = {}
    other_findings = [finding for export in exports.values() for finding in export.findings]
    if survey:
        for name, part in project.parts.items():
            if signal_findings := tuple(_check_signals(project, name, part, survey)):
                part_findings[name] = part_findings.get(name, ()) + signal_findings
        used_places = _places_used_by_functions(project, places)
        for name, inventory in inventories.items():
            needs_state = name in used_places or _runs_a_function_over_web_api(project, name)
            device_findings[name] = tuple(
                check_device_state(name, project.devices[name], inventory, needs_state=needs_state)
            )
            used = used_places.get(name, set())
            other_findings += check_unused_slots(name, inventory, configured.get(name), database, used)
    return Installation(places, modules, part_findings, device_findings, tuple(other_findings), configured)


def _places_used_by_functions(project: Project, places: Mapping[str, Place]) -> dict[str, set[Place]]:
    """Return, by device, the slots that hold a part of a function."""
    used: dict[str, set[Place]] = {}
    for function in project.functions:
        for part in project.parts_of(function):
            if location := project.parts[part].at:
                used.setdefault(location.device, set()).add(places[part])
    return used


def _runs_a_function_over_web_api(project: Project, device: str) -> bool:
    if project.devices[device].connector != S7_WEB:
        return False
    return any(device in governing_devices(project, function) for function in project.functions)


def _check_signals(project: Project, name: str, part: Part, survey: Survey) -> Iterator[Finding]:
    """Check that the part's fault signal and counter could be read, and that the fault signal is off."""
    for signal in (part.fault_signal, part.cycles_signal):
        if not signal:
            continue
        device = project.signals[signal].device
        if device not in survey.inventories:
            continue
        if survey.inventories[device].state == "stop":
            yield doubt("cpu-stop", name, f"'{signal}' is not current while '{device}' is stopped. Start it.")
        elif signal not in survey.values:
            yield doubt("device-unreachable", name, f"Its signal '{signal}' could not be read from '{device}'.")
        elif signal == part.fault_signal and survey.values[signal]:
            yield error("module-fault", name, f"Its fault signal '{signal}' is on. Repair the part.")


def check_device_state(name: str, device: Device, inventory: Inventory, *, needs_state: bool) -> Iterator[Finding]:
    """Check that a device is running, in safety mode, with the accepted program.

    `needs_state` says that a function depends on the device, so that an unknown state is reported too.
    """
    yield from inventory.findings
    if inventory.state == "stop":
        yield doubt("cpu-stop", name, "It is in STOP, so nothing it reports is current. Put it into RUN.")
        return
    # If the device could not be read, one finding says so. Each value that is missing needs no other.
    has_read_problem = any(finding.doubt for finding in inventory.findings)
    report_unknown = needs_state and not has_read_problem
    if inventory.state == "unknown" and report_unknown:
        message = "It does not say whether it is running. Give it a status block, or a profile with 'run'."
        yield doubt("inventory-stale", name, message)
    if inventory.no_safety_program:
        message = "It holds no safety program, so it performs no safety function. Download the accepted program."
        if needs_state:
            yield error("no-safety-program", name, message)
        else:
            yield warning("no-safety-program", name, message)
    if inventory.safety_mode is False:
        yield error("safety-mode-off", name, "It runs with safety mode off. Restart the F-CPU to turn it back on.")
    elif inventory.safety_mode is None and report_unknown:
        yield from _unknown_safety_mode(name, device)
    if device.expect and inventory.signature is None and not has_read_problem:
        message = "Its signature cannot be read. Add inventory.db, inventory.signature or a profile."
        yield doubt("signature-unknown", name, message)
    elif device.expect and inventory.signature and int(inventory.signature, 16) != int(device.expect.signature, 16):
        message = (
            f"The safety program's signature is {inventory.signature}, and {device.expect.signature} was accepted. "
            "Load the accepted program, or accept and test this one."
        )
        yield error("signature-changed", name, message)


def _unknown_safety_mode(name: str, device: Device) -> Iterator[Finding]:
    if device.connector == S7_WEB:
        message = "It does not give its safety mode. If it is an F-CPU with older firmware, add inventory.safety_mode."
        yield doubt("safety-mode-unknown", name, message)
    elif device.connector == "s7" and device.inventory.db:
        message = "The status block does not know the safety mode. Wire its input."
        yield doubt("safety-mode-unknown", name, message)
    elif device.connector == "s7":
        message = "The safety mode is not read. Add inventory.db or inventory.safety_mode."
        yield warning("safety-mode-unknown", name, message)


def program_findings(project: Project, survey: Survey, before: Survey | None = None) -> list[Finding]:
    """Report each device whose signals do not come from its accepted program in RUN.

    `before` is an earlier survey. A device that was running then must still say that it is.
    """
    findings = []
    for name, inventory in survey.inventories.items():
        was_running = before is not None and before.inventories[name].state == "run"
        if was_running and inventory.state in ("unknown", "unreachable"):
            findings.append(doubt("inventory-stale", name, "It no longer says that it is running. Check it."))
        state_findings = check_device_state(name, project.devices[name], inventory, needs_state=False)
        findings += [finding for finding in state_findings if finding.code in _PROGRAM_CODES]
    return findings
