"""An enabling switch that stays open, an output's on-pulse, and a feedback loop that never opens."""

import pytest

from language.messages import left_english
from machines import MACHINES, loaded, run_with
from machines.builders import held, locking, machine, matrix, stop
from plcsafety import judge, run_tests
from plcsafety.errors import InputError
from plcsafety_simulators.traits import Traits
from rigs.person import Script, by_hand
from support import not_passed, verdicts, write_project


def judged(folder, project, first, changes):
    """Each change is the seconds since the last one, and the new values."""
    time = 0.0
    values = dict(first)
    lines = [",".join(["time", *values])]
    for seconds, changed in [(0, {}), *changes, (3, {})]:
        time += seconds
        values |= changed
        lines.append(",".join([f"{time:.6f}", *map(str, values.values())]))
    (folder / "trace.csv").write_text("\n".join(lines), encoding="utf-8")
    return judge(write_project(folder, project), "it", folder / "trace.csv", log=False, on_change=True).tests[0].checks


def on(role, after=1.0):
    return after, {role: 1}


def off(role, after=1.0):
    return after, {role: 0}


RUNS = on("output_on", 0.05)
STOPS = off("output_on", 0.05)

# The enabling switch

SWITCH = held("enabling", ["enable_closed", "panic_closed"])
RELEASED = {"enable_closed": 0, "panic_closed": 1, "output_on": 0}
GRIP = [on("enable_closed", 2), RUNS]
LET_GO = [*GRIP, off("enable_closed"), STOPS]
THROUGH = [*GRIP, (1, {"enable_closed": 0, "panic_closed": 0}), STOPS]
BACK = on("panic_closed")
UNSEEN = {"return": "inconclusive"}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ([*THROUGH, BACK], {}),
        ([*GRIP, off("enable_closed"), off("panic_closed", 0.02), STOPS, BACK], {}),
        ([*GRIP, off("panic_closed"), STOPS, off("enable_closed", 0.4), BACK], {}),
        ([*GRIP, off("panic_closed"), STOPS, off("enable_closed", 0.5), BACK], UNSEEN),
        ([*GRIP, off("panic_closed"), STOPS, (1, {"panic_closed": 1, "enable_closed": 0})], UNSEEN),
        ([*THROUGH], UNSEEN),
        ([*THROUGH, BACK, on("enable_closed", 0.9), RUNS], UNSEEN),
        ([*THROUGH, BACK, on("enable_closed", 1.1), RUNS], {}),
        ([*THROUGH, BACK, *THROUGH, BACK, on("enable_closed", 0.02), off("enable_closed", 0.03)], UNSEEN),
        ([*THROUGH, BACK, *THROUGH, on("enable_closed"), BACK, RUNS], {"return": "fail"}),
    ],
)
def test_a_switch_that_stays_open_shows_the_return(tmp_path, changes, expected):
    assert not_passed(judged(tmp_path, SWITCH, RELEASED, [*LET_GO, *changes])) == expected


@pytest.mark.long
@pytest.mark.parametrize("response_time", ["100 ms", "2 s"])
def test_a_switch_that_stays_open_passes_by_hand(tmp_path, response_time):
    project = machine("enabling", ["enable_closed", "panic_closed"], ["output_on"], {"response_time": response_time})
    grip = (3, {"enable_closed": True})
    through = (3, {"enable_closed": False, "panic_closed": False})
    changes = [(1, {"panic_closed": True}), grip, (3, {"enable_closed": False})]
    changes += [grip, through, (3, {"panic_closed": True}), grip, through, (0.2, {"panic_closed": True}), (2, {})]
    outcome, person = by_hand(loaded(tmp_path, project), who=Script, changes=changes)
    assert not_passed(outcome.checks) == {}
    assert {each.state for each in person.shown[-1].steps} == {"seen"}


def both_contacts():
    return lambda now, inputs: {"out_output_on": inputs["in_enable_closed"] and inputs["in_panic_closed"]}


@pytest.mark.long
@pytest.mark.parametrize(("blocked_by", "expected"), [("controller", {"return": "fail"}), ("switch", {})])
def test_logic_that_relies_on_the_switch_passes_a_rig_only_if_that_is_declared(tmp_path, blocked_by, expected):
    project = loaded(tmp_path, held("enabling", ["enable_closed", "panic_closed"], return_blocked_by=blocked_by))
    assert not_passed(run_tests(project, mode="simulate", logic=both_contacts, log=False).tests[0].checks) == expected


@pytest.mark.long
@pytest.mark.parametrize(("stays_open", "expected"), [(True, {}), (False, {"return": "fail"})])
def test_a_rig_that_works_the_real_switch_judges_its_contact(tmp_path, stays_open, expected):
    def switch():
        awaits_release = True

        def scan(now, inputs):
            nonlocal awaits_release
            awaits_release = not inputs["in_panic_closed"] or (awaits_release and inputs["in_enable_closed"])
            contact = inputs["in_enable_closed"] and not (awaits_release and stays_open)
            return {"out_enable_closed": contact, "out_output_on": contact and inputs["in_panic_closed"]}

        return scan

    inputs = ["enable_closed", "panic_closed"]
    project = loaded(tmp_path, machine("enabling", inputs, ["output_on", "enable_closed"], {"response_time": "100 ms"}))
    assert not_passed(run_tests(project, mode="simulate", logic=switch, log=False).tests[0].checks) == expected


