"""The clock that a bench runs on: real time, or the stepped time of a simulation."""

import time
from typing import Protocol


class Clock(Protocol):
    """Times are in seconds. A stepped clock advances only in `sleep` and `step`, so a run is repeatable."""

    stepped: bool

    def now(self) -> float: ...

    def sleep(self, seconds: float) -> None: ...

    def step(self, most: float, usual: float) -> float:
        """Let `usual` seconds pass, or up to `most` while no signal changes, which only a simulation knows.

        Return the time up to which no signal has changed.
        """


class RealClock:
    stepped = False

    def now(self) -> float:
        return time.perf_counter()

    def sleep(self, seconds: float) -> None:
        time.sleep(seconds)

    def step(self, most: float, usual: float) -> float:
        began = self.now()
        self.sleep(min(most, usual))
        return began
