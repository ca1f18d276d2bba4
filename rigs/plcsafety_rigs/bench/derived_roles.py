"""Derived roles in a live recording."""

import threading
from collections.abc import Iterator, Mapping

from plcsafety.inventory import Value
from plcsafety.project.derived import Derived, leaves, prefix_of
from plcsafety.project.devices import Signal


class Deriver:
    """A role gets a sample once each of its devices has given one, dated from the earliest request.

    Samplers of several devices share its roles' tracks, so they hold `lock` while they use them.
    """

    def __init__(self, observed: Mapping[str, Signal]) -> None:
        self.lock = threading.RLock()
        self._signals = {role: signal for role, signal in observed.items() if isinstance(signal, Derived)}
        self._devices = {role: {s.device for s in leaves(role, each).values()} for role, each in self._signals.items()}
        self._requests: dict[str, dict[str, float]] = {role: {} for role in self._signals}
        self._read: dict[str, Value] = {}

    def roles_of(self, device: str) -> list[str]:
        return [role for role, devices in self._devices.items() if device in devices]

    def sampled(self, device: str, request: float, values: Mapping[str, Value]) -> Iterator[tuple[str, float, Value]]:
        self._read |= values
        for role in self.roles_of(device):
            requests = self._requests[role]
            requests[device] = request
            if requests.keys() == self._devices[role]:
                self._requests[role] = {}
                yield role, min(requests.values()), self._signals[role].value(self._read, prefix_of(role))

    def forget(self, device: str) -> None:
        for role in self.roles_of(device):
            self._requests[role].pop(device, None)
