"""A named device with logical values, whichever connector is behind it."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import TypeVar

from plcsafety.connectors.protocol import Connector, MergingConnector, Reader, WatchdogConnector
from plcsafety.connectors.registry import ask_password, create_connector
from plcsafety.errors import DeviceError, RefusedError
from plcsafety.inventory import Export, Inventory, Value
from plcsafety.project.addresses import FLOATS
from plcsafety.project.devices import Device, Signal
from plcsafety.project.profiles import Profile

T = TypeVar("T")


class NoNumberError(DeviceError):
    """One signal's bytes are no number. The others may be sound."""


def ask_passwords(devices: Mapping[str, Device]) -> None:
    """Ask for missing passwords. Call this before any thread starts and before progress is drawn."""
    for name, device in devices.items():
        ask_password(name, device)


class Connection:
    """Only one that `merges` reads across gaps that nobody has vouched for. Its user must ask what is `shifted`."""

    def __init__(
        self,
        name: str,
        device: Device,
        profile: Profile | None = None,
        export: Export | None = None,
        *,
        merges: bool = True,
    ) -> None:
        self.name, self.device, self._merges = name, device, merges
        self._parts = device, profile, export
        self._made: Connector | None = None

    @property
    def _connector(self) -> Connector:
        if self._made is None:
            self._made = create_connector(*self._parts)
            if not self._merges and isinstance(self._made, MergingConnector):
                self._made.read_apart(unless_vouched_for=True)
        return self._made

    def _failure(self, cause: Exception) -> DeviceError:
        kind = next((each for each in (RefusedError, NoNumberError) if isinstance(cause, each)), DeviceError)
        what = str(cause) if isinstance(cause, DeviceError) else f"its connector failed with {cause!r}."
        return kind(f"{self.name} ({self.device.endpoint}): {what}")

    def _call(self, action: Callable[[], T]) -> T:
        try:
            return action()
        except Exception as cause:  # a plugin can raise anything, and none of it is an answer
            raise self._failure(cause) from cause

    def inventory(self) -> Inventory:
        return self._call(lambda: self._connector.inventory())

    def reader(self, signals: Mapping[str, Signal]) -> Reader:
        read_wire = self._call(lambda: self._connector.reader(signals))
        inverted = [name for name, signal in signals.items() if signal.invert]
        # A float cannot hold every number of 64 bits.
        exact = {name for name, signal in signals.items() if signal.type in ("lint", "ulint") and signal.scale == 1}
        scaled = [(name, signal.scale) for name, signal in signals.items() if not (signal.is_bool or name in exact)]
        suspects = (
            "type, address and word_order" if "word_order" in self.device.connector_type.keys else "type and address"
        )

        def read() -> dict[str, Value]:
            try:
                values = read_wire()
                if len(values) != len(signals):
                    raise DeviceError("it returned other signals than were asked for.")
                for name in inverted:
                    values[name] = not values[name]
                for name, scale in scaled:
                    values[name] = value = values[name] * scale
                    if not math.isfinite(value):
                        raise NoNumberError(f"'{name}' is not a number. Check its {suspects}.")
            except Exception as cause:
                raise self._failure(cause) from cause
            return values

        return read

    def shifted(self, signals: Mapping[str, Signal]) -> str | None:
        """If a merged read gives one of them wrongly: its name. Later readers then read apart."""
        connector = self._call(lambda: self._connector)
        if not isinstance(connector, MergingConnector):
            return None
        if name := self._call(lambda: connector.shifted(signals)):
            connector.read_apart()
        return name

    def write(self, signal: Signal, value: Value) -> None:
        if signal.safe is None:
            raise DeviceError(f"{self.name}: {signal.address} has no 'safe' value, so it is never written.")
        if signal.is_bool:
            wire: Value = bool(value) != signal.invert
        else:
            wire = value / signal.scale if signal.type in FLOATS else round(value / signal.scale)
        self._call(lambda: self._connector.write(signal, wire))

    @property
    def watchdog_timeout(self) -> float | None:
        return self._connector.watchdog_timeout if isinstance(self._connector, WatchdogConnector) else None

    def clear_watchdog(self) -> None:
        self._call(lambda: getattr(self._connector, "clear_watchdog", lambda: None)())

    def feed_watchdog(self) -> None:
        if isinstance(self._connector, WatchdogConnector):
            self._call(self._connector.feed_watchdog)

    def stop_watchdog(self) -> None:
        if isinstance(self._connector, WatchdogConnector):
            self._call(self._connector.stop_watchdog)

    def close(self) -> None:
        if self._made is not None:
            with suppress(Exception):
                self._made.close()
