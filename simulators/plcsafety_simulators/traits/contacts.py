"""The traits of a two-hand control, an enabling device or a guard with a lock."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class ContactTraits:
    # --- Two-hand controls and enabling devices

    # Factor: the longest time between the two buttons.
    synchronous_time: float = 1.0
    # It restarts with no full release: from one button held, or back from pressed through.
    restarts_half_released: bool = False

    # --- Guard locking

    # Seconds after the request at which it unlocks. The standstill signal is then ignored.
    unlocks_after: float | None = None
    # An unlock request does not switch the output off.
    runs_while_unlocking: bool = False
