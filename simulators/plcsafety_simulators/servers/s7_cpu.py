"""What a simulated F-CPU says about itself: its system status lists and its status block."""

from datetime import datetime

from plcsafety_simulators.hardware import NAME_ON_THE_WIRE, Hardware, Plugged

_FIRMWARE = b"V\x02\x09\x02"
_BLOCK_FLAGS = {"sound": 0b00001, "standard": 0b00001, "missing": 0b00000, "faulty": 0b00011, "passivated": 0b01101}
_LIST_FLAGS = {"sound": 0x02, "standard": 0x02, "missing": 0x04, "faulty": 0x03, "passivated": 0x03}


def _word(*values: int) -> bytes:
    return b"".join((value & 0xFFFF).to_bytes(2, "big") for value in values)


def _padded(text: str, size: int, fill: bytes = b" ") -> bytes:
    return text.encode("ascii", "replace")[:size].ljust(size, fill)


def status_block(hardware: Hardware) -> bytes:
    """With a heartbeat of 0."""
    block = b"PSI1" + _word(0, len(hardware.modules)) + (hardware.signature & 0xFFFFFFFF).to_bytes(4, "big")
    block += bytes([1 if hardware.safety_mode else 2, 0, 0, 0])
    for (station, slot), module in hardware.modules.items():
        number = module.order_number if len(module.order_number) <= 20 else module.order_number.replace(" ", "")
        there = module.condition != "missing"
        block += _word(station, slot) + _padded(number * there, 20) + _padded(f"SIM-{station}-{slot}" * there, 16)
        block += _FIRMWARE + bytes([_BLOCK_FLAGS[module.condition], 0x02 * (module.condition == "passivated"), 0, 0])
    return block


def _module_record(station: int, slot: int, module: Plugged) -> bytes:
    actual = {"standard": 0x9FC2, "missing": 0}.get(module.condition, 0x87C2)
    index = 0x0100 | station if station else 0
    return _word(index, slot << 8, 4 * slot, 0x87C2, actual, 0, 0xB400 | _LIST_FLAGS[module.condition], 0x11)


def status_lists(hardware: Hardware, slot: int, started: datetime) -> dict[int, list[bytes]]:
    """Records by list id."""
    number = _padded(hardware.modules[0, slot].order_number, 20)
    stamp = bytes.fromhex(f"{started:%y%m%d%H%M%S}000{started.isoweekday() % 7 + 1}")
    events = (0x4302, 0x4301) if hardware.running else (0x4304, 0x4302, 0x4301)
    names = {1: "Simulated station", 2: "Simulated F-CPU", 3: NAME_ON_THE_WIRE, 4: "No Siemens equipment", 5: "SIM-CPU"}
    names[7] = "Simulated CPU"
    lists = {
        0x0011: [
            _word(1) + number + _word(0xC0, 1, 1),
            _word(6) + number + _word(0xC0, 1, 1),
            _word(7) + b" " * 20 + _word(0xC0) + _FIRMWARE,
        ],
        0x001C: [_word(index) + _padded(name, 32, b"\0") for index, name in names.items()],
        0x0424: [_word(events[0]) + bytes([0xFF, 8 if hardware.running else 4]) + bytes(8) + stamp],
        0x00A0: [_word(event) + b"\xff" + bytes(9) + stamp for event in events],
    }
    family = number.replace(b" ", b"")[4:5]
    if family in (b"3", b"4", b"1"):  # the S7-300 and 400 families
        lit = 4 if hardware.running else 5
        lists[0x0074] = [bytes([0, led, led == lit, 0]) for led in (1, 4, 5, 6)]
        lists[0x0232] = [_word(4, 1, 0, 1, 2).ljust(40, b"\0")]
        records = [_module_record(*place, module) for place, module in hardware.modules.items()]
        lists[0x0E91 if family == b"4" else 0x0091] = records
    return lists
