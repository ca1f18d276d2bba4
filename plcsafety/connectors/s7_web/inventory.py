"""Reads a CPU's inventory over its Web API.

What the firmware does not offer, or the user may not read, stays unknown.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

from plcsafety.connectors.protocol import SIMULATOR_MARK
from plcsafety.connectors.s7.status_block import with_status_block
from plcsafety.connectors.s7_web import replies
from plcsafety.connectors.s7_web.modules import LANGUAGE, ModuleListing, list_modules
from plcsafety.connectors.s7_web.rpc import DENIED, NO_METHOD, Call, Refusal, get_typed, text
from plcsafety.connectors.s7_web.session import WebSession
from plcsafety.connectors.s7_web.status_block import read_block
from plcsafety.connectors.s7_web.tree import browse
from plcsafety.findings import Finding, doubt, warning
from plcsafety.inventory import Inventory, Module, Status
from plcsafety.project.devices import Device

_CPU_HWID = 49
_MAX_DIAGNOSTICS = 100
_TYPE = "Plc.ReadCpuType"
_MODE = "Plc.ReadOperatingMode"
_TREE = "Modules.Browse"
_SAFETY = "Failsafe.ReadParameters"
_NAME = "Plc.ReadStationName"
_GROUPS = "Failsafe.ReadRuntimeGroups"
_BUFFER = "DiagnosticBuffer.Browse"
_FIRST_CALLS = (
    *map(Call, (_TYPE, _NAME, _MODE, _TREE, _GROUPS)),
    Call(_SAFETY, {"hwid": _CPU_HWID}),
    Call(_BUFFER, {"language": LANGUAGE, "count": _MAX_DIAGNOSTICS}),
)
_FACT_BY_METHOD = {
    _TYPE: "the CPU's order number",
    _MODE: "the operating mode",
    _SAFETY: "safety mode and signature",
    _GROUPS: "the F-runtime groups",
    _BUFFER: "the diagnostic buffer",
}
_ONLY_INFORMATIVE = {_NAME, _GROUPS, _BUFFER}  # if only these are denied, that is just a warning


def permission_remedy(device: Device, right: str) -> str:
    if device.user:
        return f"Grant the user '{device.user}' the web server's right {right} in TIA Portal."
    return f"Give a 'user' who has the web server's right {right}."


def read_inventory(session: WebSession, device: Device) -> Inventory:
    results = _first_results(session)
    listing = None
    if results[_TREE] != Refusal(NO_METHOD):  # older firmware cannot list its modules
        listing = list_modules(session.read, browse(session.read, results[_TREE]))
    if listing and listing.cpus:
        results[_SAFETY] = listing.cpus[0]
    state = replies.state(results[_MODE])
    cpu = _cpu_module(device, results[_TYPE], "ok" if state == "run" and not listing else "unknown")
    inventory = Inventory(
        state,
        listing.modules if listing and listing.modules else (cpu,),
        complete=bool(listing and not listing.unknowns),
        diagnostics=replies.diagnostics(results[_BUFFER]),
        details=_details(results),
        simulated=session.simulated or SIMULATOR_MARK in (cpu.name or ""),
        findings=tuple(_findings(device, results, listing)),
        stations=listing.stations if listing else (),
    )
    if not listing and device.inventory.db and state != "stop":
        with_block = with_status_block(inventory, cpu, partial(read_block, session.read), device.inventory.db)
        inventory = replace(with_block, state=state)
    return _with_safety(inventory, listing.cpus if listing and listing.cpus else [results[_SAFETY]])


def _first_results(session: WebSession) -> dict[str, object]:
    """Return the result of each of the first calls, by method. One that the CPU does not offer is not sent."""
    (methods,) = session.read([Call("Api.Browse")])
    offered = {text(entry, "name") for entry in get_typed(methods, list) or ()}
    calls = [call for call in _FIRST_CALLS if call.method in offered or not offered]
    results: dict[str, object] = {call.method: Refusal(NO_METHOD) for call in _FIRST_CALLS}
    for call, result in zip(calls, session.read(calls), strict=True):
        results[call.method] = result
    return results


def _cpu_module(device: Device, cpu_type: object, status: Status) -> Module:
    order_number = text(cpu_type, "order_number")
    unidentified = None if order_number else replies.failure_reason(cpu_type)
    return Module(0, device.slot, order_number, status, name=text(cpu_type, "product_name"), unidentified=unidentified)


def _details(results: Mapping[str, object]) -> dict[str, str]:
    facts = {
        "station": text(results[_NAME], "station_name"),
        "type": text(results[_TYPE], "product_name"),
        "operating mode": text(results[_MODE]),
    }
    known_facts = {name: fact for name, fact in facts.items() if fact}
    return known_facts | replies.runtime_groups(results[_GROUPS])


def _with_safety(inventory: Inventory, cpu_replies: Sequence[object]) -> Inventory:
    """Add safety mode and signature. The two CPUs of a redundant pair must agree.

    The values from a status block are used only where the CPU gives none. But if any source says
    that safety mode is off, it counts as off.
    """
    found = [replies.fail_safe(reply) for reply in cpu_replies]
    modes = {each.safety_mode for each in found}
    if False in modes or inventory.safety_mode is False:
        inventory = replace(inventory, safety_mode=False)
    elif modes == {True}:
        inventory = replace(inventory, safety_mode=True)
    signatures = {each.signature for each in found}
    signature = None
    if len(signatures) == 1:
        signature = signatures.pop() or inventory.signature
    return replace(inventory, signature=signature, no_safety_program=any(each.no_program for each in found))


def _denied_methods(results: Mapping[str, object], listing: ModuleListing | None) -> set[str]:
    denied = {method for method, result in results.items() if result == Refusal(DENIED)}
    if listing:
        denied |= {method for method, refusal in listing.refusals if refusal.code == DENIED}
    return denied


def _findings(device: Device, results: Mapping[str, object], listing: ModuleListing | None) -> Iterator[Finding]:
    denied = _denied_methods(results, listing)
    if denied:
        facts = sorted({_FACT_BY_METHOD.get(method, "the modules") for method in denied - {_NAME}}) or [
            "the station's name"
        ]
        message = f"Permission was denied for: {'; '.join(facts)}. {permission_remedy(device, 'read_diagnostics')}"
        if denied <= _ONLY_INFORMATIVE:
            yield warning("permission-denied", "", message)
        else:
            yield doubt("permission-denied", "", message)
    if replies.state(results[_MODE]) == "unknown" and _MODE not in denied:
        mode = text(results[_MODE]) or f"not known: {replies.failure_reason(results[_MODE])}"
        yield doubt("inventory-stale", "", f"Its operating mode is {mode}. Try again when the CPU is in RUN.")
    if listing and listing.unknowns and _TREE not in denied:
        more = f", and {len(listing.unknowns) - 3} more" if len(listing.unknowns) > 3 else ""
        message = f"Not all its modules could be listed. Not known: {'; '.join(listing.unknowns[:3])}{more}. Try again."
        yield doubt("inventory-stale", "", message)
    if get_typed(results[_BUFFER], list, "entries") is None and _BUFFER not in denied:
        yield warning(
            "diagnostics-unread", "", f"Its diagnostic buffer was not read: {replies.failure_reason(results[_BUFFER])}."
        )
