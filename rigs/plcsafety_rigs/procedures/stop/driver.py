"""Operates a machine with an emergency stop, a door or a plain light curtain."""

from plcsafety_rigs.procedures.common.machine import MachineDriver
from plcsafety_rigs.procedures.common.timing import START_ATTEMPTS


class StopDriver(MachineDriver):
    """It also recovers a controller that has stored a fault of the feedback loop or of a channel."""

    def _start_attempt(self, attempt: int, timeout: float) -> bool:
        if attempt == START_ATTEMPTS - 1:
            self._acknowledge_with_guard_open()
        # A machine that restarts by itself can still need a reset after a fault.
        if attempt > 0 and not self.is_manual and self.can("reset"):
            self.press_reset()
        return self.try_to_start(timeout)

    def _acknowledge_with_guard_open(self) -> None:
        """Some controllers clear a fault only while their output is not asked for."""
        self.demand_stop()
        if self.can("reset"):
            self.press_reset()
            self.settle()
        self.end_demand()
        self.settle()
