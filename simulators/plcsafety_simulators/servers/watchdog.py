"""A Modbus device's watchdog, held to what its profile says of it."""

from typing import Literal

from plcsafety.project.profiles import Watchdog
from plcsafety_simulators.servers.modbus_registers import Registers


class SimulatedWatchdog:
    """It runs only after every write of `start`. Where there are several values, only a changed one feeds it."""

    def __init__(self, stated: Watchdog, registers: Registers) -> None:
        self._stated, self._registers = stated, registers
        self.starves_at: float | None = None
        self._has_expired = False
        self._written: list[tuple[str, int, int]] = []
        self._last_fed: int | None = None

    def _show(self, state: Literal["off", "running", "expired"]) -> None:
        if status := self._stated.status:
            value = {"off": 0, "running": status.running, "expired": status.expired}[state]
            self._registers.put(status.address.table, status.address.number, [value or 0])

    def tick(self, now: float) -> None:
        if self.starves_at is not None and now > self.starves_at:
            self._registers.clear_coils()
            self.starves_at, self._has_expired = None, True
            self._show("expired")

    def refusal(self, table: str, address: int) -> int | None:
        """Its own addresses stay open."""
        stated = self._stated
        if not (self._has_expired and stated.status):
            return None
        own = (stated.address, stated.status.address, *(write.address for write in (*stated.start, *stated.stops)))
        return None if any((each.table, each.number) == (table, address) for each in own) else stated.status.refuses

    def written(self, now: float, table: str, address: int, value: int) -> None:
        stated, write = self._stated, (table, address, value)
        starts, stops = (
            [(w.address.table, w.address.number, w.value) for w in each] for each in (stated.start, stated.stops)
        )
        if write in (*starts, *stops):
            self._written = [*(each for each in self._written if each != write), write]
        is_feed = (table, address) == ("holding", stated.address.number)
        if (stops and self._written[-len(stops) :] == stops and write == stops[-1]) or (
            is_feed and value not in stated.values
        ):
            self.starves_at, self._has_expired, self._last_fed = None, False, None
            self._show("off")
            return
        is_new, is_latched = len(stated.values) == 1 or value != self._last_fed, self._has_expired and stated.status
        if is_feed and is_new and not is_latched and {*starts} <= {*self._written}:
            self.starves_at, self._last_fed = now + stated.timeout, value
            self._show("running")
