"""Decodes the records of a CPU's system status lists (SSL, in German SZL).

The layouts agree with replies of real CPUs. The bits of lists 0x0424 and 0x0091 agree with
Wireshark's S7 dissector.
"""

import struct
from collections.abc import Iterator, Sequence
from datetime import datetime

from plcsafety.connectors.s7.events import event_text
from plcsafety.inventory import Diagnostic, Module, State, Station, Status

# The ids of the lists.
IDENTITY = 0x0011
COMPONENT = 0x001C
MODE = 0x0424
DIAGNOSTICS = 0x00A0
LEDS = 0x0074
PROTECTION = 0x0232
# Siemens, "System Software for S7-300/400", A5E00739858-01, section 33.25.
CONFIGURED_MODULES = 0x0E91
PLUGGED_MODULES = 0x0091
STATION_MODULES = 0x0D91
MAX_MODULE_RECORDS = 27  # a longer list can be cut to this (S7-400 Instruction List, A5E00267845-01, p. 151)

_LED_NAMES = dict(enumerate(("SF", "INTF", "EXTF", "RUN", "STOP", "FRCE", "CRST", "BAF", "USR", "USR1"), 1))
_LED_NAMES |= {0x0B: "BUS1F", 0x0C: "BUS2F", 0x0D: "REDF", 0x0E: "MSTR", 0x15: "MAINT"}
_PROFINET = 0x8000  # this bit is set in the index of a PROFINET station
# The status bits of a module's record.
_MODULE_ERROR = 0x01
_MODULE_EXISTS = 0x02
_MODULE_UNAVAILABLE = 0x0C  # either of two bits
_STATION_ERROR = 0x10
_CPU_RECORD = (0x7FFF, 0x00C0)  # the logical address and type with which a CPU 315 lists itself


def text(data: bytes) -> str | None:
    return data.split(b"\0")[0].decode("latin-1").strip() or None


def version(data: bytes) -> str | None:
    """Decode a version from four bytes: the letter V, major, minor and patch."""
    return "V{}.{}.{}".format(*data[1:4]) if len(data) >= 4 and data[:1] == b"V" else None


def _by_index(records: Sequence[bytes]) -> dict[int, bytes]:
    return {int.from_bytes(record[:2]): record[2:] for record in records}


def identity(records: Sequence[bytes]) -> tuple[str | None, str | None]:
    """Return the order number and firmware. Index 0x80 (memory card) and 0x81 (boot loader) are ignored."""
    entries = _by_index([record for record in records if len(record) == 28])
    return text(entries.get(1, b"")[:20]), version(entries.get(7, b"")[22:])


def component(records: Sequence[bytes]) -> dict[str, str]:
    """Return the CPU's names and serial number, by their labels."""
    labels = {1: "station", 2: "module", 3: "plant", 5: "serial", 7: "type"}
    found = {}
    for index, data in _by_index(records).items():
        value = text(data)
        if index in labels and value:
            found[labels[index]] = value
    return found


def state(records: Sequence[bytes]) -> State:
    mode = records[0][3] & 0x0F if records and len(records[0]) >= 4 else 0
    if mode in (8, 9):  # 9 is a redundant pair's RUN (recalled)
        return "run"
    return "stop" if mode in (1, 2, 3, 4, 0x0A, 0x0D) else "unknown"


def leds(records: Sequence[bytes]) -> str | None:
    """Return the names of the LEDs that are lit, or None if the CPU does not have this list."""
    if not records:
        return None
    lit = []
    for record in records:
        if len(record) != 4:
            continue
        _, number, is_on, is_flashing = record
        name = _LED_NAMES.get(number, f"LED {number}")
        if is_flashing:
            lit.append(f"{name} (flashing)")
        elif is_on:
            lit.append(name)
    return ", ".join(lit) or "none lit"


def protection(records: Sequence[bytes]) -> str | None:
    if not records or len(records[0]) < 8:
        return None
    level = int.from_bytes(records[0][6:8])
    meaning = {1: "no password", 2: "writing needs the password", 3: "reading and writing need the password"}
    return f"{level}, {meaning[level]}" if level in meaning else str(level)


def _timestamp(bcd: bytes) -> datetime | None:
    """Decode a DATE_AND_TIME, whose BCD digits run from a two-digit year to milliseconds."""
    digits = bcd.hex()
    try:
        year, *rest = (int(digits[i : i + 2]) for i in range(0, 12, 2))
        month, day, hour, minute, second = rest
        year += 1900 if year >= 90 else 2000
        return datetime(year, month, day, hour, minute, second, int(digits[12:15]) * 1000)
    except ValueError:
        return None


def diagnostics(records: Sequence[bytes]) -> tuple[Diagnostic, ...]:
    events = [(int.from_bytes(record[:2]), record[12:20]) for record in records if len(record) == 20]
    return tuple(Diagnostic(_timestamp(time), f"0x{event:04X}", event_text(event)) for event, time in events if event)


def station_index(station: Station) -> int | None:
    """Return the index by which the module status lists address a rack, or a PROFIBUS or PROFINET station."""
    if station.bus is None:
        return None
    kind, system = station.bus
    address = station.number % 1000  # the export's reader adds thousands to make numbers unique
    if kind == "pn":
        return _PROFINET | (((system - 100) % 16) << 11) | address
    return system if kind == "rack" else (system << 8 | address) & 0x7FFF


def modules(records: Sequence[bytes], stations: Sequence[Station], cpu_slot: int) -> Iterator[Module]:
    """Yield each module's status. These lists have no order numbers. The CPU is put into `cpu_slot`."""
    numbers = {station_index(station): station.number for station in stations}
    for record in records:
        if len(record) != 16:
            continue
        index, slot, submodule, address, expected_type, actual_type, _, flags, _ = struct.unpack(">HBB6H", record)
        is_profinet = bool(index & _PROFINET)
        if submodule and not is_profinet:
            continue
        address_mask = 0x7FF if is_profinet else 0xFF
        station = numbers.get(index, index & address_mask)
        if index == 0 and (address, expected_type) == _CPU_RECORD:
            slot = cpu_slot
        yield _module(station, slot, flags, expected_type, actual_type)


def _module(station: int, slot: int, flags: int, expected_type: int, actual_type: int) -> Module:
    exists = bool(flags & _MODULE_EXISTS)
    is_absent = not exists or bool(flags & _MODULE_UNAVAILABLE)
    wrong_type = exists and actual_type not in (0, expected_type)
    faults = []
    if flags & _MODULE_ERROR:
        faults.append("module error")
    if flags & _STATION_ERROR:
        faults.append("station error")
    if wrong_type:
        faults.append(f"type 0x{actual_type:04X} in place of 0x{expected_type:04X}")
    status: Status = "ok"
    if is_absent and not wrong_type:
        status = "missing"
    elif faults:
        status = "fault"
    return Module(station, slot, None, status, details=tuple(faults), wrong_type=wrong_type)
