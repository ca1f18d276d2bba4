"""Guard locking by timer, and with one signal for door and lock."""

import math
from functools import partial
from types import SimpleNamespace

from mutation.blocks.locks import OneSignalLock, TimerLock
from mutation.hazards import SLACK
from mutation.search import WatchedSearch
from mutation.subject import Subject

_WALKS = 60
_CONTACTS = ("guard_closed", "guard_locked")


class LockProgram:
    """The block's arguments are the test's roles, in the same order."""

    def __init__(self, test, blocks):
        (block,) = blocks.values()
        self._block = block(SimpleNamespace(**test.limits))
        self._roles = list(test.drive)

    def scan(self, now, inputs):
        is_on, unlock = self._block.scan(now, *(inputs[role] for role in self._roles))
        return {"output_on": bool(is_on), "unlock": bool(unlock)}

    def scan_signals(self, now, inputs):
        outputs = self.scan(now, {name.removeprefix("in_"): value for name, value in inputs.items()})
        return {f"out_{role}": value for role, value in outputs.items()}


class LockWatch:
    """Dangerous: it runs without a reset since the guard was last secured, it runs while unlocked, or it unlocks while
    the machine may still move. A machine that has never run does not move by its own drive.
    """

    def __init__(self, test):
        self._grace = SLACK * test.limits["response_time"]
        self._run_down = test.limits.get("unlock_delay", 0.0) / SLACK
        self._since = {}
        self._owes_reset = True
        self._reset = False
        self._unlock = False
        self._last_on = -math.inf

    def _lasts(self, what, holds, now):
        self._since[what] = min(self._since.get(what, now), now) if holds else math.inf
        return now - self._since[what] > self._grace

    def is_dangerous(self, now, inputs, outputs):
        is_secured = all(inputs.get(contact, True) for contact in _CONTACTS)
        self._owes_reset = not is_secured or (self._owes_reset and inputs["reset"] == self._reset)
        self._reset = inputs["reset"]
        unlocks = outputs["unlock"] and not self._unlock
        self._unlock = outputs["unlock"]
        if outputs["output_on"]:
            self._last_on = now

        must_be_off = self._lasts("must be off", self._owes_reset, now)
        runs_unlocked = self._lasts("both", outputs["unlock"] and outputs["output_on"], now)
        signals_motion = self._lasts("moving", not inputs.get("standstill", True), now)
        runs_down = now - self._last_on < self._run_down
        return (must_be_off and outputs["output_on"]) or runs_unlocked or (unlocks and (signals_motion or runs_down))


def _walk(test, rng):
    """Any input changes at any time, and an open contact soon closes. Some waits outlast the timer."""
    delay = test.limits.get("unlock_delay", 1.0)
    inputs = dict.fromkeys(test.drive, False)
    time = 0.0
    walk = []
    for _ in range(30):
        walk.append((time, inputs))
        open_contacts = [role for role in _CONTACTS if not inputs.get(role, True)]
        role = rng.choice([*inputs, "reset", *open_contacts * 3])
        inputs = inputs | {role: not inputs[role]}
        time += rng.choice((0.15, 0.15, 0.15, 0.3, 0.3, 0.3, 0.5, 0.4 * delay, 1.1 * delay))
    return walk


_SEARCH = partial(WatchedSearch, _walk, LockWatch, _WALKS)
SUBJECTS = [
    Subject("guard-locking-timer", [TimerLock], LockProgram, _SEARCH),
    Subject("guard-locking-one-signal", [OneSignalLock], LockProgram, _SEARCH),
]
