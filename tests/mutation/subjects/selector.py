"""A mode selector with three positions."""

import math
from functools import partial

from mutation.blocks.selector import Selector
from mutation.hazards import SLACK
from mutation.search import WatchedSearch
from mutation.subject import Subject

_POSITIONS = ("position_1", "position_2", "position_3")


class SelectorProgram:
    def __init__(self, test, blocks):
        self._selector = blocks["Selector"]()

    def scan(self, now, inputs):
        contacts = [inputs[position] for position in _POSITIONS]
        return {"output_on": bool(self._selector.scan(now, *contacts, inputs["reset"]))}

    def scan_signals(self, now, inputs):
        by_role = {name.removeprefix("in_"): value for name, value in inputs.items()}
        return {"out_output_on": self.scan(now, by_role)["output_on"]}


class SelectorWatch:
    """Running is dangerous unless one contact is closed, and the button has moved since any contact last did."""

    def __init__(self, test):
        self._longest = SLACK * test.limits["response_time"]
        self._contacts = [False] * len(_POSITIONS)
        self._reset = False
        self._forbidden_since = 0.0

    def is_dangerous(self, now, inputs, outputs):
        contacts = [inputs[position] for position in _POSITIONS]
        if contacts != self._contacts or sum(contacts) != 1:
            self._forbidden_since = min(self._forbidden_since, now)
        elif inputs["reset"] != self._reset:
            self._forbidden_since = math.inf
        self._contacts = contacts
        self._reset = inputs["reset"]
        return outputs["output_on"] and now - self._forbidden_since > self._longest


def _walk(test, rng):
    """The selector is turned, single contacts open and close, and reset is pressed and released."""
    inputs = dict.fromkeys(test.drive, False)
    time = 0.0
    walk = []
    for _ in range(24):
        walk.append((time, inputs))
        action = rng.choice(("turn", "turn", "reset", "reset", "reset", rng.choice(_POSITIONS)))
        if action == "turn":
            inputs = inputs | dict.fromkeys(_POSITIONS, False) | {rng.choice(_POSITIONS): True}
        else:
            inputs = inputs | {action: not inputs[action]}
        time += rng.choice((0.15, 0.15, 0.3, 0.7, 2.0))
    return walk


SUBJECTS = [Subject("selector", [Selector], SelectorProgram, partial(WatchedSearch, _walk, SelectorWatch, 100))]
