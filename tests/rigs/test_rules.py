"""Every instant is held to the rule, whether or not anybody thought of the situation."""

import random

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from rigs.recorded import changed, judged, rows_of, without
from support import not_passed, verdicts

MUTING, ROBOT = rows_of("muting-sound.csv"), rows_of("robot-sound.csv")
DOOR_TEST = {"procedure": "stop", "limits": {"response_time": "120 ms"}}


def reason(checks, name):
    return next(check.reason for check in checks if check.id == name)


def moved_by(rows, start, end, speed, **values):
    """From `start` on it is further along, by what that speed adds up to."""
    rows = changed(rows, start, end, speed=speed, **values)
    return [row | {"position": row["position"] + speed * min(max(row["time"] - start, 0), end - start)} for row in rows]


def noisy(rows):
    rng = random.Random(1)
    return [row | {"speed": row["speed"] * rng.uniform(0.95, 1.05)} for row in rows]


def door(*steps):
    """Exact edges of a sound two-channel door, and then these (seconds later, channel 1, channel 2, reset, output)."""
    start = [(1, 1, 1, 0, 0), (1, 1, 1, 1, 0), (0.3, 1, 1, 0, 1)]
    opening = [(1, 0, 0, 0, 1), (0.02, 0, 0, 0, 0)]
    held = [(1, 0, 0, 1, 0), (1, 1, 1, 1, 0), (1, 0, 0, 1, 0), (1, 0, 0, 0, 0)]
    rows = [(0, 0, 0, 0, 0), *start, *opening, *held, *start]
    for one in ((0, 1), (1, 0)):
        rows += [(1, *one, 0, 1), (0.02, *one, 0, 0), (2, 1, 1, 0, 0), (1, 1, 1, 1, 0), (0.3, 1, 1, 0, 0)]
        rows += [(1, 0, 0, 0, 0), *start]
    time, lines = 0.0, ["time,channel_1,channel_2,reset,output_on"]
    for later, *values in (*rows, *steps):
        time += later
        lines.append(",".join(map(str, (round(time, 6), *values))))
    return "\n".join([*lines, ",".join(map(str, (round(time + 5, 6), *values)))])


def judged_door(text, limits=None, **options):
    test = {**DOOR_TEST, "function": "SF", "limits": DOOR_TEST["limits"] | (limits or {}), **options}
    functions = {"SF": {"requires": "SIL 2", "chain": ["all"]}}
    top = {"parts": {"all": {"pfh": "5e-8", "sil": 3}}, "functions": functions, "tests": {"door": test}}
    return judged(text, "door", on_change=True, top=top)


def one_channel_for(seconds):
    return door((1, 0, 1, 0, 1), (0.02, 0, 1, 0, 0), (seconds, 1, 1, 0, 0), (1, 1, 1, 1, 0), (0.3, 1, 1, 0, 1))


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (door(), {}, {}),
        (one_channel_for(1.5), {}, {"channel-fault": "fail"}),
        (one_channel_for(0.5), {}, {}),
        (one_channel_for(0.5), {"limits": {"discrepancy_time": "400 ms"}}, {"channel-fault": "fail"}),
        (one_channel_for(1.5), {"channel_monitoring": False}, {"channel-fault": "waived"}),
        (door((1, 0, 0, 0, 1), (0.02, 0, 0, 0, 0), (1, 1, 0, 0, 0), (0.2, 1, 0, 1, 1), (0.2, 0, 0, 0, 0)), {},
         {"each-channel": "fail"}),
    ],
)  # fmt: skip
def test_two_channels(text, options, expected):
    assert not_passed(judged_door(text, **options)) == expected


def test_a_dark_test_is_ignored_up_to_the_limit_and_suggests_it_otherwise():
    def dark_for(seconds):
        return door((1, 0, 1, 0, 1), (seconds, 1, 1, 0, 1))

    assert not_passed(judged_door(dark_for(0.0005), {"test_pulse": "1 ms"})) == {}
    assert not_passed(judged_door(dark_for(0.002), {"test_pulse": "1 ms"}))["each-channel"] == "fail"
    assert "test_pulse" in reason(judged_door(dark_for(0.0005)), "each-channel")


def test_a_curtain_that_was_only_seen_with_one_sensor_leading_does_not_pass():
    def with_1_leading(row):
        both, either = min(row["sensor_1"], row["sensor_2"]), max(row["sensor_1"], row["sensor_2"])
        return row | {"sensor_1": either, "sensor_2": both}

    found = not_passed(judged(list(map(with_1_leading, MUTING))))
    assert found == dict.fromkeys(("single-sensor", "discrepancy", "muting-end"), "inconclusive")


