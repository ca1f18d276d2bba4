"""Time, real or stepped."""

import time
from typing import Protocol


class Clock(Protocol):
    """A stepped clock stands still except in `sleep`, so a run on it is repeatable and quick."""

    stepped: bool

    def now(self) -> float: ...

    def sleep(self, seconds: float) -> None: ...

    def step(self, most: float, usual: float) -> float:
        """Let the `usual` time pass, or up to `most` while no signal changes. Only a simulation can know that.

        Return the time up to which none has changed.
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
