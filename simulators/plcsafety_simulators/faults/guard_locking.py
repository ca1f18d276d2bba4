"""Faults of a guard with a lock."""

from plcsafety_simulators.faults.entry import NEVER, Row, Scope

_LOCK = Scope(("guard_locking",))


# fmt: off
ROWS: list[Row] = [
    ("lock-contact-bridged", "wiring", _LOCK, "lock", {"stuck": {"guard_locked": True}},
     "It runs with the guard unlocked"),
    ("unlocks-by-timer", "logic", _LOCK, "unlock-at-standstill", {"unlocks_after": 10.0},
     "A timer of ten seconds replaces the standstill signal"),
    ("unlocks-while-on", "logic", _LOCK, "unlock-while-on", {"runs_while_unlocking": True},
     "It unlocks at standstill with the output still on"),
    ("starts-when-locked", "logic", _LOCK, "restart-interlock", {"restarts_after": 0.0},
     "It starts as soon as the guard is locked"),
    ("lock-reset-by-level", "logic", _LOCK, "reset-edge", {"reset_by_level": True},
     "A jammed reset starts it"),
    ("lock-reset-not-timed", "timing", _LOCK.having("reset_max_time"), "reset-pulse", {"reset_max_time": NEVER},
     "A reset of any length starts it"),
]
# fmt: on
