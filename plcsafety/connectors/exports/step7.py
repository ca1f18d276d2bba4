"""Reads the hardware in a station export (.cfg) of STEP 7 V5."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Literal, NamedTuple

from plcsafety.errors import InputError
from plcsafety.inventory import Export, Module, Place, Station
from plcsafety.reading import limits
from plcsafety.reading.text import read_text

Bus = Literal["rack", "dp", "pn"]
_HEADER_START = re.compile(r"\s*(?:RACK|DPSUBSYSTEM|IOSUBSYSTEM)\s+\d", re.IGNORECASE)
_HEADER = re.compile(
    r"\s*(?:RACK\s+(?P<rack>\d{1,3})|(?P<bus>DP|IO)SUBSYSTEM\s+(?P<system>\d{1,3})"
    r"(?:\s*,\s*(?:DP|IO)ADDRESS\s+(?P<address>\d{1,3}))?)"
    r"(?:\s*,\s*SLOT\s+(?P<slot>\d{1,4}))?(?P<subslot>\s*,\s*SUBSLOT\s+\d+)?\s*(?:,\s*(?P<rest>\".*\")\s*)?",
    re.IGNORECASE | re.ASCII,
)
_GSD_FILE = re.compile(r"^GSDML-|\.GS[DEGFIS]\b", re.IGNORECASE)
_ORDER_NUMBER = re.compile(r"\d[A-Z]{2}\d ?\w{3,4}-[\w*]{3,6}(?:-[\w*]{4})?")


class _StationKey(NamedTuple):
    """Identifies a station. For a rack, `system` and `address` are both the rack's number."""

    bus: Bus
    system: int
    address: int


class _HeaderLine(NamedTuple):
    """The line that starts a station or a slot.

    Attributes:
        slot: The slot, or None on the line of the station itself.
        strings: The quoted texts: the order number first, then perhaps the firmware, and the name last.
    """

    line: int
    station: _StationKey
    slot: int | None
    strings: list[str]


def read_cfg(path: Path) -> Export:
    names: dict[_StationKey, str] = {}
    station_lines: dict[_StationKey, _HeaderLine] = {}
    slot_lines: list[_HeaderLine] = []
    for header in _header_lines(path):
        key = header.station
        kind = "Rack" if key.bus == "rack" else "Station"
        names.setdefault(key, f"{kind} {key.address}")
        if not header.strings:
            continue
        if header.slot is None:
            names[key] = header.strings[-1]
            station_lines[key] = header
        else:
            slot_lines.append(header)
    if not slot_lines:
        raise InputError(f"{path}:1: no 'RACK 0, SLOT' lines found. In HW Config, use Station > Export.")

    bus_station_lines = {key: header for key, header in station_lines.items() if key.bus != "rack"}
    # A compact device, such as a scanner, can be a station with no slots. It is listed in slot 0.
    with_slots = {header.station for header in slot_lines}
    slot_lines += [header for key, header in bus_station_lines.items() if key not in with_slots]

    stations = _stations(names)
    modules: dict[Place, Module] = {}
    for header in slot_lines:
        module = _module(stations[header.station].number, header, bus_station_lines.get(header.station))
        if modules.setdefault(module.place, module).order_number != module.order_number:
            raise InputError(
                f"{path}:{header.line}: slot {module.slot} is listed twice with different modules. Export one station."
            )
    return Export(path.name, tuple(stations.values()), tuple(modules[place] for place in sorted(modules)))


def _header_lines(path: Path) -> Iterator[_HeaderLine]:
    """Yield the lines that start a station or a slot, without those of subslots and bus systems."""
    for line, text in enumerate(read_text(path, limits.XML_BYTES).split("\n"), 1):
        if not _HEADER_START.match(text):
            continue
        match = _HEADER.fullmatch(text)
        if match is None:
            raise InputError(f"{path}:{line}: this is not a rack, station or slot as STEP 7 writes it. Export again.")
        if match["subslot"] or not (match["rack"] or match["address"]):
            continue
        slot = None if match["slot"] is None else int(match["slot"])
        strings = re.findall(r'"([^"]*)"', match["rest"] or "")
        yield _HeaderLine(line, _station_key(match), slot, strings)


def _station_key(match: re.Match[str]) -> _StationKey:
    if match["rack"]:
        return _StationKey("rack", int(match["rack"]), int(match["rack"]))
    bus: Bus = "dp" if match["bus"].upper() == "DP" else "pn"
    return _StationKey(bus, int(match["system"]), int(match["address"]))


def _stations(names: dict[_StationKey, str]) -> dict[_StationKey, Station]:
    """Number the stations, racks first. The number is the address, plus 1000 until it is unique."""
    stations = {}
    taken = set()
    for key in sorted(names, key=lambda key: key.bus != "rack"):
        number = key.address
        while number in taken:
            number += 1000
        taken.add(number)
        stations[key] = Station(number, names[key], (key.bus, key.system))
    return stations


def _module(station: int, header: _HeaderLine, station_line: _HeaderLine | None) -> Module:
    strings = header.strings
    firmware = _firmware(strings)
    if firmware is None and station_line and station_line.strings[0] == strings[0]:
        # This is the head module of a bus station. Only the station's line has its firmware.
        firmware = _firmware(station_line.strings)
    name = strings[-1].strip() or strings[0]
    slot = header.slot or 0
    return Module(station, slot, _order_number(strings[0]), source="export", firmware=firmware, name=name)


def _order_number(text: str) -> str | None:
    if text.startswith("_") or _GSD_FILE.search(text):
        return None
    match = _ORDER_NUMBER.search(text)
    return match[0] if match else None


def _firmware(strings: list[str]) -> str | None:
    return next((text for text in strings[1:2] if re.fullmatch(r"V\d[\d.]*", text)), None)
