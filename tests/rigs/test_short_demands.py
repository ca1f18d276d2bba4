"""A delayed stop must come even if its demand ends during the delay."""

import copy

import pytest

from language.messages import left_english
from machines import MACHINES, loaded, run_with
from machines.builders import matrix, stop
from plcsafety import run_tests
from plcsafety.checks import STOPS
from plcsafety_rigs.procedures.specs import BUILT_IN
from plcsafety_simulators.traits import Traits
from rigs.exported import judge_rows
from rigs.person import Script, by_hand
from support import codes, not_passed, verdicts

LIMITS = {"response_time": "1200 ms"}
DOOR = stop(limits=LIMITS)
DOOR_IN_A_MATRIX = matrix({"in_guard_clear": ["out_output_on"]}, LIMITS)
SLOW = Traits(response_time=0.8)
CALLS_OFF = Traits(response_time=0.8, calls_off_stop=True)


def delayed_door(delay, ignores_below=0.0):
    """It stops `delay` seconds after the door opens, unless the door was open for less than `ignores_below`."""

    def new_logic():
        state = {"on": False, "opened": None, "reset": True}

        def scan(now, inputs):
            closed = inputs["in_guard_clear"]
            if not closed and state["opened"] is None:
                state["opened"] = now
            if state["opened"] is not None:
                if closed and state.setdefault("closed", now) - state["opened"] < ignores_below:
                    state["opened"] = None
                elif now - state["opened"] >= delay:
                    state["on"] = False
                    state["opened"] = None if closed else state["opened"]
            if state["opened"] is None:
                state.pop("closed", None)
                state["on"] |= inputs["in_reset"] and not state["reset"]
            state["reset"] = inputs["in_reset"]
            return {"out_output_on": state["on"]}

        return scan

    return new_logic


@pytest.mark.parametrize("project", [DOOR, DOOR_IN_A_MATRIX], ids=["stop", "matrix"])
@pytest.mark.parametrize(("ignores_below", "verdict"), [(0.0, "pass"), (0.05, "pass"), (0.3, "fail"), (1.0, "fail")])
@pytest.mark.long_beyond(2)
def test_the_rig_finds_a_stop_that_is_called_off(tmp_path, project, ignores_below, verdict):
    logic = delayed_door(1.0, ignores_below)
    (result,) = run_tests(loaded(tmp_path, project), mode="simulate", logic=logic, log=False).tests
    assert (result.verdict, verdicts(result.checks)["short-demand"]) == (verdict, verdict)
    assert left_english(check.reason for check in result.checks) == []


def test_a_delay_that_is_too_short_for_an_operator_is_still_tried_by_the_rig(tmp_path):
    project = loaded(tmp_path, stop(limits={"response_time": "400 ms"}))
    (result,) = run_tests(project, mode="simulate", logic=delayed_door(0.3, 0.3), log=False).tests
    assert not_passed(result.checks) == {"stop": "fail"}


@pytest.mark.long
def test_a_drive_that_ignores_a_short_overspeed_cannot_pass(tmp_path):
    assert run_with(loaded(tmp_path, MACHINES["limited-speed-delayed"]), CALLS_OFF).verdict == "inconclusive"


BY_HAND = ["guard-delayed", "two-sensor-delayed", "guard-locking-delayed", "two-hand-delayed", "enabling-delayed"]


@pytest.mark.parametrize(
    "project", [*map(MACHINES.get, BY_HAND), MACHINES["matrix-delayed-pulse"]], ids=[*BY_HAND, "matrix"]
)
@pytest.mark.long_beyond(1)
def test_an_operator_who_follows_the_steps_finds_it(tmp_path, project):
    project = copy.deepcopy(project)
    test = project["tests"]["it"]
    # Waived checks have no steps, which keeps this test short.
    needed = ("short-demand", *STOPS)
    test["waive"] = {check: "not needed" for check in BUILT_IN[test["procedure"]].checks if check not in needed}
    sound, _ = by_hand(loaded(tmp_path, project), traits=SLOW, reaction=0.2)
    assert verdicts(sound.checks)["short-demand"] == "pass" and "fail" not in verdicts(sound.checks).values()
    faulty, _ = by_hand(loaded(tmp_path, project), traits=CALLS_OFF, reaction=0.2)
    assert verdicts(faulty.checks)["short-demand"] == "fail"


def test_an_operator_who_leaves_the_step_out_gets_no_pass(tmp_path):
    start = [(3, {"guard_clear": True}), (3, {"reset": True}), (1, {"reset": False})]
    held = [(3, {"guard_clear": False}), (3, {"reset": True}), (3, {"guard_clear": True})]
    changes = [*start, (3, {"guard_clear": False}), *start, *held]
    outcome, _ = by_hand(loaded(tmp_path, MACHINES["guard-delayed"]), traits=SLOW, who=Script, changes=changes)
    assert not_passed(outcome.checks) == {"short-demand": "inconclusive"}


def recording(*more):
    """A sound stop after 1 s with a held reset, and then these rows of (time, door, reset, output)."""
    rows = [(0, 1, 0, 1), (2.003, 0, 0, 1), (3.001, 0, 0, 0), (5, 1, 0, 0), (8, 0, 0, 0), (9, 0, 1, 0), (10, 1, 1, 0)]
    rows += [(13, 1, 0, 0), (14, 1, 1, 0), (14.1, 1, 1, 1), (15, 1, 0, 1), *more]
    rows.append((30, *rows[-1][1:]))
    return [dict(zip(("time", "guard_clear", "reset", "output_on"), row, strict=True)) for row in rows]


SHORT = [(20, 0, 0, 1), (20.3, 1, 0, 1)]


@pytest.mark.parametrize(
    ("rows", "verdict", "short_demand"),
    [
        (recording(), "pass", None),
        (recording(*SHORT, (21, 1, 0, 0)), "pass", "pass"),
        (recording(*SHORT), "fail", "fail"),
        (recording(*SHORT, (20.5, 1, 1, 1), (20.7, 1, 0, 1)), "pass", None),
    ],
    ids=["not tried", "completed", "called off", "cancelled by a reset"],
)
def test_a_recording_says_whether_it_was_tried(tmp_path, rows, verdict, short_demand):
    result = judge_rows(tmp_path, DOOR, rows, log=False)
    assert (result.verdict, verdicts(result.checks).get("short-demand")) == (verdict, short_demand)
    assert ("short-demand-untried" in codes(result.findings)) == (short_demand is None)
    assert left_english(each.message for each in result.findings if each.code == "short-demand-untried") == []
