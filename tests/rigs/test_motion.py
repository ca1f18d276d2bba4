"""A robot with a standstill bit or a safety distance, and a drive that brakes after an overspeed."""

import pytest

from language.messages import left_english
from machines import MACHINES, loaded, run_with
from machines.builders import limited, machine, robot
from machines.motion import SCANNER, braking_drive, robot_with_bit
from plcsafety import run_tests
from plcsafety.errors import InputError
from plcsafety_rigs.guided.cannot_pass import reasons_it_cannot_pass
from plcsafety_simulators.traits import Traits
from rigs.exported import judge_rows
from rigs.person import by_hand
from support import not_passed, verdicts

BIT = robot_with_bit(["operator_inside", "robot_inside", "reset"], stop_category=1)


def sampled(signals, end):
    """Rows for every 10 ms, from a function of the time."""
    return [{"time": tick / 100, **signals(tick / 100)} for tick in range(round(100 * end))]


def during(time, *windows):
    return int(any(start <= time < end for start, end in windows))


def robot_rows(stop_time=0.3, also_moving=(), stuck=None):
    """The operator enters at 2 s, and the robot at 9 s. Each stop removes the power, and is followed by a reset."""

    def signals(time):
        stands = during(time, (2 + stop_time, 6.2), (9 + stop_time, 13.2)) and not during(time, *also_moving)
        return {
            "operator_inside": during(time, (2, 5), (8, 12)),
            "robot_inside": 1 - during(time, (7, 9)),
            "reset": during(time, (6, 6.3), (13, 13.3)),
            "standstill": int(stands) if stuck is None else stuck,
            "drive_power": 1 - during(time, (2.02 + stop_time, 6.1), (9.02 + stop_time, 13.1)),
        }

    return sampled(signals, 15)


@pytest.mark.parametrize(
    ("rows", "verdict"),
    [
        (robot_rows(0.38), "pass"),
        (robot_rows(0.42), "fail"),
        (robot_rows(also_moving=[(4, 4.5)]), "fail"),
        (robot_rows(stuck=0), "fail"),
        (robot_rows(stuck=1), "inconclusive"),
    ],
    ids=["in time", "late", "moves again", "stuck off", "stuck on"],
)
def test_a_recorded_standstill_bit_is_judged(tmp_path, rows, verdict):
    assert judge_rows(tmp_path, BIT, rows, log=False).verdict == verdict


def test_a_pass_says_what_the_bit_cannot_show(tmp_path):
    remarks = [check.remark for check in judge_rows(tmp_path, BIT, robot_rows(), log=False).checks if check.remark]
    assert len(remarks) == 2 and all("cannot show" in remark for remark in remarks)
    assert left_english(remarks) == []
    test = loaded(tmp_path, BIT).tests["it"]
    assert "standstill bit" in test.vocabulary.relaxations(test)[0]


@pytest.mark.parametrize(("installed", "verdict"), [(1600, "pass"), (1520, "fail")])
def test_the_distance_comes_from_the_time_until_standstill(tmp_path, installed, verdict):
    # 1600 mm/s * 0.3 s + (1200 mm - 0.4 * 300 mm) = 1560 mm
    project = robot_with_bit(
        ["operator_inside", "robot_inside", "reset"], stop_category=1, distance={**SCANNER, "installed": installed}
    )
    assert verdicts(judge_rows(tmp_path, project, robot_rows(), log=False).checks)["safety-distance"] == verdict


@pytest.mark.long
@pytest.mark.parametrize(("category", "resume"), [(0, "automatic"), (2, "manual")])
def test_a_slow_stop_must_be_completed_after_a_short_entry(tmp_path, category, resume):
    project = loaded(tmp_path, robot({"stop_time": "1 s"}, stop_category=category, resume=resume))
    calls_off = Traits(stop_time=0.8, calls_off_braking=True)
    assert verdicts(run_with(project, calls_off).checks)["short-demand"] == "fail"
    for traits, verdict in ((Traits(stop_time=0.8), "pass"), (calls_off, "fail")):
        outcome, _ = by_hand(project, traits=traits, reaction=0.2)
        assert verdicts(outcome.checks)["short-demand"] == verdict


@pytest.mark.long
@pytest.mark.parametrize("category", [0, 1, 2])
def test_a_robot_that_responds_slowly_passes_its_short_entries(tmp_path, category):
    limits = {"stop_time": "2 s", "response_time": "1 s"}
    project = loaded(tmp_path, robot_with_bit(limits=limits, stop_category=category))
    assert not_passed(run_with(project, Traits(response_time=0.8)).checks) == {}


def test_a_guided_run_says_at_once_that_a_tolerance_needs_a_position(tmp_path):
    project = loaded(tmp_path, robot_with_bit(limits={"standstill_tolerance": 2}, stop_category=1))
    (reason,) = reasons_it_cannot_pass(project.tests["it"])
    assert "position" in reason and left_english([reason]) == []


def drive_rows(delay=0.05, ramp=0.3, down_to=0.0, power_off=None, again=99.0):
    """At 2 s and at 7 s it runs at 300 mm/s, and brakes. Reset is held through the second stop. Times are from then."""

    def signals(time):
        since = time - (2 if time < 7 else 7)
        is_stopped = 0 <= since < min(3.1, again)
        braked = min(max(since - delay, 0) / ramp, 1)
        return {
            "selected": 1,
            "reset": during(time, (5, 5.3), (6.5, 9), (10, 10.3)),
            "speed": 300 - braked * (300 - down_to) if is_stopped else 150,
            "drive_power": int(not is_stopped or power_off is None or since < power_off),
        }

    return sampled(signals, 12)


