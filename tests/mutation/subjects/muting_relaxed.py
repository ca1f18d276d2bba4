"""Exit-only muting, dropouts with a conveyor that stops, and the override by two presses of reset."""

import math
import random
from itertools import pairwise
from types import SimpleNamespace

from mutation.blocks.guard import Restart
from mutation.blocks.muting_relaxed import DoubleReset, Dropouts, ExitOnly
from mutation.hazards import SLACK
from mutation.search import PROGRAM_ERRORS
from mutation.subject import Subject

_DOUBLE_RESET_TIME = 4.0
_WALKS, _FEWEST_WALKS = 300, 100
_SCAN = 0.03  # seconds
_QUICK, _HOLDS = 0.15, (0.45, 0.45, 1.1, 1.7, 3.2, 5.4)


class Curtain:
    def __init__(self, test, blocks):
        limits = SimpleNamespace(**test.limits, double_reset_time=_DOUBLE_RESET_TIME)
        self._is_exit_only = test.arrangement == "exit-only"
        self._muting = blocks["ExitOnly" if self._is_exit_only else "Dropouts"](limits)
        self._override = blocks["DoubleReset"](limits) if test.override_by == "double-reset" else None
        self._restart = Restart(limits)

    def scan(self, now, inputs):
        clear = inputs["curtain_clear"]
        sensors = inputs["sensor_1"], inputs["sensor_2"]
        conveyor = [] if self._is_exit_only else [inputs.get("conveyor_running", True)]
        muted = self._muting.scan(now, clear, *conveyor, *sensors)
        runs = self._restart.scan(now, clear or muted, inputs["reset"])
        overridden = self._override and self._override.scan(now, inputs["reset"], *sensors)
        return {"output_on": bool(runs or overridden), "muting_lamp": bool(muted)}

    def scan_signals(self, now, inputs):
        outputs = self.scan(now, {name.removeprefix("in_"): value for name, value in inputs.items()})
        return {f"out_{role}": value for role, value in outputs.items()}


class CurtainWatch:
    """The machine must be off if the field is interrupted, and neither a load nor the override excuses that.

    Every limit is taken as a little longer than it is, so that only plain dangers count.
    """

    def __init__(self, test):
        self._test = test
        self._limits = {name: SLACK * seconds for name, seconds in test.limits.items()}
        self._before = {"reset": False}
        self._presses = [-math.inf, -math.inf]
        self._first = None  # when the first sensor came, while that can still start a muting
        self._was_free = False
        self._muted = None  # since when
        self._one_free = None  # since when
        self._was_in_field = False
        self._excused = 0.0

    def must_be_off(self, now, inputs):
        covered = [number for number in (1, 2) if inputs[f"sensor_{number}"]]
        overridden = self._is_overridden(now, inputs, covered)
        if overridden or not inputs.get("conveyor_running", True):
            self._first, self._muted, self._one_free = (t and now for t in (self._first, self._muted, self._one_free))
        self._follow_muting(now, inputs["curtain_clear"], covered)
        self._follow_start(now, inputs["curtain_clear"], covered)
        if overridden and len(covered) == 2:
            self._muted, self._one_free = now, None
        self._before = inputs
        if inputs["curtain_clear"] or self._muted or overridden:
            self._excused = now
        return now - self._excused > self._limits["response_time"]

    def _is_overridden(self, now, inputs, covered):
        if inputs["reset"] and not self._before["reset"]:
            self._presses.append(now)
        first, second = self._presses[-2:]
        if self._test.override_by != "double-reset" or not (inputs["reset"] and covered):
            return False
        return second - first <= SLACK * _DOUBLE_RESET_TIME and now - second <= self._limits["max_override_time"]

    def _follow_start(self, now, clear, covered):
        if self._was_free and covered and (covered == [1] or self._test.arrangement != "exit-only"):
            self._first = now
        self._was_free = not covered
        if not covered or (self._first and now - self._first > self._limits["discrepancy_time"]):
            self._first = None
        if self._first and len(covered) == 2:
            self._first = None
            if clear:
                self._muted, self._one_free, self._was_in_field = now, None, False

    def _follow_muting(self, now, clear, covered):
        if not self._muted:
            return
        self._was_in_field |= not clear
        if len(covered) < 2:
            self._one_free = self._one_free or now
        free_for = now - (self._one_free or now)
        if self._test.arrangement == "exit-only":
            has_ended = free_for > self._limits["hold_time"] or (self._one_free and self._was_in_field and clear)
        else:
            counts = self._test.muting_ends == "first-sensor" or len(covered) == 2
            has_ended = not covered or (counts and free_for > self._limits["sensor_gap"])
            self._one_free = None if len(covered) == 2 else self._one_free
        if has_ended or now - self._muted > self._limits["max_muting_time"]:
            self._muted = None


def _walk(test, rng):
    """A start, the beginning of a passage, and then any changes at any times."""
    first, second = rng.choice((("sensor_1", "sensor_2"),) * 3 + (("sensor_2", "sensor_1"),))
    passage = [first, second, "curtain_clear", rng.choice((first, second))]
    passage = passage[: rng.choice((1, 2, 3, 3, 4, 4))]
    roles = [*test.drive, "curtain_clear", *["reset"] * 3 * (test.override_by == "double-reset")]
    script = ["curtain_clear", "reset", "reset", *passage, *rng.choices(roles, k=rng.randint(1, 5))]
    inputs = {role: role == "conveyor_running" for role in test.drive}
    walk = [(0.0, inputs)]
    time = _QUICK
    for number, role in enumerate([*script, None]):
        inputs = inputs | ({role: not inputs[role]} if role else {"curtain_clear": False})
        walk.append((time, inputs))
        time += rng.choice(_HOLDS) if number > 1 and rng.random() < 0.35 else _QUICK
    return [*walk, (time + rng.choice((0.5, 3.0, 8.0)), inputs)]


class CurtainSearch:
    """The watch reads only the inputs, so each walk is watched once and then played to every program."""

    def __init__(self, test, share=1.0):
        rng = random.Random(0)
        walks = [_walk(test, rng) for _ in range(max(round(share * _WALKS), _FEWEST_WALKS))]
        self._walks = [(walk, _watched_scans(test, walk)) for walk in walks]

    def danger(self, factory):
        try:
            for walk, scans in self._walks:
                program = factory()
                for now, inputs, must_be_off in scans:
                    if program.scan(now, inputs)["output_on"] and must_be_off:
                        return [step for step in walk if step[0] <= now]
        except PROGRAM_ERRORS:
            pass
        return None


def _watched_scans(test, walk):
    watch = CurtainWatch(test)
    scans = []
    for (start, inputs), (end, _) in pairwise(walk):
        times = [tick * _SCAN for tick in range(round(start / _SCAN), round(end / _SCAN))]
        scans += [(now, inputs, watch.must_be_off(now, inputs)) for now in times]
    return scans


SUBJECTS = [
    Subject("exit-only", [ExitOnly], Curtain, CurtainSearch),
    Subject("two-sensor-gap", [Dropouts], Curtain, CurtainSearch),
    Subject("two-sensor-double-reset", [DoubleReset], Curtain, CurtainSearch, {"Dropouts": Dropouts}),
]
