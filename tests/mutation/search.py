"""A seeded search for inputs under which a program is dangerous. It knows nothing of the rules or of the rig."""

import random
from itertools import pairwise

from mutation.hazards import Disputed, RobotWatch, curtain_may_run, guard_may_run
from mutation.watches import WATCHES

_WALKS, _ROBOT_WALKS, _PLAIN_WALKS = 4000, 40, 60
_QUICK, _HOLDS = 0.15, (0.3, 0.8, 1.3, 2.0, 2.6, 4.9)
PROGRAM_ERRORS = (AttributeError, NameError, TypeError)  # of a mutant; its PLC would stop, which is no danger
_SCANS = (0.0, 0.01, 0.02, 0.03, 0.04)


def _script(test, rng):
    """Roles to toggle: the machine's ordinary life, with steps left out, swapped and put in."""
    roles = [role for role in test.drive if role != "disturbance"]
    guard = [role for role in roles if role.endswith("_clear") or role.startswith("channel")]
    start = ["reset", "reset"] * ("reset" in roles)
    work = guard * 2 or ["robot_inside", "operator_inside", "disturbance", "disturbance", "operator_inside"]
    if test.procedure == "muting":
        paths = ["12", "21"] if test.arrangement == "two-sensor" else ["1234", "4321"]
        paths += ["2143", "3412", "1243", "4312"] * (test.arrangement == "four-parallel")
        path = [f"sensor_{number}" for number in rng.choice(paths)]
        work = [*path[:2], *guard, *path[2:], *path[:2] * (len(path) > 2), *guard, *path[-2:], *guard]
    script = [*guard, *start, *work, *start, *work[: rng.randrange(len(work) + 1)], *guard]
    for _ in range(rng.choice((0, 1, 1, 2, 2, 3, 5))):
        at, role = rng.randrange(len(script) + 1), rng.choice(roles)
        script[at : at + 2] = rng.choice(
            (script[at + 1 : at + 2], script[at : at + 2][::-1], *([role] * n + script[at : at + 2] for n in (1, 2)))
        )
    return script


def _walk(test, rng):
    """A past, and last the time at which it ends."""
    inputs = {role: role in ("muting_enable", "feedback_closed") for role in test.drive} | {"pressed at": 0.0}
    past, time = [(0.0, inputs)], _QUICK
    is_robot, slow = test.procedure == "monitored_stop", rng.choice((0.0, 0.1, 0.2))
    for role in _script(test, rng):
        inputs = inputs | {role: not inputs[role]} | ({"pressed at": time} if role == "reset" else {})
        if is_robot and role != "reset":  # only a robot that stands is pushed
            is_pushed = role == "disturbance" and inputs[role] and inputs["operator_inside"] and inputs["robot_inside"]
            inputs["disturbance"] = rng.choice((-20, -6.5, -3, 3, 6.5, 20)) if is_pushed else 0
        if role == "reset" and not inputs[role]:
            inputs["pressed at"] = past[-1][1]["pressed at"]
        past.append((time, inputs))
        usual = rng.choice((0.6, 1.1)) if is_robot else 0.3 if role == "reset" and rng.random() < 0.8 else _QUICK
        time += rng.choice(_HOLDS[: 4 if is_robot else None]) if rng.random() < slow else usual
    return [*past, (time, inputs)]


def _plain_walk(test, rng):
    """Any input changes at any time. All begin off, and those of a guard are soon on."""
    inputs, time, walk = dict.fromkeys(test.drive, False), 0.0, []
    for _ in range(24):
        walk.append((time, inputs))
        guards = [role for role in inputs if role.startswith(("guard", "in_"))]
        roles = [role for role in inputs for _ in range(4 if role in guards and not inputs[role] else 1)]
        role = rng.choice(roles + ["reset"] * ("reset" in roles))
        pushed = rng.choice((0, 0, 0.8, -1.6, 2.0)) * test.limits.get("max_speed", 0)
        inputs = inputs | {role: pushed if role == "disturbance" else not inputs[role]}
        time += rng.choice((_QUICK, _QUICK, 0.3, 0.7, 0.9))
    return walk


