"""The traits of a two-hand control, an enabling device or a guard with a lock."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class ContactTraits:
    # --- Emergency stops and doors

    # Factor: the time for which the feedback loop may stay closed while the output is on.
    feedback_time: float = 1.0
    # A feedback loop that did not open keeps it off until a reset or a new demand.
    stores_feedback_fault: bool = True
    # Contactors work the feedback loop, because a person cannot do that within feedback_time.
    has_contactors: bool = False
    # After each stop the output comes on this often, each time for `on_pulse` seconds and after `on_pulse_pause`.
    on_pulses: int = 0
    on_pulse: float = 0.0
    on_pulse_pause: float = 0.0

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