# An output's on-pulse

AT_REST = {"guard_clear": 1, "reset": 0, "output_on": 0}
START = [on("reset"), off("reset", 0.3), RUNS]
HELD_RESET = [on("reset"), on("guard_clear"), off("guard_clear"), off("reset"), on("guard_clear")]
DOOR = [*START, off("guard_clear"), STOPS, *HELD_RESET, (2, {})]
RESTARTS = {"restart-interlock": "fail"}


def pulses(length, count=1, pause=1.0, role="output_on"):
    return [on(role, pause), off(role, length)] * count


@pytest.mark.parametrize(
    ("test_pulse", "changes", "expected"),
    [
        ("2 ms", pulses(0.002, count=5), {}),
        ("2 ms", pulses(0.0021), RESTARTS),
        ("50 ms", pulses(0.01), {}),
        ("50 ms", pulses(0.011), RESTARTS),
        ("2 ms", pulses(0.001, count=9, pause=0.021), {}),
        ("2 ms", pulses(0.001, count=9, pause=0.019), RESTARTS),
        ("2 ms", pulses(0.001, count=9, pause=0.001), RESTARTS),
        ("2 ms", [*pulses(0.001, role="reset"), RUNS], {}),
        (None, pulses(0.001), RESTARTS),
    ],
)
def test_an_on_pulse_is_ignored_only_if_it_is_short_and_alone(tmp_path, test_pulse, changes, expected):
    checks = judged(tmp_path, stop(limits=test_pulse and {"test_pulse": test_pulse}), AT_REST, [*DOOR, *changes])
    assert not_passed(checks) == expected
    assert left_english(check.reason for check in checks) == []


def test_an_on_pulse_that_is_sampled_too_coarsely_cannot_be_told(tmp_path):
    rows = [f"{n / 100},{int(n < 100)},0,{int(n < 103 or n == 200)}" for n in range(300)]
    (tmp_path / "trace.csv").write_text("\n".join(["time,guard_clear,reset,output_on", *rows]), encoding="utf-8")
    project = write_project(tmp_path, stop(limits={"test_pulse": "2 ms"}))
    checks = judge(project, "it", tmp_path / "trace.csv", log=False).tests[0].checks
    (check,) = [check for check in checks if check.id == "restart-interlock"]
    assert check.verdict == "inconclusive"
    assert "the output's own test, sample faster" in check.reason


_LOCKED = {"guard_closed": 1, "guard_locked": 1, "standstill": 0, "unlock_request": 0, "reset": 0}


@pytest.mark.parametrize(
    ("project", "first", "role"),
    [
        (matrix({"door": ["robot"]}, {"test_pulse": "2 ms"}), {"door": 0, "reset": 0, "robot": 0}, "robot"),
        (locking({"test_pulse": "2 ms"}), {**_LOCKED, "output_on": 0, "unlock": 0}, "unlock"),
    ],
)
@pytest.mark.parametrize(("length", "fails"), [(0.001, False), (0.003, True)])
def test_the_outputs_of_other_procedures_are_covered(tmp_path, project, first, role, length, fails):
    assert ("fail" in verdicts(judged(tmp_path, project, first, pulses(length, role=role))).values()) == fails


@pytest.mark.long
def test_a_simulated_output_with_a_light_test_passes(tmp_path):
    traits = Traits(on_pulses=5, on_pulse=0.005, on_pulse_pause=0.495)
    assert not_passed(run_with(loaded(tmp_path, MACHINES["guard-feedback"]), traits).checks) == {}


# The feedback loop

TIMED = stop(["guard_clear", "feedback_closed", "reset"], {"feedback_time": "300 ms"})
NOTICED = [*START, off("output_on", 0.39)]


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [
        (NOTICED, "pass"),
        ([*NOTICED, *NOTICED], "pass"),
        ([*START, off("output_on", 0.41)], "fail"),
        ([*NOTICED, *START], "fail"),
        ([*NOTICED, on("output_on", 2), off("output_on", 0.3)], "fail"),
        ([*START, off("guard_clear", 0.1), STOPS], "inconclusive"),
        ([*START, off("feedback_closed", 0.03), off("output_on"), on("feedback_closed", 0.03)], "inconclusive"),
    ],
)
def test_a_loop_that_never_opens_must_be_noticed(tmp_path, changes, verdict):
    checks = judged(tmp_path, TIMED, {**AT_REST, "feedback_closed": 1}, changes)
    assert verdicts(checks)["feedback-stuck"] == verdict
    assert left_english(check.reason for check in checks) == []


def test_a_restart_that_an_unrecorded_reset_may_have_allowed_cannot_be_told(tmp_path):
    project = stop(["guard_clear", "feedback_closed"], {"feedback_time": "300 ms"}, restart="automatic")
    changes = [on("guard_clear"), RUNS, off("output_on", 0.3), on("output_on", 2), off("output_on", 0.3)]
    checks = judged(tmp_path, project, {"guard_clear": 0, "feedback_closed": 1, "output_on": 0}, changes)
    assert verdicts(checks)["feedback-stuck"] == "inconclusive"
    assert left_english(check.reason for check in checks) == []


def test_feedback_time_needs_the_loop(tmp_path):
    with pytest.raises(InputError, match="feedback_closed"):
        run_tests(write_project(tmp_path, stop(limits={"feedback_time": "300 ms"})), mode="simulate", log=False)
