"""The S7 connector."""

import re
import struct
from collections.abc import Mapping
from dataclasses import replace

from plcsafety.connectors.planning import Item, plan
from plcsafety.connectors.protocol import SIMULATOR_MARK, Reader
from plcsafety.connectors.s7 import lists
from plcsafety.connectors.s7.status_block import Stale, read_status_block
from plcsafety.connectors.s7.transport import S7Transport
from plcsafety.errors import RefusedError
from plcsafety.findings import doubt
from plcsafety.inventory import Export, Inventory, Module, Value
from plcsafety.project.addresses import S7Address, s7_address
from plcsafety.project.devices import Device, Signal

_CODES = {"int": "h", "uint": "H", "dint": "i", "udint": "I", "real": "f"}
_NEWER_FAMILIES = re.compile(r"6(?:ES7|AG1) ?[25]")  # S7-1200 and 1500, which have no module status lists
_GRAVITY = ("ok", "unknown", "passivated", "fault", "missing")


def _codec(signal: Signal, address: S7Address) -> struct.Struct:
    code = _CODES[signal.type or "uint"]
    return struct.Struct(">" + ({"h": "b", "H": "B"}[code] if address.size == 1 else code))


class S7Connector:
    def __init__(self, device: Device, export: Export | None = None) -> None:
        self._device, self._stations = device, export.stations if export else ()
        self._transport = S7Transport(device)

    def close(self) -> None:
        self._transport.close()

    def reader(self, signals: Mapping[str, Signal]) -> Reader:
        spaces: dict[tuple[str, int], list[Item[str]]] = {}
        addresses = {name: s7_address(signal.address) for name, signal in signals.items()}
        for name, address in addresses.items():
            spaces.setdefault((address.area, address.db), []).append(Item(address.byte, address.size or 1, name))
        requests = []
        for (area, db), items in spaces.items():
            # The periphery has holes between its modules, which cannot be read across.
            cuts = [item.start for item in items] if area == "P" else []
            for span in plan(items, self._transport.largest_read(), cuts):
                at = [(item.key, item.start - span.start, addresses[item.key]) for item in span.items]
                bits = [(name, offset, 1 << a.bit) for name, offset, a in at if not a.size]
                numbers = [(name, offset, _codec(signals[name], a).unpack_from) for name, offset, a in at if a.size]
                requests.append(((area, db, span.start, span.size), bits, numbers))

        def read() -> dict[str, Value]:
            values: dict[str, Value] = {}
            for request, bits, numbers in requests:
                data = self._transport.read(*request)
                for name, offset, mask in bits:
                    values[name] = data[offset] & mask != 0
                for name, offset, unpack in numbers:
                    values[name] = unpack(data, offset)[0]
            return values

        return read

    def write(self, signal: Signal, value: Value) -> None:
        address = s7_address(signal.address)
        bit, data = (None, _codec(signal, address).pack(value)) if address.size else (address.bit, bytes([bool(value)]))
        self._transport.write(address.area, address.db, address.byte, bit, data)

    def inventory(self) -> Inventory:
        status_list = self._transport.status_list
        order_number, firmware = lists.identity(status_list(lists.IDENTITY))
        details = lists.component(status_list(lists.COMPONENT))
        state = lists.state(status_list(lists.MODE))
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
                "LEDs": lists.leds(status_list(lists.LEDS)),
                "protection level": lists.protection(status_list(lists.PROTECTION, 4)),
            }
            details |= {name: fact for name, fact in facts.items() if fact}
            others = [] if self._device.inventory.db else self._module_status()
        inventory = Inventory(
            state,
            _with_cpu(cpu, others),
            diagnostics=lists.diagnostics(status_list(lists.DIAGNOSTICS)),
            details=details,
            simulated=SIMULATOR_MARK in details.values(),
        )
        db = self._device.inventory.db
        return self._with_status_block(inventory, cpu, db) if db and state != "stop" else inventory

    def _module_status(self) -> list[Module]:
        records = self._transport.status_list(lists.ALL_MODULES)
        if not records:  # an S7-300 answers only station by station
            indexes = [0, *(lists.station_index(station) for station in self._stations)]
            for index in dict.fromkeys(index for index in indexes if index is not None):
                records += self._transport.status_list(lists.STATION_MODULES, index)
        return list(lists.modules(records, self._stations, self._device.slot))

    def _with_status_block(self, inventory: Inventory, cpu: Module, db: int) -> Inventory:
        def read(start: int, size: int) -> bytes:
            most, end = self._transport.largest_read(), start + size
            return b"".join(self._transport.read("DB", db, at, min(most, end - at)) for at in range(start, end, most))

        try:
            block = read_status_block(read, db)
        except Stale as problem:
            return replace(inventory, findings=(doubt("inventory-stale", "", str(problem)),))
        except RefusedError as problem:
            message = f"Its status block cannot be read: {problem}"
            return replace(inventory, findings=(doubt("device-unreachable", "", message),))
        return replace(
            inventory,
            state="run",
            modules=_with_cpu(replace(cpu, status="ok"), list(block.modules)),
            complete=True,
            safety_mode=block.safety_mode,
            signature=block.signature,
        )


def _with_cpu(cpu: Module, others: list[Module]) -> tuple[Module, ...]:
    """One module to a place, with the gravest status given for it. The CPU knows its own number best."""
    by_place = {cpu.place: cpu}
    for module in others:
        first = by_place.setdefault(module.place, module)
        worst = max(first, module, key=lambda m: _GRAVITY.index(m.status))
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
