"""The judges on the example recordings, changed by hand to show one thing each."""

import dataclasses

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from machines import MACHINES, loaded, run_with
from machines.builders import muting, robot, stop
from plcsafety import open_log, run_tests
from plcsafety.project.tests import Distance
from plcsafety.trace import Channel
from plcsafety_rigs.procedure import judge_trace
from plcsafety_rigs.procedures.common.distance import minimum_distance
from plcsafety_simulators.faults import FAULTS
from plcsafety_simulators.traits import Traits
from rigs.recorded import changed, judged, rows_of, without
from support import not_passed, verdicts

MUTING, ROBOT = rows_of("muting-sound.csv"), rows_of("robot-sound.csv")


def check(checks, name):
    return next(check for check in checks if check.id == name)


@pytest.mark.parametrize(
    ("test", "file", "failing"),
    [
        ("muting", "muting-sound.csv", []),
        ("muting", "muting-late.csv", ["discrepancy"]),
        ("robot", "robot-sound.csv", []),
        ("robot", "robot-weak-brake.csv", ["stop-on-entry", "robot-entry"]),
    ],
)
def test_the_example_recordings(cli, examples, test, file, failing):
    (result,) = cli.json("judge", "recordings.yaml", test, file, exit=int(bool(failing)))["tests"]
    assert not_passed(result["checks"]) == dict.fromkeys(failing, "fail")
    assert (result["evidence"], result["record"]) == ("imported", 1)


@pytest.mark.parametrize(
    ("limit", "verdict"), [("50 ms", "pass"), ("49 ms", "inconclusive"), ("30 ms", "inconclusive"), ("29 ms", "fail")]
)
def test_a_bracket_passes_whole_fails_whole_or_is_inconclusive(limit, verdict):
    """The field falls between 1.59 and 1.60 s, and the output between 1.63 and 1.64 s."""
    found = check(judged(MUTING, limits={"response_time": limit}), "unmuted-stop")
    assert (found.verdict, found.measured) == (verdict, (0.03, 0.05))


def test_update_time_widens_a_bracket():
    top = {
        "devices": {"plc": {"connector": "s7", "host": "127.0.0.1", "update_time": "20 ms"}},
        "signals": {
            "OSSD": {"device": "plc", "address": "I0.0"},
            "K1": {"device": "plc", "address": "Q0.0", "update_time": "5 ms"},
        },
    }
    rows = [{{"curtain_clear": "OSSD"}.get(role, role): value for role, value in row.items()} for row in MUTING]
    assert check(
        judged(rows, top=top, observe={"curtain_clear": "OSSD", "output_on": "K1"}), "unmuted-stop"
    ).measured == (0.025, 0.07)


def test_on_change_declares_exact_edges():
    pairs = zip([{}, *MUTING], MUTING, strict=False)
    edges = [row for last, row in pairs if {**last, "time": 0} != {**row, "time": 0}] + MUTING[-1:]
    exact = judged(edges, on_change=True)
    assert (not_passed(exact), check(exact, "unmuted-stop").measured) == ({}, (0.04, 0.04))
    assert set(verdicts(judged(edges)).values()) == {"inconclusive"}


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (changed(MUTING, 3.74, 3.9, output_on=1), {"unmuted-stop": "fail"}),
        (changed(MUTING, 8.5, 9.45, output_on=0), {"valid-passage": "fail"}),
        (changed(MUTING, 9.69, 10.0, output_on=1), {"single-sensor": "fail"}),
        (changed(MUTING, 15.16, 15.5, output_on=1), {"muting-end": "fail"}),
        (changed(MUTING, 17.91, 18.3, output_on=1), {"rearm": "fail"}),
        (changed(MUTING, 33.74, 34.0, output_on=1), {"muting-timeout": "fail"}),
        (changed(MUTING, 2.5, 3.3, output_on=1), {"restart-interlock": "fail"}),
        (changed(MUTING, 1.9, 1.95, output_on=1), {"restart-interlock": "fail"}),
        (changed(MUTING, 37.9, 38.64, output_on=1), {"restart-interlock": "fail", "reset-edge": "fail"}),
        (changed(MUTING, 8.4, 8.6, muting_lamp=0), {"lamp": "fail"}),
        (changed(MUTING, 1.3, 1.5, muting_lamp=1), {"lamp": "fail"}),
        (changed(MUTING, 33.55, 33.74, output_on=0, muting_lamp=0), {}),
        (changed(changed(MUTING, 12.16, 12.51, output_on=0), 24.23, 24.58, output_on=0), {}),
        (without(MUTING, 36.9, 99), {"reset-edge": "inconclusive"}),
        (without(MUTING, 37.36, 99), {"unmuted-stop": "inconclusive", "reset-edge": "inconclusive"}),
        (changed(MUTING, 32.0, 33.74, output_on=0), {"muting-timeout": "inconclusive"}),
        (changed(MUTING, 8.05, 8.15, sensor_2=0), {}),
        (changed(MUTING, 7.65, 7.9, sensor_1=1), {"discrepancy": "inconclusive"}),
        (changed(MUTING, 8.05, 8.25, curtain_clear=0), {"single-sensor": "inconclusive"}),
        (without(MUTING, 2.5, 2.56), {"restart-interlock": "inconclusive"}),
        ([row for n, row in enumerate(MUTING) if n % 7 != 3], {}),
    ],
)
def test_muting(rows, expected):
    assert not_passed(judged(rows)) == expected


