"""Guard locks with a timer, or with one signal for door and lock."""

from machines.builders import machine

INPUTS = ["guard_closed", "guard_locked", "standstill", "unlock_request", "reset"]
TIMER = {"unlock_delay": "3 s"}


def lock_without(*roles, limits=None, **options):
    inputs = [role for role in INPUTS if role not in roles]
    limits = {"response_time": "100 ms", **(limits or {})}
    return machine("guard_locking", inputs, ["output_on", "unlock"], limits, **options)


MACHINES = {
    "guard-locking-timer": lock_without("standstill", limits=TIMER),
    "guard-locking-one-signal": lock_without("guard_locked"),
}
