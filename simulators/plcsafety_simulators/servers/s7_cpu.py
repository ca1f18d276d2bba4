"""What a simulated F-CPU reports about itself: its system status lists and its status block."""

from datetime import datetime

from plcsafety_simulators.hardware import NAME_ON_THE_WIRE, Hardware, PluggedModule

_FIRMWARE = b"V\x02\x09\x02"

# The ids of the system status lists (SZL).
_MODULE_IDENTIFICATION = 0x0011
_COMPONENT_IDENTIFICATION = 0x001C
_OPERATING_MODE = 0x0424
_DIAGNOSTIC_BUFFER = 0x00A0
_LEDS = 0x0074
_PROTECTION_LEVEL = 0x0232
MODULE_STATUS = 0x0091
ALL_MODULE_STATUS = 0x0E91

_COMPONENT_NAMES = {
    1: "Simulated station",
    2: "Simulated F-CPU",
    3: NAME_ON_THE_WIRE,
    4: "No Siemens equipment",
    5: "SIM-CPU",
    7: "Simulated CPU",
}

# A module's flags for each of its conditions: in the status block, and in the module status list.
_BLOCK_FLAGS = {"sound": 0b00001, "standard": 0b00001, "missing": 0b00000, "faulty": 0b00011, "passivated": 0b01101}
_LIST_FLAGS = {"sound": 0x02, "standard": 0x02, "missing": 0x04, "faulty": 0x03, "passivated": 0x03}


def _words(*values: int) -> bytes:
    return b"".join((value & 0xFFFF).to_bytes(2, "big") for value in values)


def _padded(text: str, size: int, fill: bytes = b" ") -> bytes:
    return text.encode("ascii", "replace")[:size].ljust(size, fill)


def status_block(hardware: Hardware) -> bytes:
    """Return the contents of the status block, with a heartbeat of 0."""
    block = b"PSI1" + _words(0, len(hardware.modules)) + (hardware.signature & 0xFFFFFFFF).to_bytes(4, "big")
    block += bytes([1 if hardware.safety_mode else 2, 0, 0, 0])
    for (station, slot), module in hardware.modules.items():
        number = module.order_number if len(module.order_number) <= 20 else module.order_number.replace(" ", "")
        serial = f"SIM-{station}-{slot}"
        if module.condition == "missing":
            number = serial = ""
        diagnostics = 0x02 if module.condition == "passivated" else 0
        block += _words(station, slot) + _padded(number, 20) + _padded(serial, 16)
        block += _FIRMWARE + bytes([_BLOCK_FLAGS[module.condition], diagnostics, 0, 0])
    return block


def _module_record(station: int, slot: int, module: PluggedModule) -> bytes:
    actual = {"standard": 0x9FC2, "missing": 0}.get(module.condition, 0x87C2)
    index = 0x0100 | station if station else 0
    return _words(index, slot << 8, 4 * slot, 0x87C2, actual, 0, 0xB400 | _LIST_FLAGS[module.condition], 0x11)


def status_lists(hardware: Hardware, slot: int, started: datetime) -> dict[int, list[bytes]]:
    """Return the records of each system status list, by the list's id."""
    number = _padded(hardware.modules[0, slot].order_number, 20)
    stamp = bytes.fromhex(f"{started:%y%m%d%H%M%S}000{started.isoweekday() % 7 + 1}")
    events = (0x4302, 0x4301) if hardware.running else (0x4304, 0x4302, 0x4301)
    lists = {
        _MODULE_IDENTIFICATION: [
            _words(1) + number + _words(0xC0, 1, 1),
            _words(6) + number + _words(0xC0, 1, 1),
            _words(7) + b" " * 20 + _words(0xC0) + _FIRMWARE,
        ],
        _COMPONENT_IDENTIFICATION: [
            _words(index) + _padded(name, 32, b"\0") for index, name in _COMPONENT_NAMES.items()
        ],
        _OPERATING_MODE: [_words(events[0]) + bytes([0xFF, 8 if hardware.running else 4]) + bytes(8) + stamp],
        _DIAGNOSTIC_BUFFER: [_words(event) + b"\xff" + bytes(9) + stamp for event in events],
    }
    family = number.replace(b" ", b"")[4:5]  # the digit after "6ES7"
    if family in (b"3", b"4", b"1"):  # the S7-300 and 400 families
        lit_led = 4 if hardware.running else 5
        lists[_LEDS] = [bytes([0, led, led == lit_led, 0]) for led in (1, 4, 5, 6)]
        lists[_PROTECTION_LEVEL] = [_words(4, 1, 0, 1, 2).ljust(40, b"\0")]
        records = [_module_record(*place, module) for place, module in hardware.modules.items()]
        lists[ALL_MODULE_STATUS if family == b"4" else MODULE_STATUS] = records
    return lists