@pytest.mark.parametrize(
    ("reaction", "course", "failing"),
    [
        ("ss2", {"ramp": 0.43}, None),
        ("ss2", {"ramp": 0.49}, "overspeed"),
        ("ss2", {"down_to": 4}, None),
        ("ss2", {"down_to": 6}, "overspeed"),
        ("ss2", {"down_to": 200}, "overspeed"),
        ("ss2", {"delay": 0.3, "ramp": 0.1}, "overspeed"),
        ("ss2", {"again": 1.5}, "restart-interlock"),
        ("ss2", {"again": 0.42}, "restart-interlock"),
        ("ss2", {"power_off": 0.4}, "stop-category"),
        ("ss1", {"power_off": 0.4}, None),
        ("ss1", {"power_off": 0.58}, None),
        ("ss1", {"power_off": 0.63}, "stop-category"),
        ("ss1", {"power_off": 0.05}, "stop-category"),
        ("ss1", {}, "stop-category"),
        ("ss1", {"power_off": 0.4, "again": 1.5}, "restart-interlock"),
    ],
    ids=str,
)
def test_a_recorded_drive_is_judged_by_its_reaction(tmp_path, reaction, course, failing):
    result = judge_rows(tmp_path, braking_drive(reaction, ["selected", "reset"]), drive_rows(**course), log=False)
    if failing:
        assert verdicts(result.checks)[failing] == "fail"
    else:
        assert not_passed(result.checks) == {}
    assert left_english(check.reason for check in result.checks) == []


@pytest.mark.parametrize(("ramp", "verdict"), [(0.62, "pass"), (0.7, "fail")])
def test_limits_that_are_not_stated_are_named(tmp_path, ramp, verdict):
    result = judge_rows(tmp_path, braking_drive("ss2", ["selected", "reset"], {}), drive_rows(ramp=ramp), log=False)
    assert result.verdict == verdict
    assert ("No stop_time is stated" in result.checks[0].reason) == (verdict == "pass")
    assert left_english(check.reason for check in result.checks) == []


def own_drive(reaction, own_speed, latches=True, completes_braking=True):
    """Its setpoint is its own speed plus the disturbance. It brakes at 2000 mm/s²."""

    def new_logic():
        state = {"speed": 0.0, "selected_at": 0.0, "is_tripped": False, "reset": True}

        def scan(now, inputs):
            if not inputs["in_selected"]:
                state["selected_at"] = now
            is_reset = inputs["in_reset"] and not state["reset"] and state["speed"] == 0
            state["reset"] = inputs["in_reset"]
            if now - state["selected_at"] > 0.6 and abs(state["speed"]) > 250:
                state["is_tripped"] = True
            elif is_reset or not latches or (state["speed"] and not inputs["in_selected"] and not completes_braking):
                state["is_tripped"] = False
            if state["is_tripped"]:
                state["speed"] -= max(-20, min(20, state["speed"]))
            else:
                state["speed"] = own_speed + inputs["in_disturbance"]
            is_off = reaction == "ss1" and state["is_tripped"] and state["speed"] == 0
            return {"out_speed": state["speed"], "out_drive_power": not is_off}

        return scan

    return new_logic


@pytest.mark.long
@pytest.mark.parametrize("own_speed", [0, 100])
@pytest.mark.parametrize("reaction", ["ss1", "ss2"])
def test_a_users_own_drive_passes_only_if_it_latches(tmp_path, reaction, own_speed):
    project = loaded(tmp_path, MACHINES[f"limited-speed-{reaction}"])
    sound, faulty = (
        run_tests(project, mode="simulate", logic=own_drive(reaction, own_speed, latches), log=False).tests[0]
        for latches in (True, False)
    )
    assert not_passed(sound.checks) == {}
    assert verdicts(faulty.checks)["overspeed"] == "fail"


@pytest.mark.long
@pytest.mark.parametrize("reaction", ["ss1", "ss2"])
def test_deselecting_the_limited_speed_must_not_end_the_braking(tmp_path, reaction):
    project = loaded(tmp_path, MACHINES[f"limited-speed-{reaction}"])
    logic = own_drive(reaction, 100, completes_braking=False)
    assert run_tests(project, mode="simulate", logic=logic, log=False).verdict == "fail"


@pytest.mark.long
@pytest.mark.parametrize("reaction", ["ss1", "ss2"])
def test_a_drive_without_a_reset_is_tripped_once(tmp_path, reaction):
    project = loaded(tmp_path, braking_drive(reaction, ["selected", "disturbance"]))
    assert not_passed(run_with(project, Traits()).checks) == {}
    assert run_with(project, Traits(only_slows_down=True)).verdict == "fail"
    assert run_with(project, Traits(restarts_after=2.0)).verdict == "inconclusive"


BOTH = machine(
    "monitored_stop",
    ["operator_inside", "robot_inside"],
    ["speed", "standstill", "drive_power"],
    {"stop_time": "1 s", "response_time": "100 ms", "standstill_speed": 5},
)


@pytest.mark.parametrize(
    ("project", "remedy"),
    [
        (braking_drive("sto"), "reaction: ss1"),
        (braking_drive("ss1", limits={"stop_time": "50 ms"}), "includes response_time"),
        (braking_drive("ss2", limits={"standstill_speed": 100}), "no standstill"),
        (limited(reaction="ss3"), "ss2"),
        (BOTH, "Remove one"),
    ],
    ids=["limits of braking", "stop_time", "standstill_speed", "reaction", "speed and bit"],
)
def test_a_contradiction_is_refused(tmp_path, project, remedy):
    with pytest.raises(InputError, match=remedy):
        loaded(tmp_path, project)