@pytest.mark.parametrize(
    ("rows", "check", "verdict", "words"),
    [
        (moved_by(ROBOT, 13.6, 13.8, 200, drive_power=1), "motion-trips", "fail", "power came on"),
        (moved_by(ROBOT, 17.4, 18.2, 4), "standstill-held", "fail", "drifted"),
        (changed(ROBOT, 1.3, 1.6, robot_inside=1), "robot-entry", "fail", "slowed"),
        ([row | {"position": 0} for row in ROBOT], "standstill-held", "inconclusive", "position"),
        ([row | {"position": row["position"] / 1000} for row in ROBOT], "standstill-held", "inconclusive", "in mm"),
        (noisy(changed(ROBOT, 1.3, 1.43, robot_inside=1)), "robot-entry", "inconclusive", "slowed"),
        (
            changed(changed(ROBOT, 1.3, 1.6, robot_inside=1), 1.4, 1.6, speed=330),
            "robot-entry",
            "inconclusive",
            "stood",
        ),
    ],
    ids=["lurches", "sags", "sweeps", "dead position", "metres", "sweeps with noise", "only dips"],
)
def test_a_robot_that_no_list_foresaw(rows, check, verdict, words):
    checks = judged(rows, "robot")
    assert verdicts(checks)[check] == verdict
    assert words in reason(checks, check)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (moved_by(ROBOT, 13.5, 13.7, 400), {"standstill-held": "fail"}),
        (moved_by(ROBOT, 4.24, 4.33, 400), {"standstill-held": "fail"}),
        (moved_by(ROBOT, 4.19, 4.3, 400), {"stop-on-entry": "inconclusive"}),
        (moved_by(ROBOT, 4.22, 4.26, -25), {}),
        (noisy(ROBOT), {}),
    ],
    ids=["after a trip", "as soon as it stands", "while it brakes", "it swings out", "noise"],
)
def test_the_time_to_stop_is_no_time_to_gather_speed(rows, expected):
    assert not_passed(judged(rows, "robot")) == expected


def test_a_trip_is_no_failure_where_a_dead_position_may_hide_its_cause():
    rows = [row | {"position": 0} for row in ROBOT]
    assert "fail" not in verdicts(judged(rows, "robot")).values()


def test_chatter_is_no_dark_test():
    burst = [step for _ in range(100) for step in ((0.0011, 0, 1, 0, 1), (0.001, 1, 1, 0, 1))]
    assert "each-channel" in not_passed(judged_door(door((1, 1, 1, 0, 1), *burst), {"test_pulse": "1 ms"}))


def test_a_failure_at_rest_comes_with_what_went_before():
    rest = next(row["time"] for row in MUTING if row["time"] > 4 and not row["muting_lamp"] and _is_at_rest(row))
    (check,) = [c for c in judged(changed(MUTING, rest + 0.15, rest + 0.2, muting_lamp=1)) if c.verdict == "fail"]
    assert check.id == "lamp" and len(check.sequence) > 2


def _is_at_rest(row):
    return row["output_on"] and row["curtain_clear"] and not (row["sensor_1"] or row["sensor_2"] or row["reset"])


def test_a_dwell_in_the_robots_program_is_no_failure():
    halted_at = next(row["position"] for row in ROBOT if row["time"] >= 1.3)
    lost = next(row["position"] for row in ROBOT if row["time"] >= 1.6) - halted_at
    rows = [row | {"position": row["position"] - lost} if row["time"] >= 1.6 else row for row in ROBOT]
    assert not_passed(judged(changed(rows, 1.3, 1.6, speed=0, position=halted_at), "robot")) == {}


def test_a_gap_voids_only_what_could_hide_in_it_and_no_failure():
    assert verdicts(judged(without(MUTING, 6.0, 6.3)))["muting-timeout"] == "pass"
    late = without(rows_of("muting-late.csv"), 6.0, 6.3)
    assert verdicts(judged(late))["discrepancy"] == "fail"


def test_a_failure_comes_with_the_steps_that_show_it():
    (check,) = [check for check in judged(changed(MUTING, 9.69, 10.0, output_on=1)) if check.verdict == "fail"]
    assert check.sequence[0] == "Begin with the machine running."
    assert "test rod" in check.sequence[-1] and " ".join(check.sequence).rstrip(".") in check.reason


def throughout(rows, start, end, holds):
    return all(holds(row) for row in rows if start <= row["time"] <= end)


def _is_unmuted(row):
    return not row["sensor_1"] or not row["sensor_2"]


def _is_exposed(row):
    return not row["curtain_clear"] and not row["muting_lamp"]


def _is_beside_it(row):
    return row["operator_inside"] and row["robot_inside"] and row["speed"] == 0


def _works_alone(row):
    return row["speed"] > 300 and not (row["operator_inside"] and row["robot_inside"])


def _is_unreset(row):
    return not row["output_on"] and not row["reset"]


@settings(max_examples=80)
@given(st.data())
@pytest.mark.long
def test_a_violation_at_a_random_instant_never_passes(data):
    """Each is a violation by the standards' words alone, and lasts longer than any limit allows."""
    test, rows, where, before, length, violation = data.draw(
        st.sampled_from(
            [
                ("muting", MUTING, _is_unmuted, 0, 0.2, {"curtain_clear": 0, "output_on": 1}),
                ("muting", MUTING, _is_exposed, 0.15, 0.02, {"output_on": 1}),
                ("muting", MUTING, _is_unreset, 0.15, 0.02, {"output_on": 1}),
                ("robot", ROBOT, _is_beside_it, 0.15, 0.2, {"speed": 60, "drive_power": 1}),
                ("robot", ROBOT, _works_alone, 0, 0.2, {"operator_inside": 1, "robot_inside": 1}),
            ]
        )
    )  # fmt: skip
    start = data.draw(st.sampled_from([row["time"] for row in rows[20:-30] if where(row)]))
    assume(throughout(rows, start - before, start + length + 0.05, where))
    assert set(verdicts(judged(changed(rows, start, start + length, **violation), test)).values()) != {"pass"}


def test_the_projects_signal_outranks_a_column_that_is_named_like_the_role():
    rows = [{**row, "output_on": 0, "K1": row["output_on"]} for row in MUTING]
    top = {
        "devices": {"plc": {"connector": "s7", "host": "127.0.0.1"}},
        "signals": {"K1": {"device": "plc", "address": "Q0.0"}},
    }
    assert not_passed(judged(rows, top=top, observe={"output_on": "K1"})) == {}
