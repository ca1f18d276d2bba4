"""Starts, feeds and stops a device's watchdog, as its profile describes."""

from collections.abc import Iterable
from itertools import cycle

from plcsafety.connectors.modbus.transport import ModbusTransport
from plcsafety.errors import DeviceError
from plcsafety.project.profiles import Watchdog, Write


class WatchdogFeeder:
    def __init__(self, transport: ModbusTransport, watchdog: Watchdog) -> None:
        self._transport = transport
        self._watchdog = watchdog
        self._values = cycle(watchdog.values)
        self._is_started = False

    def _write(self, writes: Iterable[Write]) -> None:
        for write in writes:
            if write.address.table == "coil":
                self._transport.write_coil(write.address.number, bool(write.value))
            else:
                self._transport.write_registers(write.address.number, [write.value])

    def _read_status(self) -> int | None:
        if not self._watchdog.status:
            return None
        address = self._watchdog.status.address
        return int.from_bytes(self._transport.read(address.table, address.number, 1))

    def clear(self) -> None:
        """Stop a watchdog that expired in an earlier run, because the device may refuse every request until then."""
        if self._watchdog.status and self._read_status() == self._watchdog.status.expired:
            self.stop()

    def feed(self) -> None:
        """Feed the watchdog. The first call also starts it, and checks that it runs."""
        watchdog = self._watchdog
        is_first = not self._is_started
        if is_first and watchdog.start:
            # Stop it first, because its settings can be locked while it runs.
            self._write((*watchdog.stops, *watchdog.start))
        self._transport.write_registers(watchdog.address.number, [next(self._values)])
        if is_first and watchdog.status:
            status = self._read_status()
            if status != watchdog.status.running:
                raise DeviceError(
                    f"its watchdog did not start: its status is {status}. Check the profile against its manual."
                )
        self._is_started = True

    def stop(self) -> None:
        self._write(self._watchdog.stops)
        self._is_started = False
