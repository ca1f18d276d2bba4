"""A simulated Modbus device's watchdog, which behaves as the device's profile says."""

from typing import Literal

from plcsafety.project.profiles import Watchdog
from plcsafety_simulators.servers.modbus_registers import Registers

_Write = tuple[str, int, int]  # table, address and value


class SimulatedWatchdog:
    """Switches all coils off if it is not fed in time.

    It runs only after every write in the profile's `start` has been received.
    If the profile lists several feed values, only a value that differs from the last one feeds it.
    If the profile has a status register, an expiry is latched until the watchdog is stopped.
    """

    def __init__(self, settings: Watchdog, registers: Registers) -> None:
        self._settings = settings
        self._registers = registers
        self._start_writes = [(w.address.table, w.address.number, w.value) for w in settings.start]
        self._stop_writes = [(w.address.table, w.address.number, w.value) for w in settings.stops]
        self.expires_at: float | None = None  # None while it is not running
        self._has_expired = False
        self._received: list[_Write] = []  # start and stop writes, each once, the latest last
        self._last_feed_value: int | None = None

    def _set_status(self, state: Literal["off", "running", "expired"]) -> None:
        if status := self._settings.status:
            value = {"off": 0, "running": status.running, "expired": status.expired}[state]
            self._registers.put(status.address.table, status.address.number, [value or 0])

    def tick(self, now: float) -> None:
        if self.expires_at is not None and now > self.expires_at:
            self._registers.clear_coils()
            self.expires_at = None
            self._has_expired = True
            self._set_status("expired")

    def refusal(self, table: str, address: int) -> int | None:
        """Return the exception code for a request after an expiry. Its own addresses still answer."""
        settings = self._settings
        if not (self._has_expired and settings.status):
            return None
        own_addresses = [settings.address, settings.status.address]
        own_addresses += [write.address for write in (*settings.start, *settings.stops)]
        if any((own.table, own.number) == (table, address) for own in own_addresses):
            return None
        return settings.status.refuses

    def on_write(self, now: float, table: str, address: int, value: int) -> None:
        settings = self._settings
        write = (table, address, value)
        if write in self._start_writes or write in self._stop_writes:
            self._received = [earlier for earlier in self._received if earlier != write]
            self._received.append(write)

        is_feed_register = (table, address) == ("holding", settings.address.number)
        if self._completes_stop(write) or (is_feed_register and value not in settings.values):
            self.expires_at = None
            self._has_expired = False
            self._last_feed_value = None
            self._set_status("off")
            return

        is_new_value = len(settings.values) == 1 or value != self._last_feed_value
        is_latched = self._has_expired and settings.status
        is_started = set(self._start_writes) <= set(self._received)
        if is_feed_register and is_new_value and is_started and not is_latched:
            self.expires_at = now + settings.timeout
            self._last_feed_value = value
            self._set_status("running")

    def _completes_stop(self, write: _Write) -> bool:
        stops = self._stop_writes
        return bool(stops) and write == stops[-1] and self._received[-len(stops) :] == stops
