"""Browses the CPU's tree of I/O systems, stations, modules and submodules, one level at a time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import StrEnum

from plcsafety.connectors.s7_web.rpc import Call, Refusal, get_typed, text
from plcsafety.errors import DeviceError

ReadCalls = Callable[[Sequence[Call]], list[object]]
# These limits end the browsing of a tree that has no end.
_MAX_LEVELS = 10
_MAX_NODES = 50_000


class UnreadReason(StrEnum):
    """Why the children of a node are not known, if the call was not refused."""

    NO_CHILDREN = "it lists nothing"
    BAD_REPLY = "the reply is malformed"
    BAD_ENTRY = "an entry is malformed or repeated"


@dataclass(slots=True, eq=False)
class HardwareNode:
    """A node of the tree.

    Attributes:
        hwid: The hardware identifier, by which calls refer to the node.
        type: iosystem, device (a station), module or submodule. The top node has the type root.
        unread: Why its children are not known, or None if they are.
    """

    hwid: int
    name: str
    type: str
    subtype: str
    fail_safe: bool
    children: "list[HardwareNode]" = field(default_factory=list)
    unread: Refusal | UnreadReason | None = None

    @property
    def is_central(self) -> bool:
        """Whether this is the station that holds the CPU."""
        return self.subtype == "central_device"

    def modules(self) -> "list[HardwareNode]":
        """Return a station's modules. Those of the stations behind a gateway are not included."""
        return [node for node in self.descendants("iosystem", "device") if node.type == "module"]

    def fail_safe_nodes(self) -> "list[HardwareNode]":
        """Return what is fail-safe of a module and its submodules. In a drive or scanner it is a submodule."""
        nodes = (self, *self.descendants("iosystem", "device", "module"))
        return [node for node in nodes if node.fail_safe]

    def descendants(self, *skipped_types: str) -> "Iterator[HardwareNode]":
        """Yield all nodes below this one, without those of `skipped_types` and everything below them."""
        for child in self.children:
            if child.type not in skipped_types:
                yield child
                yield from child.descendants(*skipped_types)


def browse(read: ReadCalls, top: object) -> HardwareNode:
    """Read the whole tree and return its root. `top` is the reply to Modules.Browse without a hwid."""
    tree = _TreeBuilder()
    root = HardwareNode(-1, "the CPU", "root", "", False)
    tree.add_reply(root, top)
    for _ in range(_MAX_LEVELS):
        asked = tree.pending
        tree.pending = []
        replies = read([Call("Modules.Browse", {"hwid": node.hwid}) for node in asked])
        for node, reply in zip(asked, replies, strict=True):
            tree.add_reply(node, reply)
        if not tree.pending:
            return root
    raise _endless_tree_error()


def _endless_tree_error() -> DeviceError:
    return DeviceError("its tree of modules is too deep or too large for a real CPU. Check 'host' and 'port'.")


def _find_entry(hwid: int, entries: list[object], depth: int = 0) -> object:
    if depth >= _MAX_LEVELS:
        return None
    for entry in entries:
        if get_typed(entry, int, "hwid") == hwid:
            return entry
        if found := _find_entry(hwid, get_typed(entry, list, "children") or [], depth + 1):
            return found
    return None


class _TreeBuilder:
    """Adds replies to the tree. `pending` has the nodes whose children must still be asked for."""

    def __init__(self) -> None:
        self.pending: list[HardwareNode] = []
        self._seen: set[int] = set()

    def add_reply(self, node: HardwareNode, reply: object) -> None:
        """Add the node's children. A reply lists them at its top, or below an entry for the node itself."""
        entries = get_typed(reply, list, "nodes") or []
        if itself := _find_entry(node.hwid, entries):
            entries = get_typed(itself, list, "children") or []
        if not entries:
            if isinstance(reply, Refusal):
                node.unread = reply
            elif get_typed(reply, list, "nodes") is None:
                node.unread = UnreadReason.BAD_REPLY
            else:
                node.unread = UnreadReason.NO_CHILDREN
        self._add_children(node, entries, 0)

    def _add_children(self, parent: HardwareNode, entries: list[object], depth: int) -> None:
        if depth > _MAX_LEVELS or len(self._seen) > _MAX_NODES:
            raise _endless_tree_error()
        for entry in entries:
            hwid = get_typed(entry, int, "hwid")
            kind = text(entry, "type")
            if hwid is None or hwid in self._seen or kind not in ("iosystem", "device", "module", "submodule"):
                parent.unread = UnreadReason.BAD_ENTRY
                continue
            self._seen.add(hwid)
            fail_safe = "failsafe" in (get_typed(entry, list, "attributes") or ())
            node = HardwareNode(
                hwid, text(entry, "name") or f"hwid {hwid}", kind, text(entry, "subtype") or "", fail_safe
            )
            parent.children.append(node)
            if children := get_typed(entry, list, "children"):
                self._add_children(node, children, depth + 1)
            elif get_typed(entry, bool, "has_children") and kind != "submodule":
                self.pending.append(node)
