"""Faults of a guard with a lock."""

from plcsafety_simulators.faults.entry import NEVER, Row, Scope

_LOCK = Scope(("guard_locking",))
_TIMER = _LOCK.having("unlock_delay")


# fmt: off
ROWS: list[Row] = [
    ("guard-contact-bridged", "wiring", _LOCK, "stop", {"stuck": {"guard_closed": True}},
     "The guard's contact is bridged"),
    ("lock-contact-bridged", "wiring", _LOCK.having("guard_locked"), "lock", {"stuck": {"guard_locked": True}},
     "It runs with the guard unlocked"),
    ("unlocks-by-timer", "logic", _LOCK.having("standstill"), "unlock-at-standstill", {"unlocks_after": 10.0},
     "A timer of ten seconds replaces the standstill signal"),
    ("unlock-delay-short", "timing", _TIMER, "unlock-at-standstill", {"unlock_delay": 0.9, "unlock_margin": 0.0},
     "The unlock timer is 10 % too short"),
    ("unlock-timer-runs-on", "logic", _TIMER, "unlock-at-standstill",
     {"unlock_timer_at_restart": "runs on", "unlock_margin": 0.0},
     "The unlock timer runs on through a restart"),
    ("unlock-timer-adds-up", "logic", _TIMER, "unlock-at-standstill",
     {"unlock_timer_at_restart": "pauses", "unlock_margin": 0.0},
     "The unlock timer adds up the times of several stops"),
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
