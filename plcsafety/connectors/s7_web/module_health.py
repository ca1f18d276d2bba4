"""Decides the identity and the status of one module from the CPU's replies about it."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from plcsafety.connectors.s7_web import replies
from plcsafety.connectors.s7_web.rpc import NO_IDENTIFICATION, Refusal, get_typed, text
from plcsafety.connectors.s7_web.tree import HardwareNode, UnreadReason
from plcsafety.inventory import Module, Status, number_key, worst_status

# The CPU's replies, by the node and the question: place, status, actual, configured or fail-safe.
Answers = Mapping[tuple[HardwareNode, str], object]
# A reason why a module may not be healthy: the status that follows from it, and a text for the user.
Problem = tuple[Status, str]


def describe_module(
    placed: Module, node: HardwareNode, station: HardwareNode, answers: Answers, *, is_cpu: bool
) -> Module:
    """Complete a module of which only the place and the name are known."""
    identity = answers[node, "actual"]
    planned = answers[node, "configured"]
    actual = text(identity, "data", "order_number")
    configured = text(planned, "data", "order_number")
    wrong_type = bool(actual and configured and not _is_as_configured(actual, configured))

    problems = list(_problems(node, station, answers, is_cpu=is_cpu))
    is_planned_known = get_typed(planned, str, "data", "order_number") is not None
    if actual and not is_planned_known and planned != Refusal(NO_IDENTIFICATION):
        problems.append(("unknown", f"its configured order number cannot be read: {replies.failure_reason(planned)}"))

    safety_nodes = [node] if is_cpu else node.fail_safe_nodes()
    safety = [replies.fail_safe(answers[each, "fail-safe"]) for each in safety_nodes]
    messages = []
    for each in (node, *safety_nodes):
        messages += replies.messages(answers[each, "status"])

    details = []
    if wrong_type or (configured and not actual):
        details.append(f"{configured} is configured")
    details += [reason for _, reason in problems]
    details += messages
    return replace(
        placed,
        order_number=actual,
        status=_status(problems, messages, is_cpu=is_cpu),
        serial=text(identity, "data", "serial_number"),
        firmware=replies.firmware(identity),
        details=tuple(dict.fromkeys(details)),
        wrong_type=wrong_type,
        unidentified=None if actual else _why_unidentified(identity),
        fail_safe=bool(node.fail_safe_nodes()),
        safety_mode=_common_safety_mode(safety),
        f_parameters=safety[0].parameters if safety else {},
    )


def _is_as_configured(actual: str, configured: str) -> bool:
    """Compare order numbers. In one from a GSD file, `*`, `x` and `?` stand for any character."""
    pattern = ".".join(re.escape(number_key(piece)) for piece in re.split(r"[*x?]", configured))
    return bool(re.fullmatch(pattern, number_key(actual)))


def _why_unidentified(identity: object) -> str:
    return str(identity) if isinstance(identity, Refusal) else "it states none"


def _common_safety_mode(safety: list[replies.FailSafe]) -> bool | None:
    """Return False if any node is out of safety mode, True if all are in it, and otherwise None."""
    modes = {each.safety_mode for each in safety}
    if False in modes:
        return False
    return True if modes == {True} else None


def _status(problems: list[Problem], messages: list[str], *, is_cpu: bool) -> Status:
    status = worst_status("ok", *(status for status, _ in problems))
    # Passivation is recognised in the CPU's messages, which are requested in English.
    if not any("passivat" in message.lower() for message in messages):
        return status
    if status == "fault":
        return "passivated"
    return status if is_cpu else worst_status(status, "unknown")


def _problems(node: HardwareNode, station: HardwareNode, answers: Answers, *, is_cpu: bool) -> Iterator[Problem]:
    if replies.is_removed(answers[node, "place"]):
        yield "missing", "removed by configuration control"
    yield from _station_problems(node, station, answers, is_cpu=is_cpu)
    if is_cpu:
        # Below a CPU lies the whole plant, whose modules each have their own status.
        yield from _own_problems(answers[node, "status"])
        return
    if node.unread and node.unread is not UnreadReason.NO_CHILDREN:
        yield "unknown", f"its submodules cannot be listed: {node.unread}"
    for each in dict.fromkeys([node, *node.fail_safe_nodes()]):
        yield from _own_problems(answers[each, "status"])
        yield from _subordinate_problems(answers[each, "status"])


def _station_problems(
    node: HardwareNode, station: HardwareNode, answers: Answers, *, is_cpu: bool
) -> Iterator[Problem]:
    """A module cannot count as healthy while its station or its interface module is in doubt."""
    station_status = text(answers[station, "status"], "status", "own")
    if replies.status(station_status) == "missing":
        yield "missing", f"its station reports '{station_status}'"
    elif station_status != "good" and not is_cpu and not station.is_central:
        if station_status:
            yield "unknown", f"its station reports '{station_status}'"
        else:
            yield "unknown", "its station's status cannot be read"
    if station.is_central:
        return
    first = station.modules()[0]
    first_status = text(answers[first, "status"], "status", "own")
    is_interface_module = replies.slot(answers[first, "place"]) == 0
    if is_interface_module and first is not node and replies.status(first_status) == "missing":
        yield "unknown", f"its interface module reports '{first_status}'"


def _own_problems(reply: object) -> Iterator[Problem]:
    own = text(reply, "status", "own")
    if own is None:
        yield "unknown", f"its status cannot be read: {replies.failure_reason(reply)}"
    elif own != "good":
        yield replies.status(own), f"it reports '{own}'"


def _subordinate_problems(reply: object) -> Iterator[Problem]:
    statuses = get_typed(reply, dict, "status") or {}
    subordinate = text(statuses, "subordinate")
    if "subordinate" in statuses and subordinate != "good":
        status: Status = "unknown" if replies.status(subordinate) == "unknown" else "fault"
        yield status, f"a part of it reports '{subordinate}'"
