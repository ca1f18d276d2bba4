"""Calculates the derived roles of a live recording from the samples of their sources."""

import threading
from collections.abc import Iterator, Mapping

from plcsafety.inventory import Value
from plcsafety.project.derived import Derived, leaf_signals, prefix_of
from plcsafety.project.devices import Signal


class Deriver:
    """A role gets a sample when each of its devices has given one. It has the earliest request's time.

    The threads of several devices share such a role's track, so they hold `lock` while they use it.
    """

    def __init__(self, observed: Mapping[str, Signal]) -> None:
        self.lock = threading.RLock()
        self._signals = {role: signal for role, signal in observed.items() if isinstance(signal, Derived)}
        self._devices = {
            role: {s.device for s in leaf_signals(role, each).values()} for role, each in self._signals.items()
        }
        self._requests: dict[str, dict[str, float]] = {role: {} for role in self._signals}
        self._source_values: dict[str, Value] = {}

    def roles_of(self, device: str) -> list[str]:
        return [role for role, devices in self._devices.items() if device in devices]

    def add_sample(
        self, device: str, request: float, values: Mapping[str, Value]
    ) -> Iterator[tuple[str, float, Value]]:
        """Take one device's sample. Yield the role, request time and value of each role that it completes."""
        self._source_values |= values
        for role in self.roles_of(device):
            requests = self._requests[role]
            requests[device] = request
            if requests.keys() == self._devices[role]:
                self._requests[role] = {}
                yield role, min(requests.values()), self._signals[role].value(self._source_values, prefix_of(role))

    def forget(self, device: str) -> None:
        """Discard the device's waiting sample, so that it is not combined with later samples of others."""
        for role in self.roles_of(device):
            self._requests[role].pop(device, None)
