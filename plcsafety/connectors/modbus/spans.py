"""Reading scattered addresses in few requests, around the holes in a device's register map."""

from collections import defaultdict
from collections.abc import Iterable
from typing import TypeVar

from plcsafety.connectors.modbus.transport import MOST_PER_READ, IllegalRange, ModbusTransport
from plcsafety.connectors.planning import Item, Span, plan, widest_gap
from plcsafety.project.addresses import ModbusAddress, Table

K = TypeVar("K")


class Planner:
    """Remembers where the device has refused a merged range."""

    def __init__(self, transport: ModbusTransport) -> None:
        self._transport = transport
        self._cuts: dict[Table, set[int]] = defaultdict(set)

    def spans(self, wanted: Iterable[tuple[ModbusAddress, int, K]]) -> list[tuple[Table, Span[K]]]:
        tables: dict[Table, list[Item[K]]] = defaultdict(list)
        for address, size, key in wanted:
            tables[address.table].append(Item(address.number, size, key))
        return [
            (table, span)
            for table, items in tables.items()
            for span in plan(items, MOST_PER_READ[table], self._cuts[table])
        ]

    def split(self, table: Table, span: Span[K]) -> list[tuple[Table, Span[K]]]:
        """The halves of a refused span, or nothing if it is a single address."""
        cut = widest_gap(span)
        if cut is None:
            return []
        self._cuts[table].add(cut)
        return [(table, half) for half in plan(span.items, MOST_PER_READ[table], self._cuts[table])]

    def read_once(self, wanted: Iterable[tuple[ModbusAddress, int, K]]) -> dict[K, list[int]]:
        """The words or the bit at each address. What the device refuses is left out."""
        found: dict[K, list[int]] = {}
        pending = self.spans(wanted)
        while pending:
            table, span = pending.pop()
            try:
                data = self._transport.read(table, span.start, span.size)
            except IllegalRange:
                pending += self.split(table, span)
                continue
            if table in ("coil", "discrete"):
                values = [data[n // 8] >> n % 8 & 1 for n in range(span.size)]
            else:
                values = [int.from_bytes(data[n : n + 2]) for n in range(0, len(data), 2)]
            found |= {item.key: values[item.start - span.start :][: item.size] for item in span.items}
        return found
