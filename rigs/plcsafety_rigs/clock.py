"""Time, real or stepped."""

import time
from typing import Protocol


class Clock(Protocol):
    """A stepped clock stands still except in `sleep`, so a run on it is repeatable and quick."""

    stepped: bool

    def now(self) -> float: ...

    def sleep(self, seconds: float) -> None: ...

    def quiet_for(self) -> float:
        """For how many seconds no signal can change unless one is written. Only a simulation can know."""


class RealClock:
    stepped = False

    def now(self) -> float:
        return time.perf_counter()

    def sleep(self, seconds: float) -> None:
        time.sleep(seconds)

    def quiet_for(self) -> float:
        return 0.0
