"""Two zones, each with its own reset. The robot's stop is delayed."""

import math
from functools import partial
from types import SimpleNamespace

from mutation.hazards import SLACK
from mutation.search import WatchedSearch
from mutation.subject import Subject

CAUSES = {"robot": ("in_estop", "in_door"), "belt": ("in_estop", "in_curtain")}
RESETS = {"robot": "reset", "belt": "in_reset_belt"}


class TwoZones:
    """`a` is the robot's reset, and `b` the belt's."""

    def __init__(self, limits):
        self.limits = limits
        self.had_a, self.had_b = True, True
        self.robot, self.belt = False, False
        self.since = -1000.0

    def scan(self, now, estop, door, curtain, a, b):
        rises_a = a and not self.had_a
        rises_b = b and not self.had_b
        self.had_a = a
        self.had_b = b
        self.robot = estop and door and (self.robot or rises_a)
        self.belt = estop and curtain and (self.belt or rises_b)
        if self.robot:
            self.since = now
        return now - self.since <= self.limits.stop_delay, self.belt


class Program:
    def __init__(self, test, blocks):
        self._block = blocks["TwoZones"](SimpleNamespace(stop_delay=1.0))

    def scan(self, now, inputs):
        given = (inputs[role] for role in ("in_estop", "in_door", "in_curtain", "reset", "in_reset_belt"))
        return dict(zip(("out_robot", "out_belt"), map(bool, self._block.scan(now, *given)), strict=True))

    def scan_signals(self, now, inputs):
        return self.scan(now, {**inputs, "reset": inputs["in_reset"]})


class Watch:
    """From a trip until a later edge of its own reset, a zone is dangerous if it is on for longer than its limit."""

    def __init__(self, test):
        self._limits = {"robot": test.effects["out_robot"].response_time, "belt": test.limits["response_time"]}
        self._tripped_at = dict.fromkeys(CAUSES, -math.inf)
        self._last = dict.fromkeys(RESETS.values(), False)

    def is_dangerous(self, now, inputs, outputs):
        for zone, causes in CAUSES.items():
            if not all(inputs[cause] for cause in causes):
                self._tripped_at[zone] = min(self._tripped_at[zone], now)
            elif inputs[RESETS[zone]] != self._last[RESETS[zone]]:
                self._tripped_at[zone] = math.inf
        self._last = inputs
        return any(
            outputs[f"out_{zone}"] and now - at > SLACK * self._limits[zone] for zone, at in self._tripped_at.items()
        )


def walk(test, rng):
    inputs = dict.fromkeys(test.drive, False)
    time = 0.0
    steps = []
    for _ in range(24):
        steps.append((time, inputs))
        tripped = [cause for cause in test.matrix if not inputs[cause]]
        role = rng.choice([*inputs, *tripped * 3, *RESETS.values()])
        inputs = inputs | {role: not inputs[role]}
        time += rng.choice((0.15, 0.15, 0.3, 0.7, 1.6))
    return steps


SUBJECTS = [Subject("matrix-zones", [TwoZones], Program, partial(WatchedSearch, walk, Watch, 120))]
