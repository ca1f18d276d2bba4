"""Every module of the CPU's tree: where it is, what it is, and how it is."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from plcsafety.connectors.s7_web import replies
from plcsafety.connectors.s7_web.rpc import NO_IDENTIFICATION, Call, Refusal, get_typed, text
from plcsafety.connectors.s7_web.tree import NOTHING, HardwareNode, ReadCalls
from plcsafety.inventory import Module, Place, Station, Status, number_key, worst_status

LANGUAGE = "en-US"
_IDENTIFY = "Modules.ReadIdentificationMaintenance"
_QUESTIONS: dict[str, tuple[str, dict[str, object]]] = {
    "place": ("Modules.ReadParameters", {}),
    "status": ("Modules.ReadStatus", {"language": LANGUAGE}),
    "actual": (_IDENTIFY, {"number": 0, "type": "actual"}),
    "configured": (_IDENTIFY, {"number": 0, "type": "configured"}),
    "fail-safe": ("Failsafe.ReadParameters", {}),
}
Answers = Mapping[tuple[HardwareNode, str], object]


@dataclass(frozen=True, slots=True)
class ModuleListing:
    """`holes` names what could not be listed or placed. With any, no number is known to be a station's own."""

    stations: tuple[Station, ...]
    modules: tuple[Module, ...]
    cpus: tuple[object, ...]  # each central CPU's reply to Failsafe.ReadParameters
    holes: tuple[str, ...]
    refusals: frozenset[tuple[str, Refusal]]  # by method


def is_fail_safe(order_number: str | None) -> bool:
    """Siemens' F-I/O ranges: ET 200SP, ET 200MP, S7-1200 and ET 200M."""
    return bool(re.match(r"(6ES7|6AG[12]|6DL1|3RK7)(136|[235][23]6)", number_key(order_number or "")))


def _members(station: HardwareNode) -> list[HardwareNode]:
    """A gateway's own I/O system has stations of its own."""
    return [node for node in station.within("iosystem", "device") if node.type == "module"]


def _safety_nodes(module: HardwareNode) -> list[HardwareNode]:
    """A drive or a scanner is fail-safe in a submodule."""
    return [node for node in (module, *module.within("iosystem", "device", "module")) if node.fail_safe]


def _questions(stations: list[HardwareNode], cpus: list[HardwareNode]) -> Iterator[tuple[HardwareNode, str]]:
    for station in stations:
        yield station, "status"
        if not _members(station):
            yield station, "place"
        for module in _members(station):
            yield from ((module, question) for question in ("place", "status", "actual", "configured"))
            for node in [module] if module in cpus else _safety_nodes(module):
                yield node, "fail-safe"
                yield node, "status"


def list_modules(read: ReadCalls, root: HardwareNode) -> ModuleListing:
    nodes = [root, *root.within()]
    stations = [node for node in nodes if node.type == "device"]
    central = [station for station in stations if station.subtype == "central_device"]
    cpus = [module for station in central for module in _members(station) if module.subtype == "cpu"]
    asked = list(dict.fromkeys(_questions(stations, cpus)))
    calls = [Call(_QUESTIONS[what][0], {"hwid": node.hwid, **_QUESTIONS[what][1]}) for node, what in asked]
    answers = dict(zip(asked, read(calls), strict=True))
    # A tree that leaves out the attribute must not spare a fail-safe module the question.
    unmarked = [node for node, what in asked if what == "actual" and node not in cpus and not _safety_nodes(node)]
    unmarked = [node for node in unmarked if is_fail_safe(text(answers[node, "actual"], "data", "order_number"))]
    more = [Call(_QUESTIONS["fail-safe"][0], {"hwid": node.hwid}) for node in unmarked]
    for node, reply in zip(unmarked, read(more) if more else (), strict=True):
        node.fail_safe, answers[node, "fail-safe"] = True, reply
    calls += more
    unread = [n for n in nodes if n.unread and n.type != "module" and (n.type, n.unread) != ("iosystem", NOTHING)]
    holes = [f"the contents of {n.name}: {n.unread}" for n in unread]
    holes += (f"the station of {n.name}" for n in nodes if n.type == "module" and (n, "place") not in answers)
    numbers = {}
    for station in stations:
        stated = {get_typed(_address(answers[node, "place"]), int, "device") for node in _members(station) or [station]}
        if station not in central and len(stated - {None}) != 1:
            holes.append(f"the number of {station.name}")
        else:
            numbers[station] = 0 if station in central else max(number or 0 for number in stated)
    sharing, modules = Counter(numbers.values()), []
    for station, number in numbers.items():
        for node in _members(station):
            if (slot := _slot(answers[node, "place"])) is None:
                holes.append(f"the slot of {node.name}: {replies.failure_reason(answers[node, 'place'])}")
                continue
            module = _module(Module(number, slot, None, name=node.name), node, station, answers, is_cpu=node in cpus)
            modules.append(replace(module, known_as=station.name if sharing[number] > 1 else None))
    refusals = {(c.method, r) for c, r in zip(calls, answers.values(), strict=True) if isinstance(r, Refusal)}
    refusals |= {("Modules.Browse", node.unread) for node in nodes if isinstance(node.unread, Refusal)}
    return ModuleListing(
        tuple(Station(number, station.name) for station, number in numbers.items()),
        _one_to_a_place(modules),
        tuple(answers[cpu, "fail-safe"] for cpu in cpus),
        tuple(holes),
        frozenset(refusals),
    )


