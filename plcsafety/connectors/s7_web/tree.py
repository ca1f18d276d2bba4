"""The CPU's tree of I/O systems, stations, modules and submodules, browsed a level at a time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from plcsafety.connectors.s7_web.rpc import Call, Refusal, get_typed, text
from plcsafety.errors import DeviceError

ReadCalls = Callable[[Sequence[Call]], list[object]]
NOTHING = "it lists nothing"
_MOST_LEVELS, _MOST_NODES = 10, 50_000


@dataclass(slots=True, eq=False)
class HardwareNode:
    hwid: int
    name: str
    type: str
    subtype: str
    fail_safe: bool
    children: "list[HardwareNode]" = field(default_factory=list)
    unread: Refusal | str | None = None  # why its children are not known

    def within(self, *borders: str) -> "Iterator[HardwareNode]":
        """All below it, but nothing of a type in `borders` or below that."""
        for child in self.children:
            if child.type not in borders:
                yield child
                yield from child.within(*borders)


def browse(read: ReadCalls, top: object) -> HardwareNode:
    """`top` is the reply to Modules.Browse with no hwid."""
    tree = _Tree()
    root = HardwareNode(-1, "the CPU", "root", "", False)
    tree.take(root, top)
    for _ in range(_MOST_LEVELS):
        asked, tree.pending = tree.pending, []
        replies = read([Call("Modules.Browse", {"hwid": node.hwid}) for node in asked])
        for node, reply in zip(asked, replies, strict=True):
            tree.take(node, reply)
        if not tree.pending:
            return root
    raise _endless()


def _endless() -> DeviceError:
    return DeviceError("its tree of modules does not end, as a CPU's does. Check 'host' and 'port'.")


def _entry_of(hwid: int, entries: list[object], depth: int = 0) -> object:
    for entry in entries if depth < _MOST_LEVELS else ():
        if get_typed(entry, int, "hwid") == hwid:
            return entry
        if found := _entry_of(hwid, get_typed(entry, list, "children") or [], depth + 1):
            return found
    return None


class _Tree:
    def __init__(self) -> None:
        self.pending: list[HardwareNode] = []
        self._seen: set[int] = set()

    def take(self, node: HardwareNode, reply: object) -> None:
        """Its children stand at the top of the reply, or under the node itself."""
        entries = get_typed(reply, list, "nodes") or []
        if itself := _entry_of(node.hwid, entries):
            entries = get_typed(itself, list, "children") or []
        if not entries:
            is_empty = get_typed(reply, list, "nodes") is not None
            node.unread = reply if isinstance(reply, Refusal) else NOTHING if is_empty else "the reply is malformed"
        self._adopt(node, entries, 0)

    def _adopt(self, parent: HardwareNode, entries: list[object], depth: int) -> None:
        if depth > _MOST_LEVELS or len(self._seen) > _MOST_NODES:
            raise _endless()
        for entry in entries:
            hwid, kind = get_typed(entry, int, "hwid"), text(entry, "type")
            if hwid is None or hwid in self._seen or kind not in ("iosystem", "device", "module", "submodule"):
                parent.unread = "an entry is malformed or repeated"
                continue
            self._seen.add(hwid)
            fail_safe = "failsafe" in (get_typed(entry, list, "attributes") or ())
            node = HardwareNode(
                hwid, text(entry, "name") or f"hwid {hwid}", kind, text(entry, "subtype") or "", fail_safe
            )
            parent.children.append(node)
            if children := get_typed(entry, list, "children"):
                self._adopt(node, children, depth + 1)
            elif get_typed(entry, bool, "has_children") and kind != "submodule":
                self.pending.append(node)
