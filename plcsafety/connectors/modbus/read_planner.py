"""Plans few requests for scattered addresses, and avoids the holes in a device's register map."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TypeVar

from plcsafety.connectors.modbus.transport import MAX_PER_READ, ModbusTransport, NoUnitError
from plcsafety.connectors.planning import ReadItem, ReadRange, merge_items, widest_gap
from plcsafety.errors import RefusedError
from plcsafety.project.addresses import ModbusAddress, Table
from plcsafety.project.profiles import RegisterBlock

K = TypeVar("K")
Wanted = Iterable[tuple[ModbusAddress, int, K]]  # the address, the size and a key for each value


class ReadPlanner:
    """Plans the reads of one device, and remembers where it refuses them. Each of `blocks` is read whole."""

    def __init__(self, transport: ModbusTransport, blocks: Sequence[RegisterBlock] = ()) -> None:
        self._transport = transport
        self._blocks = blocks
        self._cuts: dict[Table, set[int]] = defaultdict(set)

    def keep_apart(self, table: Table, start: int) -> None:
        """Remember that the device refuses a range across this address, but answers both halves."""
        self._cuts[table].add(start)

    def spans(self, wanted: Wanted[K], *, gaps: bool) -> list[tuple[Table, ReadRange[K]]]:
        """Return the table and range of each request. With `gaps`, a range may include unused addresses."""
        groups: dict[tuple[Table, RegisterBlock | None], list[ReadItem[K]]] = defaultdict(list)
        for address, size, key in wanted:
            block = next((block for block in self._blocks if block.holds(address, size)), None)
            groups[address.table, block].append(ReadItem(address.number, size, key))
        found = []
        for (table, block), items in groups.items():
            if block:
                spans = [ReadRange(block.address.number, block.words, tuple(items))]
            else:
                spans = merge_items(items, MAX_PER_READ[table], self._cuts[table], gaps=gaps)
            found += [(table, span) for span in spans]
        return found

    def split(self, table: Table, span: ReadRange[K]) -> list[tuple[Table, ReadRange[K]]]:
        """Return the halves of a refused range, or [] if it is a single address or a block."""
        cut = widest_gap(span)
        if cut is None or any(block.holds(ModbusAddress(table, span.start), span.size) for block in self._blocks):
            return []
        return [(table, half) for half in merge_items(span.items, MAX_PER_READ[table], [cut])]

    def read_once(self, wanted: Wanted[K], *, gaps: bool) -> dict[K, list[int]]:
        """Read the registers or the bit at each address. What the device refuses is left out."""
        found: dict[K, list[int]] = {}
        pending = self.spans(wanted, gaps=gaps)
        while pending:
            table, span = pending.pop()
            try:
                data = self._transport.read(table, span.start, span.size)
            except (RefusedError, NoUnitError) as refusal:
                halves = self.split(table, span)
                if not halves and isinstance(refusal, NoUnitError):
                    raise
                pending += halves
                continue
            if table in ("coil", "discrete"):
                values = [data[n // 8] >> n % 8 & 1 for n in range(span.size)]
            else:
                values = [int.from_bytes(data[n : n + 2]) for n in range(0, len(data), 2)]
            for item in span.items:
                offset = item.start - span.start
                found[item.key] = values[offset : offset + item.size]
        return found
