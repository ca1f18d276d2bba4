"""One reading of a CPU over its Web API. What the firmware lacks or the user may not read stays unknown."""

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
from plcsafety.inventory import Inventory, Module
from plcsafety.project.devices import Device

_CPU_HWID = 49
_MOST_DIAGNOSTICS = 100
_TYPE, _MODE, _TREE, _SAFETY = "Plc.ReadCpuType", "Plc.ReadOperatingMode", "Modules.Browse", "Failsafe.ReadParameters"
_NAME, _GROUPS, _BUFFER = "Plc.ReadStationName", "Failsafe.ReadRuntimeGroups", "DiagnosticBuffer.Browse"
_FIRST_CALLS = (
    *map(Call, (_TYPE, _NAME, _MODE, _TREE, _GROUPS)),
    Call(_SAFETY, {"hwid": _CPU_HWID}),
    Call(_BUFFER, {"language": LANGUAGE, "count": _MOST_DIAGNOSTICS}),
)
_FACTS = {
    _TYPE: "the CPU's order number",
    _MODE: "the operating mode",
    _SAFETY: "safety mode and signature",
    _GROUPS: "the F-runtime groups",
    _BUFFER: "the diagnostic buffer",
}
_ONLY_INFORMATIVE = {_NAME, _GROUPS, _BUFFER}


def permission_remedy(device: Device, right: str) -> str:
    if device.user:
        return f"Grant the user '{device.user}' the web server's right {right} in TIA Portal."
    return f"Give a 'user' who has the web server's right {right}."


def read_inventory(session: WebSession, device: Device) -> Inventory:
    offered = {text(entry, "name") for entry in get_typed(session.read([Call("Api.Browse")])[0], list) or ()}
    calls = [call for call in _FIRST_CALLS if call.method in offered or not offered]
    said: dict[str, object] = dict.fromkeys((call.method for call in _FIRST_CALLS), Refusal(NO_METHOD))
    said |= zip((call.method for call in calls), session.read(calls), strict=True)
    listing = (
        None if said[_TREE] == Refusal(NO_METHOD) else list_modules(session.read, browse(session.read, said[_TREE]))
    )
    if listing and listing.cpus:
        said[_SAFETY] = listing.cpus[0]
    state, product = replies.state(said[_MODE]), text(said[_TYPE], "product_name")
    facts = {"station": text(said[_NAME], "station_name"), "type": product, "operating mode": text(said[_MODE])}
    number = text(said[_TYPE], "order_number")
    cpu = Module(
        0,
        device.slot,
        number,
        "ok" if state == "run" and not listing else "unknown",
        name=product,
        unidentified=None if number else replies.failure_reason(said[_TYPE]),
    )
    inventory = Inventory(
        state,
        listing.modules if listing and listing.modules else (cpu,),
        complete=bool(listing and not listing.holes),
        diagnostics=replies.diagnostics(said[_BUFFER]),
        details={name: fact for name, fact in facts.items() if fact} | replies.runtime_groups(said[_GROUPS]),
        simulated=session.simulated or SIMULATOR_MARK in (product or ""),
        findings=tuple(_findings(device, said, listing)),
        stations=listing.stations if listing else (),
    )
    if not listing and device.inventory.db and state != "stop":
        with_block = with_status_block(inventory, cpu, partial(read_block, session.read), device.inventory.db)
        inventory = replace(with_block, state=state)
    return _with_safety(inventory, listing.cpus if listing and listing.cpus else [said[_SAFETY]])


def _with_safety(inventory: Inventory, of_cpus: Sequence[object]) -> Inventory:
    """The CPUs of a redundant pair must agree. A status block's word stands only where the CPU gives none."""
    found = [replies.fail_safe(reply) for reply in of_cpus]
    modes, signatures = {each.safety_mode for each in found}, {each.signature for each in found}
    if False in modes or inventory.safety_mode is False:
        inventory = replace(inventory, safety_mode=False)
    elif modes == {True}:
        inventory = replace(inventory, safety_mode=True)
    return replace(
        inventory,
        signature=(signatures.pop() or inventory.signature) if len(signatures) == 1 else None,
        no_safety_program=any(each.no_program for each in found),
    )


def _findings(device: Device, said: Mapping[str, object], listing: ModuleListing | None) -> Iterator[Finding]:
    refusals = {(method, reply) for method, reply in said.items() if isinstance(reply, Refusal)}
    denied = {
        method for method, refusal in refusals.union(listing.refusals if listing else ()) if refusal.code == DENIED
    }
    if denied:
        facts = sorted({_FACTS.get(method, "the modules") for method in denied - {_NAME}}) or ["the station's name"]
        message = f"Permission was denied for: {'; '.join(facts)}. {permission_remedy(device, 'read_diagnostics')}"
        if denied <= _ONLY_INFORMATIVE:
            yield warning("permission-denied", "", message)
        else:
            yield doubt("permission-denied", "", message)
    if replies.state(said[_MODE]) == "unknown" and _MODE not in denied:
        mode = text(said[_MODE]) or f"not known: {replies.failure_reason(said[_MODE])}"
        yield doubt("inventory-stale", "", f"Its operating mode is {mode}. Try again when the CPU is in RUN.")
    if listing and listing.holes and _TREE not in denied:
        more = f", and {len(listing.holes) - 3} more" if len(listing.holes) > 3 else ""
        message = f"Not all its modules could be listed. Not known: {'; '.join(listing.holes[:3])}{more}. Try again."
        yield doubt("inventory-stale", "", message)
    if get_typed(said[_BUFFER], list, "entries") is None and _BUFFER not in denied:
        yield warning(
            "diagnostics-unread", "", f"Its diagnostic buffer was not read: {replies.failure_reason(said[_BUFFER])}."
        )
