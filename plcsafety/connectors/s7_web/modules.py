"""Lists the modules in the CPU's hardware tree, and finds the station and slot of each."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from plcsafety.connectors.s7_web import replies
from plcsafety.connectors.s7_web.module_health import Answers, describe_module
from plcsafety.connectors.s7_web.rpc import Call, Refusal, get_typed, text
from plcsafety.connectors.s7_web.tree import HardwareNode, ReadCalls, UnreadReason
from plcsafety.inventory import Module, Place, Station, number_key

LANGUAGE = "en-US"
_IDENTIFY = "Modules.ReadIdentificationMaintenance"
# What can be asked about a node: the method, and its parameters besides the node's hwid.
_QUESTIONS: dict[str, tuple[str, dict[str, object]]] = {
    "place": ("Modules.ReadParameters", {}),
    "status": ("Modules.ReadStatus", {"language": LANGUAGE}),
    "actual": (_IDENTIFY, {"number": 0, "type": "actual"}),
    "configured": (_IDENTIFY, {"number": 0, "type": "configured"}),
    "fail-safe": ("Failsafe.ReadParameters", {}),
}


@dataclass(frozen=True, slots=True)
class ModuleListing:
    """The stations and modules of a CPU.

    Attributes:
        cpus: The reply of each central CPU to Failsafe.ReadParameters.
        unknowns: What could not be listed or placed. If there is anything, the listing is incomplete,
            and a station that is not listed could have the same number as one that is.
        refusals: Each method that was refused, with its error.
    """

    stations: tuple[Station, ...]
    modules: tuple[Module, ...]
    cpus: tuple[object, ...]
    unknowns: tuple[str, ...]
    refusals: frozenset[tuple[str, Refusal]]


class _Candidate(NamedTuple):
    """A module that claims a slot."""

    module: Module
    is_removed: bool  # by configuration control


def is_fail_safe(order_number: str | None) -> bool:
    """Recognise Siemens' F-I/O of the ET 200SP, ET 200MP, S7-1200 and ET 200M by its order number."""
    return bool(re.match(r"(6ES7|6AG[12]|6DL1|3RK7)(136|[235][23]6)", number_key(order_number or "")))


def list_modules(read: ReadCalls, root: HardwareNode) -> ModuleListing:
    """Ask the CPU about every module in the tree below `root`."""
    nodes = [root, *root.descendants()]
    stations = [node for node in nodes if node.type == "device"]
    cpus = _central_cpus(stations)
    answers = _ask(read, list(dict.fromkeys(_questions(stations, cpus))))
    answers |= _ask_unmarked_fail_safe_modules(read, answers, cpus)

    unknowns = _unlisted(nodes, answers)
    numbers = {}
    for station in stations:
        number = _station_number(station, answers)
        if number is None:
            unknowns.append(f"the number of {station.name}")
        else:
            numbers[station] = number

    stations_with_number = Counter(numbers.values())
    candidates = []
    for station, number in numbers.items():
        known_as = station.name if stations_with_number[number] > 1 else None
        for node in station.modules():
            place = answers[node, "place"]
            slot = replies.slot(place)
            if slot is None:
                unknowns.append(f"the slot of {node.name}: {replies.failure_reason(place)}")
                continue
            placed = Module(number, slot, None, name=node.name, known_as=known_as)
            module = describe_module(placed, node, station, answers, is_cpu=node in cpus)
            candidates.append(_Candidate(module, replies.is_removed(place)))
    return ModuleListing(
        stations=tuple(Station(number, station.name) for station, number in numbers.items()),
        modules=_one_module_per_slot(candidates),
        cpus=tuple(answers[cpu, "fail-safe"] for cpu in cpus),
        unknowns=tuple(unknowns),
        refusals=_refusals(nodes, answers),
    )


def _central_cpus(stations: list[HardwareNode]) -> list[HardwareNode]:
    central = [station for station in stations if station.is_central]
    return [module for station in central for module in station.modules() if module.subtype == "cpu"]


