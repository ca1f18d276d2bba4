"""Reads a Modbus device's inventory from the registers that its profile names."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from plcsafety.connectors.modbus.read_planner import ReadPlanner
from plcsafety.findings import Finding, doubt, note
from plcsafety.inventory import Inventory, Module, State, Status
from plcsafety.project.addresses import ModbusAddress
from plcsafety.project.profiles import (
    Encoding,
    ModuleFlag,
    Modules,
    ModuleValue,
    Profile,
    RegisterCondition,
    RegisterValue,
)

# The registers that were read, by their entry in the profile or by the number of their slot.
Readings = Mapping[object, Sequence[int]]


def _decode(words: Sequence[int], encoding: Encoding, word_order: str) -> str | None:
    data = b"".join(word.to_bytes(2) for word in words)
    if encoding.format == "ascii":
        return data.split(b"\0")[0].decode("latin-1").strip() or None
    if encoding.format == "utf16":
        return data.decode("utf-16-be", "replace").replace("\uffff", "\0").split("\0")[0].strip() or None
    if encoding.format == "version":
        return "V" + ".".join(map(str, words)) if any(words) else None
    lowest_first = words if word_order == "little" else reversed(words)
    value = sum(word << (16 * index) for index, word in enumerate(lowest_first))
    if encoding.format == "hex":
        return f"{value:0{4 * len(words)}X}"
    return str(value) if value else None


def _evaluate(condition: RegisterCondition | None, readings: Readings) -> bool | None:
    """Return whether the condition is true, or None if the profile has none or it was not read."""
    if condition is None or condition not in readings:
        return None
    value = readings[condition][0]
    if condition.address.bit is not None:
        value = value >> condition.address.bit & 1
    return value != 0 if condition.equals is None else value == condition.equals


def _read_items(profile: Profile) -> Iterator[tuple[ModbusAddress, int, object]]:
    """Yield the address, the number of registers and the key in `Readings` of everything to read."""
    for condition in (profile.run, profile.safety_mode, *profile.faults):
        if condition:
            yield condition.address, 1, condition
    for value in (profile.signature, *profile.details.values()):
        if value:
            yield value.address, value.words, value
    if profile.modules:
        for slot, address in profile.modules.places.items():
            yield address, profile.modules.words, slot


def _module(slot: int, words: Sequence[int], layout: Modules, word_order: str) -> Module | None:
    """Decode the registers of one slot. Return None if the slot is empty."""

    def member(of: ModuleValue | None) -> str | None:
        return _decode(words[of.offset : of.offset + of.words], of, word_order) if of else None

    def flag(of: ModuleFlag | None) -> bool:
        return bool(of and words[of.offset] >> of.bit & 1)

    number = layout.order_number
    if not any(words[number.offset : number.offset + number.words]) or member(number) is None:
        return None
    status: Status = "ok"
    if flag(layout.fault):
        status = "fault"
    elif flag(layout.passivated):
        status = "passivated"
    return Module(0, slot, member(number), status, "device", member(layout.serial), member(layout.firmware))


def _modules(profile: Profile, readings: Readings, word_order: str, identified: Inventory) -> tuple[Module, ...]:
    modules = {}
    if profile.modules:
        for slot in profile.modules.places:
            module = _module(slot, readings[slot], profile.modules, word_order) if slot in readings else None
            if module:
                modules[slot] = module
    else:
        modules = {module.slot: replace(module, status="ok") for module in identified.modules}
    for fault in profile.faults:
        if _evaluate(fault, readings):
            module = modules.get(fault.slot, Module(0, fault.slot, None))
            modules[fault.slot] = replace(module, status="fault", details=(*module.details, fault.text))
    return tuple(modules[slot] for slot in sorted(modules))


def _findings(profile: Profile, readings: Readings) -> tuple[Finding, ...]:
    findings = [note("profile-unconfirmed", "", f"{profile.name}: {text}") for text in profile.unconfirmed]
    # A fault bit that could not be read must not count as "no fault".
    essentials = (profile.run, profile.safety_mode, profile.signature, *profile.faults)
    refused = [entry.address for entry in essentials if entry and entry not in readings]
    if profile.modules and not any(slot in readings for slot in profile.modules.places):
        refused += profile.modules.places.values()
    if refused:
        message = f"It refuses {refused[0].table} {refused[0].number}. Check its 'profile'."
        findings.append(doubt("device-unreachable", "", message))
    return tuple(findings)


def _state(profile: Profile, readings: Readings) -> State:
    is_running = _evaluate(profile.run, readings)
    if is_running is None:
        return "unknown"
    return "run" if is_running else "stop"


def read_profile(
    planner: ReadPlanner, profile: Profile, word_order: str, identified: Inventory, *, gaps: bool
) -> Inventory:
    """Add the profile's registers to `identified`, which is the result of device identification.

    The module of `identified` is kept only if the profile has no module list.
    """
    readings = planner.read_once(_read_items(profile), gaps=gaps)

    def text_of(value: RegisterValue | None) -> str | None:
        if value is None or value not in readings:
            return None
        return _decode(readings[value], value, word_order)

    details = dict(identified.details)
    for name, value in profile.details.items():
        if text := text_of(value):
            details[name] = text
    slots = profile.modules.places if profile.modules else {}
    return replace(
        identified,
        state=_state(profile, readings),
        modules=_modules(profile, readings, word_order, identified),
        complete=profile.modules is not None,
        unread=frozenset((0, slot) for slot in slots if slot not in readings),
        safety_mode=_evaluate(profile.safety_mode, readings),
        signature=text_of(profile.signature),
        details=details,
        findings=_findings(profile, readings),
    )
