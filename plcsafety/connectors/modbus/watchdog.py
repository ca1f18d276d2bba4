"""A device's watchdog, worked as its profile says."""

from collections.abc import Iterable
from itertools import cycle

from plcsafety.connectors.modbus.transport import ModbusTransport
from plcsafety.errors import DeviceError
from plcsafety.project.profiles import Watchdog, Write


class WatchdogFeeder:
    def __init__(self, transport: ModbusTransport, watchdog: Watchdog) -> None:
        self._transport, self._watchdog = transport, watchdog
        self._values, self._is_started = cycle(watchdog.values), False

    def _write(self, writes: Iterable[Write]) -> None:
        for write in writes:
            if write.address.table == "coil":
                self._transport.write_coil(write.address.number, bool(write.value))
            else:
                self._transport.write_registers(write.address.number, [write.value])

    def _status(self) -> int | None:
        status = self._watchdog.status
        return int.from_bytes(self._transport.read(status.address.table, status.address.number, 1)) if status else None

    def clear(self) -> None:
        """One that an earlier run left to expire can make the device refuse every request."""
        if self._watchdog.status and self._status() == self._watchdog.status.expired:
            self.stop()

    def feed(self) -> None:
        watchdog, is_first = self._watchdog, not self._is_started
        if is_first and watchdog.start:
            self._write((*watchdog.stops, *watchdog.start))  # its settings can be locked while it runs
        self._transport.write_registers(watchdog.address.number, [next(self._values)])
        if is_first and watchdog.status and (status := self._status()) != watchdog.status.running:
            raise DeviceError(
                f"its watchdog did not start: its status is {status}. Check the profile against its manual."
            )
        self._is_started = True

    def stop(self) -> None:
        self._write(self._watchdog.stops)
        self._is_started = False
