"""Effects of a matrix that have a reset of their own."""

import copy

import pytest

from language.messages import left_english
from machines import MACHINES, loaded, run_with
from machines.builders import matrix
from machines.zones import TWO_ZONES, with_own_resets
from plcsafety import InputError
from plcsafety_simulators.traits import Traits
from rigs.exported import judge_rows
from rigs.person import by_hand
from support import codes, not_passed, verdicts

ZONES = with_own_resets(matrix({"door_a": ["out_a"], "door_b": ["out_b"]}), out_b="reset_b")


def recording(*more):
    """Each zone alone: a stop, a wait, a reset, and a held reset. Then these (seconds later, role, value)."""
    steps = []
    for door, reset, out in (("door_a", "reset", "out_a"), ("door_b", "reset_b", "out_b")):
        start = [(2, reset, 1), (0.5, reset, 0), (0.053, out, 1)]
        stop = [(2, door, 0), (0.061, out, 0)]
        steps += [*stop, (2, door, 1), *start, *stop, (1, reset, 1), (1, door, 1), (2, reset, 0), *start]
    rows = [{"time": 0, "door_a": 1, "door_b": 1, "reset": 0, "reset_b": 0, "out_a": 1, "out_b": 1}]
    for later, role, value in [*steps, *more, (3, "door_a", 1)]:
        rows.append(rows[-1] | {"time": round(rows[-1]["time"] + later, 3), role: value})
    return rows


def wrong_reset(door, out, other, own, *, restarts=False):
    stop = [(2, door, 0), (0.061, out, 0), (1, door, 1), (1, other, 1), (0.5, other, 0)]
    return [*stop, (0.053, out, 1)] if restarts else [*stop, (2, own, 1), (0.5, own, 0), (0.053, out, 1)]


A_WAITS = wrong_reset("door_a", "out_a", "reset_b", "reset")
B_WAITS = wrong_reset("door_b", "out_b", "reset", "reset_b")
B_RESTARTS = wrong_reset("door_b", "out_b", "reset", "reset_b", restarts=True)


@pytest.mark.parametrize(
    ("more", "verdict", "zone"),
    [([], "pass", None), (A_WAITS, "pass", None), (A_WAITS + B_WAITS, "pass", "pass"), (B_RESTARTS, "fail", "fail")],
    ids=["not tried", "half tried", "tried", "restarted by the other"],
)
def test_a_recording_of_two_zones(tmp_path, more, verdict, zone):
    result = judge_rows(tmp_path, ZONES, recording(*more), log=False)
    assert (result.verdict, verdicts(result.checks).get("reset-zone")) == (verdict, zone)
    untried = [each.message for each in result.findings if each.code == "reset-zone-untried"]
    assert bool(untried) == (zone is None)
    assert left_english([*untried, *(check.reason for check in result.checks)]) == []


def test_without_the_declaration_the_other_zones_reset_is_no_reset(tmp_path):
    project = matrix({"door_a": ["out_a"], "door_b": ["out_b"]})
    assert judge_rows(tmp_path, project, recording(), log=False).verdict == "fail"


def test_a_recording_needs_each_own_reset(tmp_path):
    with pytest.raises(InputError, match="no column for the role 'reset_b'"):
        judge_rows(tmp_path, ZONES, recording(), without=["reset_b"], log=False)


@pytest.mark.long
def test_a_test_whose_effects_all_have_their_own_needs_no_other_reset(tmp_path):
    project = loaded(tmp_path, with_own_resets(matrix(TWO_ZONES, reset=False), out_robot="r1", out_belt="r2"))
    result = run_with(project, Traits())
    assert not_passed(result.checks) == {} and "reset-zone" in verdicts(result.checks)
    assert "reset-zone-untried" not in codes(result.findings)
    assert verdicts(run_with(project, Traits(resets="shared")).checks)["reset-zone"] == "fail"


@pytest.mark.parametrize(("resets", "verdict"), [("own", "pass"), ("shared", "fail")])
@pytest.mark.long
def test_by_hand(tmp_path, resets, verdict):
    outcome, _ = by_hand(loaded(tmp_path, ZONES), traits=Traits(resets=resets), reaction=0.2)
    assert verdicts(outcome.checks)["reset-zone"] == verdict
    assert verdict == "fail" or not_passed(outcome.checks) == {}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"effects": {"out_belt": {"reset": "in_rest_belt"}}}, "no signal 'in_rest_belt'"),
        ({"effects": {"out_belt": {"reset": "in_door"}}}, "'in_door' is a cause or an effect"),
        ({"restart": "automatic"}, "an automatic restart has no reset"),
        ({"prepare": {"in_reset_belt": True}}, "is a reset, so it cannot be held"),
    ],
)
def test_a_wrong_reset_is_refused_with_its_place(tmp_path, change, message):
    project = copy.deepcopy(MACHINES["matrix-zones"])
    project["tests"]["it"] |= change
    with pytest.raises(InputError, match=rf"effects\.out_belt\.reset.*{message}"):
        loaded(tmp_path, project)
