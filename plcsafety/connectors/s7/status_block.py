"""Reads the status block: a data block in which the PLC program lists the installed modules."""

import struct
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from plcsafety.connectors.s7.status_lists import text, version
from plcsafety.errors import RefusedError
from plcsafety.findings import doubt
from plcsafety.inventory import Inventory, Module, Status, worst_status

HEADER = struct.Struct(">4sHHIB3x")  # mark, heartbeat, count, signature, safety mode
ENTRY = struct.Struct(">HH20s16s4sBB2x")  # station, slot, order number, serial, firmware, flags, DIAG
MARK = b"PSI1"
MAX_MODULES = 256
FLAGS = ("present", "faulty", "PASS_OUT", "QBAD", "ACK_REQ", "unread")

_HEARTBEAT_TIMEOUT = 1.0  # seconds
_ATTEMPTS = 5
_FLAG_TEXTS = {
    "faulty": "the module reports a fault",
    "PASS_OUT": "PASS_OUT: it is passivated",
    "QBAD": "QBAD: substitute values are in use",
    "ACK_REQ": "ACK_REQ: it waits for acknowledgement",
    "unread": "ModuleStates failed; check hwStation and slot in the call of the FB",
}
# Recalled, not confirmed.
_DIAG_TEXTS = {
    0: "timeout seen by the module",
    1: "module or channel fault",
    2: "CRC or sequence error seen by the module",
    4: "timeout seen by the CPU",
    5: "sequence error seen by the CPU",
    6: "CRC error seen by the CPU",
}


class StaleBlockError(Exception):
    """The block exists, but its content may be out of date or inconsistent."""


@dataclass(frozen=True, slots=True)
class StatusBlock:
    signature: str | None
    safety_mode: bool | None
    modules: tuple[Module, ...]


def with_status_block(inventory: Inventory, cpu: Module, read: Callable[[int, int], bytes], db: int) -> Inventory:
    """Add the block's content to the inventory, or a finding that says why it cannot be used."""
    try:
        block = read_status_block(read, db)
    except StaleBlockError as problem:
        finding = doubt("inventory-stale", "", str(problem))
        return replace(inventory, findings=(*inventory.findings, finding))
    except RefusedError as problem:
        finding = doubt("device-unreachable", "", f"Its status block cannot be read: {problem}")
        return replace(inventory, findings=(*inventory.findings, finding))
    return replace(
        inventory,
        state="run",  # the heartbeat has changed, so the program runs
        modules=with_cpu(replace(cpu, status="ok"), list(block.modules)),
        complete=True,
        safety_mode=block.safety_mode,
        signature=block.signature,
    )


def with_cpu(cpu: Module, others: list[Module]) -> tuple[Module, ...]:
    """Merge the CPU with the other modules, so that each slot has one entry.

    A slot that is listed twice gets the worst status, and the first order number. So the CPU's own
    order number is preferred to the one in a list.
    """
    by_place = {cpu.place: cpu}
    for module in others:
        first = by_place.setdefault(module.place, module)
        worst = first if worst_status(first.status, module.status) == first.status else module
        named = first if first.order_number else module
        by_place[module.place] = replace(
            named,
            status=worst.status,
            details=worst.details,
            wrong_type=worst.wrong_type,
            serial=named.serial or module.serial,
            firmware=named.firmware or module.firmware,
        )
    return tuple(by_place[place] for place in sorted(by_place))


def read_status_block(read: Callable[[int, int], bytes], db: int) -> StatusBlock:
    """Read the block with `read(start, size)`, after checking that its heartbeat changes.

    One reading can take several requests, between which the PLC can change the block. So it is read
    until two readings agree.
    """
    mark, first_heartbeat, count, *_ = HEADER.unpack(read(0, HEADER.size))
    if mark != MARK:
        raise RefusedError(f"DB{db} is not a status block: it does not start with PSI1. Check 'db', and call the FB.")
    deadline = time.perf_counter() + _HEARTBEAT_TIMEOUT
    while HEADER.unpack(read(0, HEADER.size))[1] == first_heartbeat:
        if time.perf_counter() > deadline:
            raise StaleBlockError(
                f"The heartbeat in DB{db} has not changed for 1 s. Check that the CPU runs and calls the FB."
            )
        time.sleep(0.005)
    previous = None
    for _ in range(_ATTEMPTS):
        if count > MAX_MODULES:
            raise RefusedError(f"DB{db} claims {count} modules, and a status block holds {MAX_MODULES}. Check it.")
        data = read(0, HEADER.size + count * ENTRY.size)
        content = data[:4] + data[6:]  # without the heartbeat, which always changes
        _, _, new_count, *_ = HEADER.unpack_from(data)
        if content == previous and new_count == count:
            return decode(data)
        previous = content
        count = new_count
    raise StaleBlockError(
        f"DB{db} kept changing while it was read. Wait until the modules have settled, and try again."
    )


def decode(data: bytes) -> StatusBlock:
    _, _, _, signature, mode = HEADER.unpack_from(data)
    modules = tuple(_module(*entry) for entry in ENTRY.iter_unpack(data[HEADER.size :]))
    if len({module.place for module in modules}) < len(modules):
        raise StaleBlockError("The status block lists one slot twice. Check the stations and slots given to the FB.")
    safety_mode = {1: True, 2: False}.get(mode)  # any other value means that it is not known
    return StatusBlock(f"{signature:08X}", safety_mode, modules)


def _module(station: int, slot: int, number: bytes, serial: bytes, firmware: bytes, bits: int, diag: int) -> Module:
    flags = {name for bit, name in enumerate(FLAGS) if bits >> bit & 1}
    details = [flag_text for name, flag_text in _FLAG_TEXTS.items() if name in flags]
    details += (f"DIAG: {_DIAG_TEXTS.get(bit, f'bit {bit}')}" for bit in range(8) if diag >> bit & 1)
    status: Status = "ok"
    if "unread" in flags:  # "present" and "faulty" were not read, so the slot must not count as empty
        status = "passivated" if flags & {"PASS_OUT", "QBAD", "ACK_REQ"} else "unknown"
    elif "present" not in flags:
        status = "missing"
    elif "faulty" in flags:
        status = "fault"
    elif flags - {"present"}:
        status = "passivated"
    return Module(
        station, slot, text(number), status, "status-db", text(serial), version(firmware), details=tuple(details)
    )
