"""Checks the module in each slot against the project and the hardware export."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from plcsafety.components.database import Database
from plcsafety.findings import Finding, doubt, error, warning
from plcsafety.inventory import Export, Inventory, Module, Place, number_key
from plcsafety.project.connector_types import S7_WEB
from plcsafety.project.devices import Device
from plcsafety.reliability.installation.places import show_place


def same_number(first: str, second: str) -> bool:
    """Compare two order numbers, ignoring spaces, hyphens and case."""
    return number_key(first) == number_key(second)


def in_brackets(module: Module) -> str:
    """Return the module's diagnostic details in brackets, for the end of a sentence."""
    return f" ({'; '.join(module.details)})" if module.details else ""


def module_faults(subject: str, where: str, module: Module) -> Iterator[Finding]:
    """Report the faults that the device itself shows for a module."""
    details = in_brackets(module)
    if module.safety_mode is False:
        message = f"{where} reports that its safety mode is off. Turn it back on."
        yield error("safety-mode-off", subject, message)
    if module.wrong_type:
        found = f"is {module.order_number}, " if module.order_number else "is "
        message = f"{where} {found}not the configured type{details}. Fit the right one."
        yield error("module-mismatch", subject, message)
    elif module.status in ("fault", "passivated"):
        state = "faulty" if module.status == "fault" else "passivated"
        message = f"{where} is {state}{details}. Clear the fault and acknowledge it."
        yield error("module-fault", subject, message)


@dataclass(frozen=True, slots=True)
class PartSlot:
    """The slot that a part names with `at`.

    Attributes:
        part: The name of the part.
        where: The device, station and slot, as messages show them.
        component: The order number that the project expects here.
        export: The hardware export of the device.
        planned: The module that the export has here.
    """

    part: str
    where: str
    component: str | None
    device: Device
    export: Export | None
    planned: Module | None

    def check_export(self) -> list[Finding]:
        """Compare the export with the project."""
        if self.export is None:
            return []
        if self.planned is None:
            message = f"{self.where} is empty in {self.export.file}. Correct 'at', or export the hardware again."
            return [error("module-missing", self.part, message)]
        number = self.planned.order_number
        if number and self.component and not same_number(number, self.component):
            return [self._mismatch(f"{number} in {self.export.file}", self.component, "the project")]
        return []

    def check_device(self, inventory: Inventory, module: Module | None) -> tuple[Module | None, list[Finding]]:
        """Check the `module` that the device lists here. Return the module whose figures count, and the findings."""
        if module is None:
            return self._check_unlisted(inventory)
        if module.status == "missing":
            message = f"{self.where} is empty{in_brackets(module)}. Fit the module, or correct 'at'."
            return None, [error("module-missing", self.part, message)]
        identified, findings = self._identify(module)
        return identified, [*self._check_health(inventory, module), *findings]

    def _check_unlisted(self, inventory: Inventory) -> tuple[Module | None, list[Finding]]:
        if any(finding.doubt for finding in inventory.findings):
            return None, []  # the device's own finding gives the reason, and makes the function unknown
        findings = [self._not_reported("does not list")]
        if self.planned:
            findings += self.check_export()
        return self.planned, findings

    def _check_health(self, inventory: Inventory, module: Module) -> Iterator[Finding]:
        yield from module_faults(self.part, self.where, module)
        is_denied = any(finding.code == "permission-denied" and finding.doubt for finding in inventory.findings)
        if module.status == "unknown" and not is_denied:
            if module.details:
                message = (
                    f"{self.where} is not known to be healthy{in_brackets(module)}. Clear the cause, and read it again."
                )
                yield doubt("module-unknown", self.part, message)
            else:
                yield self._not_reported("gives no status for")
        if module.fail_safe and module.safety_mode is None and inventory.safety_mode:
            message = f"The safety mode of {self.where} cannot be read. Check the module in TIA Portal."
            yield doubt("safety-mode-unknown", self.part, message)

    def _identify(self, module: Module) -> tuple[Module | None, list[Finding]]:
        """Find the module's order number, and compare it with the project and the export."""
        if module.order_number is None and module.unidentified:
            message = f"The order number of {self.where} is not known: {module.unidentified}. Check it in TIA Portal."
            return None, [doubt("module-unknown", self.part, message)]
        if module.order_number is None:
            return self._identify_by_export(module)
        if self.component and not same_number(module.order_number, self.component):
            return module, [self._mismatch(module.order_number, self.component, "the project")]
        expected = _expected_instead(module, self.planned)
        if self.export and expected:
            return module, [self._mismatch(module.order_number, expected, self.export.file)]
        return module, []

    def _identify_by_export(self, module: Module) -> tuple[Module | None, list[Finding]]:
        """Take the order number from the export. An S7-300 or S7-400 confirms only a module's type."""
        number = self.planned.order_number if self.planned else None
        is_type_confirmed = module.source == "device" and not module.wrong_type
        if not number or not is_type_confirmed:
            return None, [self._not_reported("gives no order number for")]
        message = f"The CPU confirms only the type in {self.where}; the order number is the export's. Read the label."
        findings = [warning("module-by-export", self.part, message), *self.check_export()]
        return replace(module, order_number=number, source="export"), findings

    def _mismatch(self, found: str, expected: str, according_to: str) -> Finding:
        message = f"{self.where} holds {found}, and {according_to} says {expected}. Fit that module, or correct it."
        return error("module-mismatch", self.part, message)

    def _not_reported(self, verb: str) -> Finding:
        if self.device.connector == S7_WEB:
            remedy = (
                "Its firmware lists no modules over the Web API. Update it, or add the status block under inventory.db."
            )
        else:
            remedy = (
                "An S7-1200/1500 needs the connector s7-web or inventory.db, an S7-300/400 inventory.file, and a "
                "Modbus device a profile that lists modules."
            )
        message = f"The device {verb} {self.where}, so what is installed there is not known. {remedy}"
        return doubt("module-unknown", self.part, message)


