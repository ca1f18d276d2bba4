"""A delayed stop, a timed feedback loop, and a switch that stays open.

What is dangerous is said apart from the rules.
"""

import math
from functools import partial
from types import SimpleNamespace

from mutation.blocks.contacts import DelayedStop, TimedFeedback
from mutation.blocks.guard import Restart
from mutation.blocks.safeguards import Enabling
from mutation.hazards import SLACK
from mutation.programs import BLOCKS, Program
from mutation.search import WatchedSearch
from mutation.subject import Subject
from mutation.watches import EnablingWatch

_WALKS = 150
_DELAY = 0.9  # of response_time


class _Program:
    def scan_signals(self, now, inputs):
        outputs = self.scan(now, {name.removeprefix("in_"): value for name, value in inputs.items()})
        return {"out_output_on": outputs["output_on"]}


class DelayedProgram(_Program):
    def __init__(self, test, blocks):
        self._stop = blocks["DelayedStop"](SimpleNamespace(stop_delay=_DELAY * test.limits["response_time"]))

    def scan(self, now, inputs):
        return {"output_on": bool(self._stop.scan(now, inputs["guard_clear"], inputs["reset"]))}


class FeedbackProgram(_Program):
    def __init__(self, test, blocks):
        limits = SimpleNamespace(**test.limits)
        self._restart = blocks["Restart"](limits)
        self._feedback = blocks["TimedFeedback"](limits)

    def scan(self, now, inputs):
        wanted = self._restart.scan(now, inputs["guard_clear"], inputs["reset"])
        return {"output_on": bool(self._feedback.scan(now, wanted, inputs["feedback_closed"], inputs["reset"]))}


class DelayedWatch:
    """Somebody may be inside from the moment that the guard opens, until reset is worked with the guard closed."""

    def __init__(self, test):
        self._time_to_stop = SLACK * test.limits["response_time"]
        self._entered_at = 0.0  # the machine may have been running when the walk began
        self._reset = False

    def is_dangerous(self, now, inputs, outputs):
        if not inputs["guard_clear"]:
            self._entered_at = min(self._entered_at, now)
        elif inputs["reset"] != self._reset:
            self._entered_at = math.inf
        self._reset = inputs["reset"]
        return outputs["output_on"] and now - self._entered_at > self._time_to_stop


class FeedbackWatch(DelayedWatch):
    """It must also not start on a welded contactor, run on with a bridged loop, or forget that it found the bridge."""

    def __init__(self, test):
        super().__init__(test)
        self._time_to_notice = SLACK * (test.limits["feedback_time"] + test.limits["response_time"])
        self._was_on = False
        self._bridged_since = math.inf  # a start after which the loop has not opened
        self._open_since = math.inf
        self._found_bridge = False
        self._operated_at = -math.inf

    def is_dangerous(self, now, inputs, outputs):
        is_on = outputs["output_on"]
        starts = is_on and not self._was_on
        self._was_on = is_on
        if inputs["reset"] != self._reset or not inputs["guard_clear"]:
            self._operated_at = now
        if not is_on and inputs["feedback_closed"] and self._bridged_since < now:
            self._found_bridge = True
        if now - self._operated_at <= self._time_to_stop:
            self._found_bridge = False

        if starts:
            self._bridged_since = now
        if not is_on or not inputs["feedback_closed"]:
            self._bridged_since = math.inf
        self._open_since = math.inf if inputs["feedback_closed"] else min(self._open_since, now)

        is_welded = now - self._open_since > self._time_to_stop
        runs_on = now - self._bridged_since > self._time_to_notice
        return super().is_dangerous(now, inputs, outputs) or runs_on or (starts and (is_welded or self._found_bridge))


def _walk(holds, test, rng):
    """Any input changes at any time. The guard is mostly closed, and so is the loop."""
    inputs = {role: role == "feedback_closed" for role in test.drive}
    time = 0.0
    walk = []
    for _ in range(16):
        walk.append((time, inputs))
        weights = [2 if role == "reset" else 1 if inputs[role] else 4 for role in inputs]
        (role,) = rng.choices(list(inputs), weights)
        inputs = inputs | {role: not inputs[role]}
        time += rng.choice(holds)
    return walk


def _switch_walk(test, rng):
    """The contacts of a switch that stays open on its way back. On the way in, the panic contact may open first."""
    following = {(0, 0): [(0, 1)], (0, 1): [(1, 1)], (1, 1): [(0, 1), (0, 0), (1, 0)], (1, 0): [(0, 0)]}
    contacts = (0, 0)
    time = 0.0
    walk = []
    for _ in range(16):
        walk.append((time, {"enable_closed": bool(contacts[0]), "panic_closed": bool(contacts[1])}))
        contacts = rng.choice(following[contacts])
        time += rng.choice((0.15, 0.3, 0.9))
    return walk


SUBJECTS = [
    Subject(
        "enabling-stays-open", [Enabling], Program, partial(WatchedSearch, _switch_walk, EnablingWatch, 60), BLOCKS
    ),
    Subject(
        "guard-delayed",
        [DelayedStop],
        DelayedProgram,
        partial(WatchedSearch, partial(_walk, (0.15, 0.3, 0.7, 1.6)), DelayedWatch, _WALKS),
    ),
    Subject(
        "guard-feedback",
        [TimedFeedback],
        FeedbackProgram,
        partial(WatchedSearch, partial(_walk, (0.15, 0.15, 0.3, 0.9)), FeedbackWatch, _WALKS),
        {"Restart": Restart},
    ),
]