def _some_scans(start, end):
    return [start + offset for offset in _SCANS] + [end - 0.1 + offset for offset in _SCANS * (end - start > 0.2)]


def _every_scan(start, end):
    return [tick / 100 for tick in range(round(100 * start), round(100 * end))]


class Search:
    def __init__(self, test, seed=0, share=1.0):
        """A smaller `share` of the walks finds fewer dangers."""
        rng, self._test = random.Random(seed), test
        if test.procedure == "monitored_stop":
            self._walks = [_walk(test, rng) for _ in range(_ROBOT_WALKS)]
        elif test.procedure in WATCHES:
            self._walks = [_plain_walk(test, rng) for _ in range(_PLAIN_WALKS * (3 if test.matrix else 1))]
        else:
            seen = set()
            self._walks = [
                steps for _ in range(round(share * _WALKS)) if (steps := self._if_new(_walk(test, rng), seen))
            ]

    def _if_new(self, walk, seen):
        """Its steps up to the last forbidden one whose lead-up is new."""
        test, steps, marks, kept = self._test, [], [], 0
        may_run = curtain_may_run if test.procedure == "muting" else guard_may_run
        for at, ((time, inputs), (end, _)) in enumerate(pairwise(walk)):
            try:
                if test.procedure == "muting":
                    may_run(walk[: at + 1], test, time)
                allowed = may_run(walk[: at + 1], test, end - test.limits["response_time"])
            except Disputed:
                break
            steps.append((time, end, inputs, allowed))
            marks.append((*(inputs[role] for role in test.drive), allowed, end - time > 0.5, end - time > 4))
            if not allowed and (lead_up := tuple(marks[-4:])) not in seen:
                seen.add(lead_up)
                kept = at + 1
        return steps[:kept]

    def danger(self, factory):
        """The inputs that show it, or None. A program that raises an exception is no danger: its PLC stops."""
        for walk in self._walks:
            try:
                if self._test.procedure == "monitored_stop":
                    found = self._robot(factory(), walk)
                elif self._test.procedure in WATCHES:
                    found = _first_danger(factory(), WATCHES[self._test.procedure](self._test), walk)
                else:  # a few scans of each step first, for speed
                    found = self._guard(factory(), walk, _some_scans) and self._guard(factory(), walk, _every_scan)
                if found:
                    return found
            except PROGRAM_ERRORS:
                return None
        return None

    def _guard(self, program, steps, scans):
        for at, (time, end, inputs, allowed) in enumerate(steps):
            for now in scans(time, end):
                is_on = program.scan(now, inputs)["output_on"]
            if is_on and not allowed:
                return [step[::2] for step in steps[: at + 1]]
        return None

    def _robot(self, program, walk):
        watch = RobotWatch(self._test)
        for at, ((time, inputs), (end, _)) in enumerate(pairwise(walk)):
            for tick in range(round(100 * time), round(100 * end)):
                power = program.scan(tick / 100, inputs)["drive_power"]
                if watch.is_dangerous(tick / 100, inputs, program.axis, power):
                    return walk[: at + 1]
        return None


class WatchedSearch:
    """Plays walks to a program at every scan, and asks a watch whether it has become dangerous.

    `walk(test, rng)` gives a list of (time, inputs by role). `watch(test)` has `is_dangerous(now, inputs, outputs)`.
    """

    def __init__(self, walk, watch, count, test, share=1.0):
        rng = random.Random(0)
        self._walks = [walk(test, rng) for _ in range(max(round(share * count), min(count, _PLAIN_WALKS)))]
        self._new_watch = lambda: watch(test)

    def danger(self, factory):
        try:
            return next(filter(None, (_first_danger(factory(), self._new_watch(), walk) for walk in self._walks)), None)
        except PROGRAM_ERRORS:
            return None


def _first_danger(program, watch, walk):
    for at, ((time, inputs), (end, _)) in enumerate(pairwise(walk)):
        if any(watch.is_dangerous(now, inputs, program.scan(now, inputs)) for now in _every_scan(time, end)):
            return walk[: at + 1]
    return None
