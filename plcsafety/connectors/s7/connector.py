"""The S7 connector: it reads and writes signals with PUT/GET, and reads the CPU's status lists."""

import re
import struct
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from plcsafety.connectors.planning import ReadItem, ReadRange, merge_items
from plcsafety.connectors.protocol import SIMULATOR_MARK, Reader
from plcsafety.connectors.s7 import status_lists
from plcsafety.connectors.s7.packing import Space, max_parts, pack_requests
from plcsafety.connectors.s7.status_block import with_cpu, with_status_block
from plcsafety.connectors.s7.transport import Part, S7Transport
from plcsafety.inventory import Export, Inventory, Module, Value
from plcsafety.project.addresses import STRUCT_CODES, S7Address, s7_address
from plcsafety.project.devices import Device, Signal
from plcsafety.project.profiles import Profile

_NEWER_FAMILIES = re.compile(r"6(?:ES7|AG1) ?[25]")  # S7-1200 and 1500, which have no module status lists
_USUAL_PARTS = 20  # in one request; Snap7 accepts no more, whatever the size of the PDU


class _Decoding(NamedTuple):
    """One part of a request, and where each signal is in its data.

    Attributes:
        bits: The name, byte offset and mask of each bit.
        numbers: The name, byte offset and unpacking function of each number.
    """

    part: Part
    bits: list[tuple[str, int, int]]
    numbers: Sequence[tuple[str, int, Callable[[bytes, int], tuple[Any, ...]]]]


def _codec(signal: Signal, address: S7Address) -> struct.Struct:
    code = STRUCT_CODES[signal.type or "uint"]
    if address.size == 1:  # an int or uint at a byte address has 8 bits
        code = {"h": "b", "H": "B"}[code]
    return struct.Struct(">" + code)


def _decoding(space: Space, span: ReadRange[str], signals: Mapping[str, Signal]) -> _Decoding:
    bits = []
    numbers = []
    for item in span.items:
        signal = signals[item.key]
        address = s7_address(signal.address)
        offset = item.start - span.start
        if address.size:
            numbers.append((item.key, offset, _codec(signal, address).unpack_from))
        else:
            bits.append((item.key, offset, 1 << address.bit))
    return _Decoding((*space, span.start, span.size), bits, numbers)


def _items_by_space(signals: Mapping[str, Signal]) -> dict[Space, list[ReadItem[str]]]:
    spaces: dict[Space, list[ReadItem[str]]] = {}
    for name, signal in signals.items():
        address = s7_address(signal.address)
        spaces.setdefault((address.area, address.db), []).append(ReadItem(address.byte, address.size or 1, name))
    return spaces


def _plans(signals: Mapping[str, Signal], pdu: int, max_bytes: int) -> Iterator[list[list[_Decoding]]]:
    """Yield lists of requests that read all signals. Each has fewer parts in a request than the one before."""
    spaces = _items_by_space(signals)
    allowed = max_parts(pdu)
    lower_limits = [limit for limit in (_USUAL_PARTS, _USUAL_PARTS // 2) if limit < allowed]
    for limit in (allowed, *lower_limits):
        requests = pack_requests(spaces, pdu, limit)
        yield [[_decoding(space, span, signals) for space, span in request] for request in requests]

    single_parts = []
    for space, items in spaces.items():
        area, _ = space
        # The periphery has holes that cannot be read across, so each of its addresses is read alone.
        cuts = [item.start for item in items] if area == "P" else []
        single_parts += [[_decoding(space, span, signals)] for span in merge_items(items, max_bytes, cuts)]
    yield single_parts


def create(device: Device, profile: Profile | None, export: Export | None) -> "S7Connector":
    """Create the connector for the registry. The export gives the bus addresses of the stations."""
    return S7Connector(device, export)


class S7Connector:
    def __init__(self, device: Device, export: Export | None = None) -> None:
        self._device = device
        self._stations = export.stations if export else ()
        self._transport = S7Transport(device)

    def close(self) -> None:
        self._transport.close()

    def reader(self, signals: Mapping[str, Signal]) -> Reader:
        remaining_plans = _plans(signals, self._transport.pdu_size(), self._transport.largest_read())
        requests = next(remaining_plans)
        has_worked = False

        def read() -> dict[str, Value]:
            nonlocal has_worked
            values: dict[str, Value] = {}
            for request in requests:
                parts = [each.part for each in request]
                if len(parts) == 1:
                    found: list[bytes] | None = [self._transport.read(*parts[0])]
                else:
                    found = self._transport.read_several(parts, is_trial=not has_worked)
                if found is None:
                    # Try fewer parts. If an address is wrong, the last plan reads it alone and names it.
                    requests[:] = next(remaining_plans)
                    return read()
                for (_, bits, numbers), data in zip(request, found, strict=True):
                    for name, offset, mask in bits:
                        values[name] = data[offset] & mask != 0
                    for name, offset, unpack in numbers:
                        values[name] = unpack(data, offset)[0]
            has_worked = True
            return values

        return read

    def write(self, signal: Signal, value: Value) -> None:
        address = s7_address(signal.address)
        if address.size:
            bit = None
            data = _codec(signal, address).pack(value)
        else:
            bit = address.bit
            data = bytes([bool(value)])
        self._transport.write(address.area, address.db, address.byte, bit, data)

    def inventory(self) -> Inventory:
        status_list = self._transport.status_list
        order_number, firmware = status_lists.identity(status_list(status_lists.IDENTITY))
        details = status_lists.component(status_list(status_lists.COMPONENT))
        state = status_lists.state(status_list(status_lists.MODE))
        cpu = Module(
            0,
            self._device.slot,
            order_number,
            "unknown" if state == "unknown" else "ok",
            serial=details.pop("serial", None),
            firmware=firmware,
        )
        other_modules: list[Module] = []
        if not _NEWER_FAMILIES.match(order_number or ""):
            facts = {
                "LEDs": status_lists.leds(status_list(status_lists.LEDS)),
                "protection level": status_lists.protection(status_list(status_lists.PROTECTION, 4)),
            }
            details |= {name: fact for name, fact in facts.items() if fact}
            if not self._device.inventory.db:
                other_modules = self._module_status()
        inventory = Inventory(
            state,
            with_cpu(cpu, other_modules),
            diagnostics=status_lists.diagnostics(status_list(status_lists.DIAGNOSTICS)),
            details=details,
            simulated=SIMULATOR_MARK in details.values(),
        )
        db = self._device.inventory.db
        if not db or state == "stop":  # a stopped CPU does not update its status block
            return inventory
        return with_status_block(inventory, cpu, partial(self._read_block, db), db)

    def _module_status(self) -> list[Module]:
        status_list = self._transport.status_list
        records = status_list(status_lists.CONFIGURED_MODULES) or status_list(status_lists.PLUGGED_MODULES)
        # An S7-300 answers only station by station, and an S7-400 can cut its list short.
        if not records or len(records) >= status_lists.MAX_MODULE_RECORDS:
            indexes = [0, *(status_lists.station_index(station) for station in self._stations)]
            for index in dict.fromkeys(indexes):
                if index is not None:
                    records += status_list(status_lists.STATION_MODULES, index)
        unique_records = list(dict.fromkeys(records))
        return list(status_lists.modules(unique_records, self._stations, self._device.slot))

    def _read_block(self, db: int, start: int, size: int) -> bytes:
        max_bytes = self._transport.largest_read()
        end = start + size
        return b"".join(
            self._transport.read("DB", db, at, min(max_bytes, end - at)) for at in range(start, end, max_bytes)
        )
