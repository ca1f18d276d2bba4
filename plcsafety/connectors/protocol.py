"""What a connector must do."""

from collections.abc import Callable, Mapping
from typing import Protocol, runtime_checkable

from plcsafety.inventory import Inventory, Value
from plcsafety.project.devices import Signal

Reader = Callable[[], dict[str, Value]]
SIMULATOR_MARK = "plcsafety simulator"  # what the bundled simulators call themselves on the wire


class Connector(Protocol):
    """One device. It is made from its `Device`, connects when first used, and again after a failure.

    Values are those on the wire, before `invert` and `scale`. A call that fails raises DeviceError
    within the device's timeout. One thread uses it at a time.
    """

    def inventory(self) -> Inventory:
        """State, modules and diagnostics as they are now. Never writes."""

    def reader(self, signals: Mapping[str, Signal]) -> Reader:
        """Plan the requests once. Each call of the result reads all the signals afresh."""

    def write(self, signal: Signal, value: Value) -> None:
        """Send one write, once, and return when the device has confirmed it."""

    def close(self) -> None: ...


@runtime_checkable
class WatchdogConnector(Protocol):
    """A connector whose device can drop its outputs when an armed run stops feeding it."""

    watchdog_timeout: float | None

    def feed_watchdog(self) -> None: ...

    def stop_watchdog(self) -> None: ...


@runtime_checkable
class MergingConnector(Protocol):
    """A connector that reads across addresses that were not asked for, which some devices answer wrongly."""

    def shifted(self, signals: Mapping[str, Signal]) -> str | None:
        """The name of a signal that comes out differently when it is read apart."""

    def read_apart(self, *, unless_vouched_for: bool = False) -> None:
        """For the readers that are made from now on."""
