"""Records of the system status lists.

The layouts agree with replies of real CPUs; the bits of 0x0424 and 0x0091 with Wireshark's S7 dissector.
"""

import struct
from collections.abc import Iterator, Sequence
from datetime import datetime

from plcsafety.connectors.s7.events import event_text
from plcsafety.inventory import Diagnostic, Module, State, Station, Status

IDENTITY, COMPONENT, MODE, DIAGNOSTICS = 0x0011, 0x001C, 0x0424, 0x00A0
LEDS, PROTECTION = 0x0074, 0x0232
# Siemens, "System Software for S7-300/400", A5E00739858-01, section 33.25.
CONFIGURED_MODULES, PLUGGED_MODULES, STATION_MODULES = 0x0E91, 0x0091, 0x0D91
MAX_MODULE_RECORDS = 27  # a longer list can be cut to this (S7-400 Instruction List, A5E00267845-01, p. 151)

_LED_NAMES = dict(enumerate(("SF", "INTF", "EXTF", "RUN", "STOP", "FRCE", "CRST", "BAF", "USR", "USR1"), 1))
_LED_NAMES |= {0x0B: "BUS1F", 0x0C: "BUS2F", 0x0D: "REDF", 0x0E: "MSTR", 0x15: "MAINT"}
_CPU_RECORD = (0x7FFF, 0x00C0)  # the logical address and type with which a CPU 315 lists itself


def text(data: bytes) -> str | None:
    return data.split(b"\0")[0].decode("latin-1").strip() or None


def version(data: bytes) -> str | None:
    """`V`, major, minor, patch."""
    return "V{}.{}.{}".format(*data[1:4]) if len(data) >= 4 and data[:1] == b"V" else None


def _by_index(records: Sequence[bytes]) -> dict[int, bytes]:
    return {int.from_bytes(record[:2]): record[2:] for record in records}


def identity(records: Sequence[bytes]) -> tuple[str | None, str | None]:
    """Order number and firmware. Index 0x80 is the memory card and 0x81 the boot loader, so neither counts."""
    entries = _by_index([record for record in records if len(record) == 28])
    return text(entries.get(1, b"")[:20]), version(entries.get(7, b"")[22:])


def component(records: Sequence[bytes]) -> dict[str, str]:
    names = {1: "station", 2: "module", 3: "plant", 5: "serial", 7: "type"}
    return {names[i]: value for i, data in _by_index(records).items() if i in names and (value := text(data))}


def state(records: Sequence[bytes]) -> State:
    mode = records[0][3] & 0x0F if records and len(records[0]) >= 4 else 0
    if mode in (8, 9):  # 9 is a redundant pair's RUN (recalled)
        return "run"
    return "stop" if mode in (1, 2, 3, 4, 0x0A, 0x0D) else "unknown"


def leds(records: Sequence[bytes]) -> str | None:
    lit = [
        _LED_NAMES.get(record[1], f"LED {record[1]}") + (" (flashing)" if record[3] else "")
        for record in records
        if len(record) == 4 and (record[2] or record[3])
    ]
    return (", ".join(lit) or "none lit") if records else None


def protection(records: Sequence[bytes]) -> str | None:
    if not records or len(records[0]) < 8:
        return None
    level = int.from_bytes(records[0][6:8])
    meaning = {1: "no password", 2: "writing needs the password", 3: "reading and writing need the password"}
    return f"{level}, {meaning[level]}" if level in meaning else str(level)


def _moment(bcd: bytes) -> datetime | None:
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
    return tuple(Diagnostic(_moment(time), f"0x{event:04X}", event_text(event)) for event, time in events if event)


def station_index(station: Station) -> int | None:
    """How the module status lists address a rack, a PROFIBUS slave or a PROFINET device."""
    if station.bus is None:
        return None
    kind, system = station.bus
    address = station.number % 1000
    if kind == "pn":
        return 0x8000 | (system - 100) % 16 << 11 | address
    return system if kind == "rack" else (system << 8 | address) & 0x7FFF


def modules(records: Sequence[bytes], stations: Sequence[Station], cpu_slot: int) -> Iterator[Module]:
    """Status and type ids, with no order numbers. The CPU's own record comes out at `cpu_slot`."""
    numbers = {station_index(station): station.number for station in stations}
    for record in records:
        if len(record) != 16:
            continue
        index, slot, submodule, address, expected, actual, _, flags, _ = struct.unpack(">HBB6H", record)
        if submodule and not index & 0x8000:
            continue
        station = numbers.get(index, index & (0x7FF if index & 0x8000 else 0xFF))
        if index == 0 and (address, expected) == _CPU_RECORD:
            slot = cpu_slot
        absent = not flags & 0x02 or bool(flags & 0x0C)
        wrong_type = bool(flags & 0x02) and actual not in (0, expected)
        faults = [words for bit, words in ((0x01, "module error"), (0x10, "station error")) if flags & bit]
        if wrong_type:
            faults.append(f"type 0x{actual:04X} in place of 0x{expected:04X}")
        status: Status = "missing" if absent and not wrong_type else "fault" if faults else "ok"
        yield Module(station, slot, None, status, details=tuple(faults), wrong_type=wrong_type)
