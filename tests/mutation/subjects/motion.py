"""A drive that brakes after an overspeed, and a robot that gives only a standstill bit."""

import math
from functools import partial
from types import SimpleNamespace

from mutation.blocks.drive import BrakingMonitor
from mutation.hazards import SLACK
from mutation.programs import BLOCKS, Program
from mutation.search import Search, WatchedSearch
from mutation.subject import Subject

_ACCELERATION = 2500.0  # mm/s²
_BIT_THRESHOLD = 5.0  # mm/s


class BrakingDrive:
    """An axis with inertia. A disturbance adds to its speed for as long as it has power, also while it brakes."""

    def __init__(self, test, blocks):
        self._limits = SimpleNamespace(**test.limits, keeps_power=test.reaction == "ss2")
        self._monitor = blocks["BrakingMonitor"](self._limits)
        self._own_speed = self._speed = self._then = 0.0

    def scan(self, now, inputs):
        may_run, power = self._monitor.scan(now, inputs["selected"], inputs["reset"], self._speed)
        wanted = self._limits.max_speed * (0.6 if inputs["selected"] else 2) if may_run and power else 0.0
        most = _ACCELERATION * (now - self._then)
        self._then = now
        self._own_speed += max(-most, min(most, wanted - self._own_speed))
        self._speed = self._own_speed + inputs["disturbance"] * bool(power)
        return {"speed": self._speed, "own_speed": self._own_speed, "drive_power": bool(power)}

    scan_signals = Program.scan_signals


class BrakingWatch:
    """After a plain overspeed the axis must stop its own motion, and under ss1 lose its power, until a reset."""

    def __init__(self, test):
        self._limits = test.limits
        self._keeps_power = test.reaction == "ss2"
        self._selected_at = self._tripped_at = math.inf
        self._reset = False

    def is_dangerous(self, now, inputs, outputs):
        limits = self._limits
        self._selected_at = min(self._selected_at, now) if inputs["selected"] else math.inf
        is_settled = now - self._selected_at > SLACK * (limits["settle_time"] + limits["response_time"])
        if inputs["reset"] != self._reset:
            self._tripped_at = math.inf
        elif is_settled and abs(outputs["speed"]) > SLACK * limits["max_speed"]:
            self._tripped_at = min(self._tripped_at, now)
        self._reset = inputs["reset"]
        if now - self._tripped_at <= SLACK * (limits["stop_time"] + limits["response_time"]):
            return False
        return outputs["own_speed"] > 0 or (outputs["drive_power"] and not self._keeps_power)


def _walk(test, rng):
    """Any input changes at any time. A push is over after 150 ms, so that it cannot keep the axis from standing."""
    inputs = dict.fromkeys(test.drive, False)
    time = 0.0
    walk = [(time, inputs)]
    for _ in range(16):
        time += rng.choice((0.15, 0.3, 0.9, 1.2))
        role = rng.choice(("disturbance", "reset", "selected", "reset" if inputs["selected"] else "selected"))
        if role == "disturbance":
            walk.append((time, inputs | {role: rng.choice((0.8, -2.0, 2.0)) * test.limits["max_speed"]}))
            time += 0.15
        else:
            inputs = inputs | {role: not inputs[role]}
        walk.append((time, inputs))
    return walk


def _with_thresholds(test):
    """Those of the robot's own monitor, which a test with a bit does not know."""
    limits = {"standstill_speed": _BIT_THRESHOLD, "standstill_tolerance": math.inf, **test.limits}
    return test.model_copy(update={"limits": limits})


class RobotWithBit(Program):
    def __init__(self, test, blocks):
        super().__init__(_with_thresholds(test), blocks)

    def scan(self, now, inputs):
        outputs = super().scan(now, inputs)
        return outputs | {"standstill": abs(outputs["speed"]) <= _BIT_THRESHOLD}


def _robot_search(test, share):
    return Search(_with_thresholds(test), share=share)


_DRIVE_SEARCH = partial(WatchedSearch, _walk, BrakingWatch, 60)
SUBJECTS = [
    Subject("limited-speed-ss1", [BrakingMonitor], BrakingDrive, _DRIVE_SEARCH),
    Subject("limited-speed-ss2", [BrakingMonitor], BrakingDrive, _DRIVE_SEARCH),
    Subject("category-2-bit", [BLOCKS["MonitoredStop"]], RobotWithBit, _robot_search, BLOCKS),
]
