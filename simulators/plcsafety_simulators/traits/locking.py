"""The traits of a guard lock that is released by a timer."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, kw_only=True)
class LockingTraits:
    # Factor: the time for which the output must be off before it unlocks.
    unlock_delay: float = 1.0
    # Factor of response_time that is added, so that the samples show the timer to be long enough.
    unlock_margin: float = 1.0
    # What that timer does while the output is on again.
    unlock_timer_at_restart: Literal["restarts", "pauses", "runs on"] = "restarts"
