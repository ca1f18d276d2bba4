"""Slips in the logic of a delayed stop, a mode or a feedback loop that only a second action shows."""

import copy

import pytest

from machines import loaded
from machines.builders import matrix, stop
from machines.zones import with_own_resets
from plcsafety import run_tests

pytestmark = pytest.mark.long
DELAY = 1.0
LIMITS = {"response_time": "1200 ms"}


def in_automatic(project):
    project = copy.deepcopy(project)
    project["signals"]["automatic"] = {"device": "rig", "address": "coil 70", "safe": False}
    project["tests"]["it"]["while"] = {"automatic": True}
    return project


DOOR = stop(limits=LIMITS)
TWO_CAUSES = {"in_guard_clear": ["out_output_on"], "estop": ["out_output_on", "other"]}
ZONES = with_own_resets(matrix(TWO_CAUSES, LIMITS), other="other_reset")


class DelayedDoor:
    """A latch and an off-delay. The door is bypassed outside the automatic mode."""

    def __init__(self, slip):
        self.slip = slip
        self.last = {}
        self.enabled = self.other = self.stored = self.bypassed = False
        self.since = -9.0

    def __call__(self, now, inputs):
        rose = {name for name, value in inputs.items() if value and not self.last.get(name, True)}
        fell = {name for name, value in inputs.items() if not value and self.last.get(name)}
        self.last = inputs
        door = inputs["in_guard_clear"]
        self.bypassed = not inputs.get("automatic", True) or (
            self.slip == "bypass stays" and self.bypassed and not door
        )
        clear = (door or self.bypassed) and inputs.get("estop", True)
        is_delaying = not self.enabled and now - self.since <= DELAY
        self.stored = is_delaying and (self.stored or "in_reset" in rose)
        cancels = {
            "stored reset cancels": self.stored,
            "held reset cancels": inputs["in_reset"],
            "other reset cancels": "other_reset" in rose,
        }
        restarts = {
            "reopening restarts": "in_guard_clear" in fell,
            "reset restarts": "in_reset" in rose,
            "second cause restarts": "estop" in fell,
        }
        self.enabled = clear and (self.enabled or "in_reset" in rose or (is_delaying and cancels.get(self.slip, False)))
        if self.enabled or (is_delaying and restarts.get(self.slip)):
            self.since = now
        self.other = inputs.get("estop", True) and (self.other or "other_reset" in rose)
        return {"out_output_on": now - self.since <= DELAY, "other": self.other}


def verdict_of(folder, project, logic):
    return run_tests(loaded(folder, project), mode="simulate", logic=logic, log=False).verdict


PROJECTS = {
    "stop": DOOR,
    "matrix": ZONES,
    "stop in a mode": in_automatic(DOOR),
    "matrix in a mode": in_automatic(ZONES),
}
OF_ANY_STOP = ["stored reset cancels", "held reset cancels", "reopening restarts", "reset restarts"]
SLIPS = [(project, slip) for project in ("stop", "matrix") for slip in OF_ANY_STOP]
SLIPS += [("matrix", "other reset cancels"), ("matrix", "second cause restarts")]
SLIPS += [("stop in a mode", "bypass stays"), ("matrix in a mode", "bypass stays")]


@pytest.mark.parametrize("project", PROJECTS)
def test_the_sound_logic_passes(tmp_path, project):
    assert verdict_of(tmp_path, PROJECTS[project], lambda: DelayedDoor(None)) == "pass"


@pytest.mark.parametrize(("project", "slip"), SLIPS)
def test_a_slip_fails(tmp_path, project, slip):
    assert verdict_of(tmp_path, PROJECTS[project], lambda: DelayedDoor(slip)) == "fail"


@pytest.mark.parametrize("project", ["stop", "matrix"])
def test_the_steps_of_a_failure_include_what_was_done_during_the_delay(tmp_path, project):
    project = loaded(tmp_path, PROJECTS[project])
    (result,) = run_tests(project, mode="simulate", logic=lambda: DelayedDoor("reset restarts"), log=False).tests
    failed = next(check for check in result.checks if check.verdict == "fail")
    assert "Press reset and hold it." in failed.sequence[2:]


@pytest.mark.parametrize(("checks_before_start", "verdict"), [(True, "pass"), (False, "fail")])
def test_a_timer_on_the_feedback_loop_does_not_replace_the_check_before_a_start(tmp_path, checks_before_start, verdict):
    def new_logic():
        state = {"on": False, "error": False, "agreed_at": 0.0, "reset": True}

        def scan(now, inputs):
            loop = inputs["in_feedback_closed"]
            if loop != state["on"]:
                state["agreed_at"] = now
            is_reset = inputs["in_reset"] and not state["reset"]
            state["reset"] = inputs["in_reset"]
            state["error"] = now - state["agreed_at"] > 0.3 or (state["error"] and not (is_reset and loop))
            may_start = loop or not checks_before_start
            state["on"] = inputs["in_guard_clear"] and not state["error"] and (state["on"] or may_start)
            return {"out_output_on": state["on"]}

        return scan

    project = stop(["guard_clear", "feedback_closed", "reset"], {"feedback_time": "300 ms"}, restart="automatic")
    assert verdict_of(tmp_path, project, new_logic) == verdict
