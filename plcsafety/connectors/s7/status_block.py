"""The status block, in which a PLC program lists what is installed."""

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

_HEARTBEAT_PATIENCE = 1.0
_ATTEMPTS = 5
_FLAG_WORDS = {
    "faulty": "the module reports a fault",
    "PASS_OUT": "PASS_OUT: it is passivated",
    "QBAD": "QBAD: substitute values are in use",
    "ACK_REQ": "ACK_REQ: it waits for acknowledgement",
    "unread": "ModuleStates failed; check hwStation and slot in the call of the FB",
}
# Recalled, not confirmed.
_DIAG_WORDS = {
    0: "timeout seen by the module",
    1: "module or channel fault",
    2: "CRC or sequence error seen by the module",
    4: "timeout seen by the CPU",
    5: "sequence error seen by the CPU",
    6: "CRC error seen by the CPU",
}


class StaleBlockError(Exception):
    """The block is there, but cannot be taken for current."""


@dataclass(frozen=True, slots=True)
class StatusBlock:
    signature: str | None
    safety_mode: bool | None
    modules: tuple[Module, ...]


def with_status_block(inventory: Inventory, cpu: Module, read: Callable[[int, int], bytes], db: int) -> Inventory:
    try:
        block = read_status_block(read, db)
    except StaleBlockError as problem:
        return replace(
            inventory,
            findings=(
                *inventory.findings,
                doubt("inventory-stale", "", str(problem)),
            ),
        )
    except RefusedError as problem:
        message = f"Its status block cannot be read: {problem}"
        return replace(
            inventory,
            findings=(
                *inventory.findings,
                doubt("device-unreachable", "", message),
            ),
        )
    return replace(
        inventory,
        state="run",
        modules=with_cpu(replace(cpu, status="ok"), list(block.modules)),
        complete=True,
        safety_mode=block.safety_mode,
        signature=block.signature,
    )


def with_cpu(cpu: Module, others: list[Module]) -> tuple[Module, ...]:
    """One module to a place, with the gravest status given for it. The CPU knows its own number best."""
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
    """`read(start, size)` takes as many requests as it needs, so the block is read until two readings agree."""
    mark, first_beat, count, *_ = HEADER.unpack(read(0, HEADER.size))
    if mark != MARK:
        raise RefusedError(f"DB{db} is not a status block: it does not start with PSI1. Check 'db', and call the FB.")
    deadline = time.perf_counter() + _HEARTBEAT_PATIENCE
    while HEADER.unpack(read(0, HEADER.size))[1] == first_beat:
        if time.perf_counter() > deadline:
            raise StaleBlockError(
                f"The heartbeat in DB{db} has stood for 1 s. Check that the CPU runs and calls the FB."
            )
        time.sleep(0.005)
    previous = None
    for _ in range(_ATTEMPTS):
        if count > MAX_MODULES:
            raise RefusedError(f"DB{db} claims {count} modules, and a status block holds {MAX_MODULES}. Check it.")
        data = read(0, HEADER.size + count * ENTRY.size)
        content = data[:4] + data[6:]
        if content == previous and HEADER.unpack_from(data)[2] == count:
            return decode(data)
        previous, count = content, HEADER.unpack_from(data)[2]
    raise StaleBlockError(
        f"DB{db} kept changing while it was read. Wait until the modules have settled, and try again."
    )


def decode(data: bytes) -> StatusBlock:
    _, _, _, signature, mode = HEADER.unpack_from(data)
    modules = tuple(_module(*entry) for entry in ENTRY.iter_unpack(data[HEADER.size :]))
    if len({module.place for module in modules}) < len(modules):
        raise StaleBlockError("The status block lists one slot twice. Check the stations and slots given to the FB.")
    return StatusBlock(f"{signature:08X}", {1: True, 2: False}.get(mode), modules)


def _module(station: int, slot: int, number: bytes, serial: bytes, firmware: bytes, bits: int, diag: int) -> Module:
    flags = {name for bit, name in enumerate(FLAGS) if bits >> bit & 1}
    details = [words for name, words in _FLAG_WORDS.items() if name in flags]
    details += (f"DIAG: {_DIAG_WORDS.get(bit, f'bit {bit}')}" for bit in range(8) if diag >> bit & 1)
    status: Status = "ok"
    if "unread" in flags:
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