@pytest.mark.parametrize(
    ("rows", "options", "expected"),
    [
        (changed(ROBOT, 6.0, 6.5, speed=40), {}, {"standstill-held": "fail", "motion-trips": "fail"}),
        (changed(ROBOT, 6.0, 8.0, position=2471.5), {}, {"standstill-held": "fail", "motion-trips": "fail"}),
        (changed(ROBOT, 6.0, 6.5, speed=-40), {}, {"standstill-held": "fail", "motion-trips": "fail"}),
        (changed(ROBOT, 6.0, 8.0, position=2470.9), {}, {}),
        (changed(ROBOT, 4.3, 8.0, drive_power=0), {}, {"stop-category": "fail", "resume": "fail"}),
        (changed(ROBOT, 14.2, 14.5, speed=100, drive_power=1), {}, {"resume": "fail"}),
        (changed(ROBOT, 1.3, 1.9, speed=0), {}, {"continues-outside": "fail"}),
        (changed(ROBOT, 8.0, 11.52, speed=0, position=2469), {}, {"resume": "fail", "robot-entry": "inconclusive"}),
        (changed(changed(ROBOT, 4.1, 4.12, speed=0), 4.12, 4.5, speed=-200), {}, {"stop-on-entry": "fail"}),
        (without(ROBOT, 12.0, 99), {}, {"motion-trips": "inconclusive"}),
        (without(ROBOT, 12.0, 99), {"waive": {"motion-trips": "no access"}}, {"motion-trips": "waived"}),
        (ROBOT, {"resume": "manual"}, {"resume": "fail"}),
        (ROBOT, {"stop_category": 0}, {"stop-category": "fail", "motion-trips": "inconclusive"}),
        (ROBOT, {"stop_category": 1}, {"stop-category": "fail", "motion-trips": "inconclusive"}),
        (
            [{k: v for k, v in row.items() if k != "position"} for row in without(ROBOT, 15.5, 99)],
            {},
            {"standstill-held": "inconclusive"},
        ),
    ],
)
def test_monitored_stop(rows, options, expected):
    assert not_passed(judged(rows, "robot", **options)) == expected


@pytest.mark.parametrize(
    ("test", "rows", "still"), [("muting", MUTING, {"output_on": 0}), ("robot", ROBOT, {"speed": 0, "position": 0})]
)
def test_a_machine_that_never_ran_passes_nothing(test, rows, still):
    checks = judged(changed(rows, 0, 99, **still), test)
    assert "pass" not in verdicts(checks).values()


def test_a_waived_check_still_fails_if_it_is_seen_to():
    assert not_passed(judged(rows_of("muting-late.csv"), waive={"discrepancy": "x", "rearm": "y"})) == {
        "discrepancy": "fail",
        "rearm": "waived",
    }


@pytest.mark.parametrize(
    ("resolution", "seconds", "millimetres"),
    [
        (14, 0.01, 100),
        (14, 0.2, 400),
        (30, 0.15, 428),
        (14, 0.25, 500),
        (14, 0.3, 500),
        (30, 0.4, 768),
        (40, 0.1, 408),
        (41, 0.1, 1010),
    ],
)
def test_the_distance_of_iso_13855(resolution, seconds, millimetres):
    assert minimum_distance(
        Distance(resolution=str(resolution), installed="1", run_down_time="0 s"), seconds
    ) == pytest.approx(millimetres)


@pytest.mark.parametrize(
    ("installed", "verdict"), [(448, "pass"), (447, "inconclusive"), (408, "inconclusive"), (407, "fail")]
)
def test_the_worst_time_goes_into_the_distance(installed, verdict):
    """The worst stop is 40 to 60 ms, so S = 2000·(0.14 to 0.16) + 128."""
    found = check(
        judged(MUTING, distance={"resolution": 30, "installed": installed, "run_down_time": "100 ms"}, covers="chain"),
        "safety-distance",
    )
    assert (found.verdict, found.measured) == (verdict, (0.14, 0.16))


FAILING = [
    ("muting", rows_of("muting-late.csv")),
    ("muting", changed(MUTING, 17.91, 18.3, output_on=1)),
    ("muting", changed(MUTING, 1.9, 1.95, output_on=1)),
    ("muting", changed(MUTING, 8.4, 8.6, muting_lamp=0)),
    ("robot", rows_of("robot-weak-brake.csv")),
    ("robot", changed(ROBOT, 6.0, 6.5, speed=40)),
]


