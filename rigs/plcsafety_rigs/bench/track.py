"""One role's samples as they come in, kept as changes and gaps."""

import math
from array import array

import numpy as np

from plcsafety.trace import Channel


class Track:
    """A pause between samples longer than `blind` is a gap."""

    def __init__(self, update_time: float, blind: float, *, analog: bool, deadband: float = 0.0) -> None:
        self._update_time, self._blind, self._analog, self._deadband = update_time, blind, analog, deadband
        self.since, self.until, self.values = array("d"), array("d"), array("d")
        self._gaps: list[tuple[float, float]] = []
        self.last_request = math.inf
        self._resolution = 0.0
        self._lost = False

    def sampled(self, request: float, reply: float, value: float) -> None:
        """The value was true at some time between `request` less the update time, and `reply`."""
        pause = reply - self.last_request
        if self._lost or pause > self._blind:
            self._gaps.append((self.last_request - self._update_time, reply))
            self._lost = False
        elif pause > self._resolution:
            self._resolution = pause
        self.last_request = request
        if self.values and value == self.values[-1]:
            self.until[-1] = request - self._update_time
        else:
            self._begin(reply, request - self._update_time, value)

    def vouched(self, time: float) -> None:
        """A simulation knows that the value stood until then, so no sample was missed."""
        if time > self.last_request:
            self.last_request, self.until[-1] = time, time - self._update_time

    def written(self, request: float, reply: float, value: float) -> None:
        """The write acted at some time between `request`, and `reply` plus the update time."""
        if self.values:
            self.until[-1] = request
        self._begin(reply + self._update_time, reply + self._update_time, value)

    def _begin(self, since: float, until: float, value: float) -> None:
        self.since.append(since)
        self.until.append(until)
        self.values.append(value)

    def lost(self) -> None:
        """A read failed."""
        self._lost = bool(self.values)

    def held_until(self, time: float, *, known_after: bool) -> None:
        """A written value stands until the next write; after a failed one, nothing is known."""
        if self.values and not self._lost:
            self.until[-1] = self.last_request = time
            self._lost = not known_after

    def channel(self, end: float) -> Channel:
        gaps = self._gaps
        if self._lost or end - self.last_request > self._blind:
            gaps = [*gaps, (self.last_request - self._update_time, end)]
        since, until, values = (np.array(column) for column in (self.since, self.until, self.values))
        return Channel(since, until, values, tuple(gaps), self._analog, self._resolution, self._deadband)
