"""The interface of a connector, and two optional additions to it."""

from collections.abc import Callable, Mapping
from typing import Protocol, runtime_checkable

from plcsafety.inventory import Inventory, Value
from plcsafety.project.devices import Signal

Reader = Callable[[], dict[str, Value]]
SIMULATOR_MARK = "plcsafety simulator"  # what the bundled simulators call themselves on the wire


class Connector(Protocol):
    """Communicates with one device. It connects when it is first used, and again after a failure.

    Values are those on the wire, before `invert` and `scale`. A call that fails raises DeviceError
    within the device's timeout. One thread uses it at a time.
    """

    def inventory(self) -> Inventory:
        """Read the current state, modules and diagnostics. This never writes."""

    def reader(self, signals: Mapping[str, Signal]) -> Reader:
        """Plan the requests once. Each call of the result reads all signals again, with no cache."""

    def write(self, signal: Signal, value: Value) -> None:
        """Send one write, once, and return when the device has confirmed it."""

    def close(self) -> None: ...


@runtime_checkable
class WatchdogConnector(Protocol):
    """A connector whose device switches its outputs off when an armed run stops feeding its watchdog."""

    watchdog_timeout: float | None

    def feed_watchdog(self) -> None: ...

    def stop_watchdog(self) -> None: ...


@runtime_checkable
class MergingConnector(Protocol):
    """A connector that may read across unused addresses, which some devices answer with shifted values."""

    def shifted(self, signals: Mapping[str, Signal]) -> str | None:
        """Return the name of a signal that has another value when it is read separately, or None."""

    def read_apart(self, *, unless_gaps_allowed: bool = False) -> None:
        """Stop reading across unused addresses, in the readers that are created after this call.

        With `unless_gaps_allowed`, a device that has `read_gaps: true` is not affected.
        """
