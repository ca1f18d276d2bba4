"""A device's inventory, read through its profile."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from plcsafety.connectors.modbus.read_planner import ReadPlanner
from plcsafety.findings import doubt, note
from plcsafety.inventory import Inventory, Module, State, Status
from plcsafety.project.addresses import ModbusAddress
from plcsafety.project.profiles import Encoding, ModuleFlag, Modules, ModuleValue, Profile, RegisterCondition

Readings = Mapping[object, Sequence[int]]


def _decode(words: Sequence[int], encoding: Encoding, word_order: str) -> str | None:
    data = b"".join(word.to_bytes(2) for word in words)
    if encoding.format == "ascii":
        return data.split(b"\0")[0].decode("latin-1").strip() or None
    if encoding.format == "utf16":
        return data.decode("utf-16-be", "replace").replace("\uffff", "\0").split("\0")[0].strip() or None
    if encoding.format == "version":
        return "V" + ".".join(map(str, words)) if any(words) else None
    value = sum(word << 16 * n for n, word in enumerate(words if word_order == "little" else reversed(words)))
    return f"{value:0{4 * len(words)}X}" if encoding.format == "hex" else str(value) if value else None


def _holds(condition: RegisterCondition | None, readings: Readings) -> bool | None:
    if condition is None or condition not in readings:
        return None
    value = readings[condition][0]
    if condition.address.bit is not None:
        value = value >> condition.address.bit & 1
    return value != 0 if condition.equals is None else value == condition.equals


def _wanted(profile: Profile) -> Iterator[tuple[ModbusAddress, int, object]]:
    yield from ((c.address, 1, c) for c in (profile.run, profile.safety_mode, *profile.faults) if c)
    yield from ((e.address, e.words, e) for e in (profile.signature, *profile.details.values()) if e)
    if profile.modules:
        yield from ((address, profile.modules.words, slot) for slot, address in profile.modules.places.items())


def _module(slot: int, words: Sequence[int], layout: Modules, word_order: str) -> Module | None:
    def member(of: ModuleValue | None) -> str | None:
        return _decode(words[of.offset : of.offset + of.words], of, word_order) if of else None

    def flag(of: ModuleFlag | None) -> bool:
        return bool(of and words[of.offset] >> of.bit & 1)

    number = layout.order_number
    if not any(words[number.offset : number.offset + number.words]) or member(number) is None:
        return None
    status: Status = "fault" if flag(layout.fault) else "passivated" if flag(layout.passivated) else "ok"
    return Module(0, slot, member(number), status, "device", member(layout.serial), member(layout.firmware))


def read_profile(
    planner: ReadPlanner, profile: Profile, word_order: str, identified: Inventory, *, gaps: bool
) -> Inventory:
    """`identified` is what device identification gave; its module stands where the profile lists none."""
    readings = planner.read_once(_wanted(profile), gaps=gaps)
    modules = {module.slot: replace(module, status="ok") for module in identified.modules}
    unread: set[int] = set()
    if layout := profile.modules:
        unread = {slot for slot in layout.places if slot not in readings}
        found = (_module(slot, readings[slot], layout, word_order) for slot in layout.places if slot in readings)
        modules = {module.slot: module for module in found if module}
    findings = [note("profile-unconfirmed", "", f"{profile.name}: {text}") for text in profile.unconfirmed]
    for fault in profile.faults:
        if _holds(fault, readings):
            module = modules.get(fault.slot, Module(0, fault.slot, None))
            modules[fault.slot] = replace(module, status="fault", details=(*module.details, fault.text))
    essentials = (profile.run, profile.safety_mode, profile.signature, *profile.faults)
    refused = [entry.address for entry in essentials if entry and entry not in readings]
    if layout and len(unread) == len(layout.places):
        refused += layout.places.values()
    if refused:
        message = f"It refuses {refused[0].table} {refused[0].number}. Check its 'profile'."
        findings.append(doubt("device-unreachable", "", message))
    running = _holds(profile.run, readings)
    state: State = "unknown" if running is None else "run" if running else "stop"
    signature = profile.signature
    texts = {n: _decode(readings[e], e, word_order) for n, e in profile.details.items() if e in readings}
    return replace(
        identified,
        state=state,
        modules=tuple(modules[slot] for slot in sorted(modules)),
        complete=layout is not None,
        unread=frozenset((0, slot) for slot in unread),
        safety_mode=_holds(profile.safety_mode, readings),
        signature=_decode(readings[signature], signature, word_order) if signature and signature in readings else None,
        details={**identified.details, **{name: text for name, text in texts.items() if text}},
        findings=tuple(findings),
    )
