"""The S7 connector."""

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
_USUAL_PARTS = 20  # to a request: Snap7 takes no more, whatever the PDU


class _Decoding(NamedTuple):
    part: Part
    bits: list[tuple[str, int, int]]  # name, byte and mask
    numbers: Sequence[tuple[str, int, Callable[[bytes, int], tuple[Any, ...]]]]


def _codec(signal: Signal, address: S7Address) -> struct.Struct:
    code = STRUCT_CODES[signal.type or "uint"]
    return struct.Struct(">" + ({"h": "b", "H": "B"}[code] if address.size == 1 else code))


def create(device: Device, profile: Profile | None, export: Export | None) -> "S7Connector":
    """Create the connector for the registry. The export gives the bus addresses of the stations."""
    return S7Connector(device, export)


class S7Connector:
    def __init__(self, device: Device, export: Export | None = None) -> None:
        self._device, self._stations = device, export.stations if export else ()
        self._transport = S7Transport(device)

    def close(self) -> None:
        self._transport.close()

    def reader(self, signals: Mapping[str, Signal]) -> Reader:
        spaces: dict[tuple[str, int], list[ReadItem[str]]] = {}
        addresses = {name: s7_address(signal.address) for name, signal in signals.items()}
        for name, address in addresses.items():
            spaces.setdefault((address.area, address.db), []).append(ReadItem(address.byte, address.size or 1, name))

        def decoding(space: Space, span: ReadRange[str]) -> _Decoding:
            at = [(item.key, item.start - span.start, addresses[item.key]) for item in span.items]
            bits = [(name, offset, 1 << a.bit) for name, offset, a in at if not a.size]
            numbers = [(name, offset, _codec(signals[name], a).unpack_from) for name, offset, a in at if a.size]
            return _Decoding((*space, span.start, span.size), bits, numbers)

        def plans(pdu: int, most: int) -> Iterator[list[list[_Decoding]]]:
            """Each asks less of the CPU than the one before."""
            allowed = max_parts(pdu)
            for limit in (allowed, *(fewer for fewer in (_USUAL_PARTS, _USUAL_PARTS // 2) if fewer < allowed)):
                yield [[decoding(*part) for part in parts] for parts in pack_requests(spaces, pdu, limit)]
            yield [
                [decoding(space, span)]
                for space, items in spaces.items()
                for span in merge_items(items, most, [item.start for item in items] if space[0] == "P" else [])
            ]

        humbler = plans(self._transport.pdu_size(), self._transport.largest_read())
        requests, has_worked = next(humbler), False

        def read() -> dict[str, Value]:
            nonlocal has_worked
            values: dict[str, Value] = {}
            for request in requests:
                parts = [each.part for each in request]
                if len(parts) == 1:
                    found: list[bytes] | None = [self._transport.read(*parts[0])]
                else:
                    found = self._transport.read_several(parts, is_trial=not has_worked)
                if found is None:  # and if one of them is at fault, the last plan says which
                    requests[:] = next(humbler)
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
        bit, data = (None, _codec(signal, address).pack(value)) if address.size else (address.bit, bytes([bool(value)]))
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
        others: list[Module] = []
        if not _NEWER_FAMILIES.match(order_number or ""):
            facts = {
                "LEDs": status_lists.leds(status_list(status_lists.LEDS)),
                "protection level": status_lists.protection(status_list(status_lists.PROTECTION, 4)),
            }
            details |= {name: fact for name, fact in facts.items() if fact}
            others = [] if self._device.inventory.db else self._module_status()
        inventory = Inventory(
            state,
            with_cpu(cpu, others),
            diagnostics=status_lists.diagnostics(status_list(status_lists.DIAGNOSTICS)),
            details=details,
            simulated=SIMULATOR_MARK in details.values(),
        )
        db = self._device.inventory.db
        return (
            with_status_block(inventory, cpu, partial(self._read_block, db), db)
            if db and state != "stop"
            else inventory
        )

    def _module_status(self) -> list[Module]:
        status_list = self._transport.status_list
        records = status_list(status_lists.CONFIGURED_MODULES) or status_list(status_lists.PLUGGED_MODULES)
        # An S7-300 answers only station by station, and an S7-400 can cut its list short.
        if not records or len(records) >= status_lists.MAX_MODULE_RECORDS:
            indexes = [0, *(status_lists.station_index(station) for station in self._stations)]
            for index in dict.fromkeys(index for index in indexes if index is not None):
                records += status_list(status_lists.STATION_MODULES, index)
        return list(status_lists.modules(list(dict.fromkeys(records)), self._stations, self._device.slot))

    def _read_block(self, db: int, start: int, size: int) -> bytes:
        most, end = self._transport.largest_read(), start + size
        return b"".join(self._transport.read("DB", db, at, min(most, end - at)) for at in range(start, end, most))