def _expected_instead(module: Module, planned: Module | None) -> str | None:
    """Return what the export has in the slot, if that differs from the installed module."""
    if planned is None:
        return "nothing"
    if planned.order_number and module.order_number and not same_number(planned.order_number, module.order_number):
        return planned.order_number
    return None


def check_unused_slots(
    device: str,
    inventory: Inventory,
    configured: Mapping[Place, Module] | None,
    database: Database,
    used_places: set[Place],
) -> Iterator[Finding]:
    """Check the slots that no function uses. They cannot fail a function, so they give only warnings.

    `configured` is what the export has in each slot, or None if the device has no export.
    """
    present = {module.place: module for module in inventory.modules if module.status != "missing"}
    for place, module in present.items():
        if place not in used_places:
            yield from _check_unused_module(show_place(device, place), module, configured, database)

    listed = {module.place: module for module in inventory.modules}
    for place, module in listed.items():
        if place not in present and place not in used_places:
            message = f"The slot is empty{in_brackets(module)}."
            yield warning("module-missing", show_place(device, place), message)

    # Only a complete list shows that a module is absent.
    if configured is None or not inventory.complete:
        return
    for place, module in configured.items():
        if place not in listed and place not in used_places and database.is_safety_module(module.order_number):
            message = f"The export has {module.order_number} here, and the device does not list it."
            yield warning("module-missing", show_place(device, place), message)


def _check_unused_module(
    where: str, module: Module, configured: Mapping[Place, Module] | None, database: Database
) -> Iterator[Finding]:
    planned = configured.get(module.place) if configured else None
    number = module.order_number or (planned.order_number if planned else None)
    if module.fail_safe or database.is_safety_module(number):
        message = f"The safety module {number or module.name} belongs to no function. Add it as a part with 'at'."
        yield warning("module-unassigned", where, message)
    expected = _expected_instead(module, planned)
    if configured is not None and expected:
        message = f"It holds {number or 'a module'}, and the export says {expected}."
        yield warning("module-mismatch", where, message)
    for finding in module_faults(where, "The module", module):
        yield replace(finding, severity="warning")
