"""Collects one role's samples as they arrive. Only the changes and the gaps are stored."""

import math
from array import array

import numpy as np

from plcsafety.trace import Channel


class Track:
    """The growing form of a `Channel`. A pause between samples longer than `longest_pause` is a gap.

    All times are in seconds.

    Attributes:
        values: Each value that the role has had, in order.
        since: For each value, the time by which it had certainly begun.
        until: For each value, the time before which it had certainly not ended.
        last_request: When the latest sample was requested.
    """

    def __init__(self, update_time: float, longest_pause: float, *, analog: bool, deadband: float = 0.0) -> None:
        self._update_time = update_time
        self._longest_pause = longest_pause
        self._analog = analog
        self._deadband = deadband
        self.since = array("d")
        self.until = array("d")
        self.values = array("d")
        self._gaps: list[tuple[float, float]] = []
        self.last_request = math.inf
        self._resolution = 0.0
        self._is_lost = False

    def add_sample(self, request: float, reply: float, value: float) -> None:
        """The value was true at some time between `request` less the update time, and `reply`."""
        pause = reply - self.last_request
        if self._is_lost or pause > self._longest_pause:
            self._gaps.append((self.last_request - self._update_time, reply))
            self._is_lost = False
        elif pause > self._resolution:
            self._resolution = pause
        self.last_request = request
        if self.values and value == self.values[-1]:
            self.until[-1] = request - self._update_time
        else:
            self._add_value(reply, request - self._update_time, value)

    def extend_unchanged(self, time: float) -> None:
        """Extend the last value to this time. Only a simulation can know that it did not change."""
        if time > self.last_request:
            self.last_request = time
            self.until[-1] = time - self._update_time

    def add_write(self, request: float, reply: float, value: float) -> None:
        """The write acted at some time between `request`, and `reply` plus the update time."""
        if self.values:
            self.until[-1] = request
        self._add_value(reply + self._update_time, reply + self._update_time, value)

    def _add_value(self, since: float, until: float, value: float) -> None:
        self.since.append(since)
        self.until.append(until)
        self.values.append(value)

    def mark_lost(self) -> None:
        """Note that a read failed. There is a gap from the last sample to the next."""
        self._is_lost = bool(self.values)

    def hold_until(self, time: float, *, known_after: bool) -> None:
        """Extend a written value to this time. After a failed write, the value is not known."""
        if self.values and not self._is_lost:
            self.until[-1] = self.last_request = time
            self._is_lost = not known_after

    def channel(self, end: float) -> Channel:
        gaps = self._gaps
        if self._is_lost or end - self.last_request > self._longest_pause:
            gaps = [*gaps, (self.last_request - self._update_time, end)]
        since = np.array(self.since)
        until = np.array(self.until)
        values = np.array(self.values)
        return Channel(since, until, values, tuple(gaps), self._analog, self._resolution, self._deadband)