def _questions(stations: list[HardwareNode], cpus: list[HardwareNode]) -> Iterator[tuple[HardwareNode, str]]:
    for station in stations:
        yield station, "status"
        if not station.modules():
            yield station, "place"
        for module in station.modules():
            for question in ("place", "status", "actual", "configured"):
                yield module, question
            safety_nodes = [module] if module in cpus else module.fail_safe_nodes()
            for node in safety_nodes:
                yield node, "fail-safe"
                yield node, "status"


def _ask(read: ReadCalls, questions: list[tuple[HardwareNode, str]]) -> dict[tuple[HardwareNode, str], object]:
    calls = []
    for node, question in questions:
        method, parameters = _QUESTIONS[question]
        calls.append(Call(method, {"hwid": node.hwid, **parameters}))
    return dict(zip(questions, read(calls), strict=True))


def _ask_unmarked_fail_safe_modules(read: ReadCalls, answers: Answers, cpus: list[HardwareNode]) -> Answers:
    """Mark and ask the modules that are fail-safe by their order number, though the tree does not say so.

    Otherwise their safety mode would never be checked.
    """
    questions = []
    for (node, question), reply in answers.items():
        is_unmarked = question == "actual" and node not in cpus and not node.fail_safe_nodes()
        if is_unmarked and is_fail_safe(text(reply, "data", "order_number")):
            node.fail_safe = True
            questions.append((node, "fail-safe"))
    return _ask(read, questions)


def _unlisted(nodes: list[HardwareNode], answers: Answers) -> list[str]:
    """Describe the parts of the tree that could hide a module, and the modules that are in no station."""
    unknowns = []
    for node in nodes:
        is_empty_io_system = node.type == "iosystem" and node.unread is UnreadReason.NO_CHILDREN
        if node.unread and node.type != "module" and not is_empty_io_system:
            unknowns.append(f"the contents of {node.name}: {node.unread}")
    for node in nodes:
        if node.type == "module" and (node, "place") not in answers:
            unknowns.append(f"the station of {node.name}")
    return unknowns


def _station_number(station: HardwareNode, answers: Answers) -> int | None:
    """Return the number on which the station's modules agree, or None if there is no such number."""
    if station.is_central:
        return 0
    nodes = station.modules() or [station]
    numbers = {get_typed(replies.address(answers[node, "place"]), int, "device") for node in nodes}
    numbers.discard(None)
    return numbers.pop() if len(numbers) == 1 else None


def _refusals(nodes: list[HardwareNode], answers: Answers) -> frozenset[tuple[str, Refusal]]:
    refusals = {("Modules.Browse", node.unread) for node in nodes if isinstance(node.unread, Refusal)}
    for (_, question), reply in answers.items():
        if isinstance(reply, Refusal):
            method, _ = _QUESTIONS[question]
            refusals.add((method, reply))
    return frozenset(refusals)


def _one_module_per_slot(candidates: list[_Candidate]) -> tuple[Module, ...]:
    def position(candidate: _Candidate) -> tuple[int, str, int]:
        return candidate.module.station, candidate.module.known_as or "", candidate.module.slot

    by_place: dict[Place, list[_Candidate]] = {}
    for candidate in sorted(candidates, key=position):
        by_place.setdefault(candidate.module.place, []).append(candidate)
    return tuple(_module_in_slot(group) for group in by_place.values())


def _module_in_slot(candidates: list[_Candidate]) -> Module:
    """Choose among the modules that claim one slot.

    A module can take the slot of one that configuration control has removed. After any other conflict,
    it is not known what is in the slot.
    """
    present = [candidate.module for candidate in candidates if not candidate.is_removed]
    if not present:
        return candidates[0].module
    first = present[0]
    if len(present) == 1:
        return first
    why = f"{len(present)} modules have this station and slot"
    return Module(first.station, first.slot, None, details=(why,), known_as=first.known_as, unidentified=why)