@settings(max_examples=60)
@given(st.sampled_from(FAILING), st.floats(-0.6, 0.3), st.floats(0.04, 3))
@pytest.mark.long
def test_dropping_rows_from_a_failing_recording_never_makes_a_check_pass(failing, offset, length):
    test, rows = failing
    failed = [check for check in judged(rows, test) if check.verdict == "fail"]
    start = failed[0].at + offset
    after = verdicts(judged(without(rows, start, start + length), test))
    assert "pass" not in [after[check.id] for check in failed]


def blinded(channel, start, end):
    """As if no sample between the two times had been taken."""
    since, until = channel.since.copy(), channel.until.copy()
    kept = ~((since > start) & (until < end))
    since[(since > start) & (since < end)] = end
    until[(until > start) & (until < end)] = start
    return Channel(since[kept], until[kept], channel.values[kept], ((start, end),), channel.analog)


@pytest.mark.parametrize(
    ("fault", "machine"),
    [
        *(
            (fault, "two-sensor")
            for fault in (
                "sometimes-slow",
                "timeout-one-order",
                "reset-remembered",
                "muting-too-short",
                "muting-rearms",
            )
        ),
        *((fault, "category-2") for fault in ("brake-fades", "monitors-one-way", "resumes-inside", "power-cut-early")),
        *((fault, "two-channels") for fault in ("feedback-ignored", "reset-any-tap", "channel-2-slow")),
    ],
)
@pytest.mark.long
def test_losing_the_outputs_for_a_while_never_makes_a_check_pass(tmp_path, fault, machine):
    project = loaded(tmp_path, MACHINES[machine])
    result = run_with(project, FAULTS[fault].traits, log=None)
    trace, test, random = open_log(project).trace(result.record), project.tests["it"], np.random.default_rng(0)
    for failed in (check for check in result.checks if check.verdict == "fail"):
        for _ in range(25):
            start, end = (
                max(failed.at - random.exponential(2), 0.01),
                min(failed.at + 0.11 + random.exponential(8), trace.end - 0.1),
            )
            channels = {
                role: blinded(c, start, end) if role in test.observe else c for role, c in trace.channels.items()
            }
            assert verdicts(judge_trace(dataclasses.replace(trace, channels=channels), test))[failed.id] != "pass"


@settings(max_examples=20)
@given(st.data())
@pytest.mark.long
def test_a_sound_machine_with_random_limits_and_delays_never_fails(tmp_path_factory, data):
    def between(low, high):
        return data.draw(st.floats(low, high))

    response = between(20, 500)
    common = {"update_time": f"{response * between(0, 0.3):.1f} ms"}
    limits = {"response_time": f"{response:.0f} ms"}
    kind = data.draw(st.sampled_from(["two-sensor", "four-parallel", "four-sequential", "stop", "robot"]))
    if kind == "stop":
        project = stop(["channel_1", "channel_2", "feedback_closed", "reset"], limits, **common)
    elif kind == "robot":
        limits |= {
            "stop_time": f"{response * between(2, 8):.0f} ms",
            "standstill_speed": round(between(1, 20)),
            "standstill_tolerance": round(between(1, 5)),
        }
        project = robot(
            limits,
            stop_category=data.draw(st.integers(0, 2)),
            resume=data.draw(st.sampled_from(["manual", "automatic"])),
            **common,
        )
    else:
        limits |= {
            "discrepancy_time": f"{response * between(2, 20):.0f} ms",
            "max_muting_time": f"{response * between(12, 100):.0f} ms",
        }
        sensors = [f"sensor_{n}" for n in range(1, 3 if kind == "two-sensor" else 5)]
        project = muting(["curtain_clear", "reset", "muting_enable", *sensors], limits, arrangement=kind, **common)
    traits = Traits(
        scan_cycle=between(0.02, 0.15),
        response_time=between(0, 0.6),
        restart_edge=data.draw(st.sampled_from(["rising", "falling"])),
        locks_out=data.draw(st.booleans()),
        timer_starts=data.draw(st.sampled_from(["first sensor", "second sensor"])),
        start_delay=between(0, 0.5),
        stop_time=between(0.1, 0.8),
    )
    result = run_with(loaded(tmp_path_factory.mktemp("random"), project), traits)
    assert [check for check in result.checks if check.verdict == "fail"] == []
    assert result.aborted is None


def test_a_ten_minute_limit_is_simulated_like_any_other(tmp_path):
    project = loaded(
        tmp_path, muting(limits={"response_time": "500 ms", "discrepancy_time": "4 s", "max_muting_time": "10 min"})
    )
    assert run_tests(project, mode="simulate").verdict == "pass"
    assert 2 * 600 < open_log(project).trace(1).end <= 2 * 600 + 300