def _address(reply: object) -> object:
    """Where it is, or where it was meant to be if it is not there."""
    actual = get_typed(reply, dict, "geo_address", "actual")
    is_nowhere = not get_typed(actual, int, "device") and bool(
        get_typed(_configured(reply), int, "device")
    )  # its station is away
    is_there = get_typed(actual, int, "slot") is not None and not _removed(reply) and not is_nowhere
    return actual if is_there else _configured(reply) or actual


def _slot(reply: object) -> int | None:
    return get_typed(_address(reply), int, "slot")


def _configured(reply: object) -> object:
    return get_typed(reply, dict, "geo_address", "configured")


def _removed(reply: object) -> bool:
    return bool(get_typed(reply, bool, "geo_address", "actual", "removed_by_configuration_control"))


_REMOVED = "removed by configuration control"


def _conditions(
    node: HardwareNode, station: HardwareNode, answers: Answers, is_cpu: bool
) -> Iterator[tuple[Status, str]]:
    """Each thing that speaks against its health."""
    if _removed(answers[node, "place"]):
        yield "missing", _REMOVED
    of_station = text(answers[station, "status"], "status", "own")
    if replies.status(of_station) == "missing":
        yield "missing", f"its station reports '{of_station}'"
    elif of_station != "good" and not is_cpu and station.subtype != "central_device":
        yield "unknown", f"its station reports '{of_station}'" if of_station else "its station's status cannot be read"
    for head in _members(station)[:1] if station.subtype != "central_device" else ():
        of_head, is_head = text(answers[head, "status"], "status", "own"), _slot(answers[head, "place"]) == 0
        if is_head and replies.status(of_head) == "missing" and head is not node:
            yield "unknown", f"its interface module reports '{of_head}'"
    if node.unread and not is_cpu and node.unread != NOTHING:
        yield "unknown", f"its submodules cannot be listed: {node.unread}"
    for each in dict.fromkeys([node, *([] if is_cpu else _safety_nodes(node))]):
        reply = answers[each, "status"]
        own, below = (text(reply, "status", whose) for whose in ("own", "subordinate"))
        if own is None:
            yield "unknown", f"its status cannot be read: {replies.failure_reason(reply)}"
        elif own != "good":
            yield replies.status(own), f"it reports '{own}'"
        # What lies below a CPU is the whole plant, whose modules each have their own status.
        if not is_cpu and "subordinate" in (get_typed(reply, dict, "status") or ()) and below != "good":
            yield "unknown" if replies.status(below) == "unknown" else "fault", f"a part of it reports '{below}'"


def _is_as_configured(actual: str, configured: str) -> bool:
    """A GSD file's order number can leave characters open."""
    pattern = ".".join(re.escape(number_key(piece)) for piece in re.split(r"[*x?]", configured))
    return bool(re.fullmatch(pattern, number_key(actual)))


def _module(placed: Module, node: HardwareNode, station: HardwareNode, answers: Answers, *, is_cpu: bool) -> Module:
    conditions = list(_conditions(node, station, answers, is_cpu))
    identity, planned = answers[node, "actual"], answers[node, "configured"]
    actual, configured = (text(reply, "data", "order_number") for reply in (identity, planned))
    if actual and get_typed(planned, str, "data", "order_number") is None and planned != Refusal(NO_IDENTIFICATION):
        conditions.append(("unknown", f"its configured order number cannot be read: {replies.failure_reason(planned)}"))
    safety_nodes = [node] if is_cpu else _safety_nodes(node)
    safety = [replies.fail_safe(answers[each, "fail-safe"]) for each in safety_nodes]
    said = [words for each in (node, *safety_nodes) for words in replies.messages(answers[each, "status"])]
    status = worst_status("ok", *(status for status, _ in conditions))
    if any("passivat" in words.lower() for words in said):
        status = "passivated" if status == "fault" else worst_status(status, "unknown" if not is_cpu else "ok")
    wrong = bool(actual and configured and not _is_as_configured(actual, configured))
    details = [f"{configured} is configured"] * bool(wrong or (configured and not actual))
    modes = {found.safety_mode for found in safety}
    return replace(
        placed,
        order_number=actual,
        status=status,
        serial=text(identity, "data", "serial_number"),
        firmware=replies.firmware(identity),
        details=tuple(dict.fromkeys([*details, *(words for _, words in conditions), *said])),
        wrong_type=wrong,
        unidentified=None if actual else str(identity) if isinstance(identity, Refusal) else "it states none",
        fail_safe=bool(_safety_nodes(node)),
        safety_mode=False if False in modes else True if modes == {True} else None,
        f_parameters=safety[0].parameters if safety else {},
    )


def _one_to_a_place(modules: list[Module]) -> tuple[Module, ...]:
    """A module can take the slot of one that configuration control removes. Any other rivals leave it unknown."""
    rivals: dict[Place, list[Module]] = {}
    for module in sorted(modules, key=lambda module: (module.station, module.known_as or "", module.slot)):
        rivals.setdefault(module.place, []).append(module)
    chosen = []
    for group in rivals.values():
        first, *others = [module for module in group if _REMOVED not in module.details] or group[:1]
        if others:
            why = f"{len(others) + 1} modules have this station and slot"
            first = Module(first.station, first.slot, None, details=(why,), known_as=first.known_as, unidentified=why)
        chosen.append(first)
    return tuple(chosen)
