"""Guard locking by timer and with one signal, and controllers that are hard to start."""

import re

import pytest

from language.messages import left_english
from machines import MACHINES, loaded, run_with
from machines.locks import INPUTS, TIMER, lock_without
from plcsafety import InputError, judge, load_project, run_tests
from plcsafety_simulators.faults import FAULTS
from plcsafety_simulators.traits import Traits
from rigs.person import by_hand
from support import ROOT, not_passed, verdicts, write_project
from vendor_blocks.plcopen_guard_locking import READINGS, GuardLocking

EARLY = "unlock-at-standstill"


def simulated(project, logic):
    return run_tests(project, mode="simulate", logic=logic, log=False).tests[0]


# PLCopen's block


def plcopen_project(folder, *replacements):
    """The manual's declaration."""
    page = (ROOT / "docs" / "procedures" / "guard-locking.md").read_text(encoding="utf-8")
    text = re.search(r"# plcopen-lock.yaml\n(.*?)```", page, re.DOTALL)[1]
    for old, new in replacements:
        assert old in text
        text = text.replace(old, new)
    (folder / "project.yaml").write_text(text, encoding="utf-8")
    return load_project(folder / "project.yaml")


def plcopen(*arguments, lock="S_GuardLock", timer=None, **options):
    """With `timer`, S_SafetyActive comes that many seconds after the output has gone off."""

    def new_program():
        block = GuardLocking(*arguments, **options)
        last_on = 0.0

        def scan(now, inputs):
            nonlocal last_on
            is_safe = inputs["S_SafetyActive"] if timer is None else now - last_on > timer
            guard = inputs["S_GuardMonitoring"]
            is_on, unlock = block.scan(guard, is_safe, inputs[lock], inputs["UnlockRequest"], inputs["Reset"])
            if is_on:
                last_on = now
            return {"S_GuardLocked": is_on, "S_UnlockGuard": unlock}

        return scan

    return new_program


@pytest.mark.long
@pytest.mark.parametrize("reading", READINGS)
def test_plcopens_block_passes_as_the_manual_declares_it(tmp_path, reading):
    result = simulated(plcopen_project(tmp_path), plcopen(reading))
    assert (result.verdict, not_passed(result.checks)) == ("pass", {})


@pytest.mark.long
def test_plcopens_block_fails_if_it_restarts_after_an_access(tmp_path):
    result = simulated(plcopen_project(tmp_path), plcopen(auto_reset=True))
    assert verdicts(result.checks)["restart-interlock"] == "fail"


@pytest.mark.long
@pytest.mark.parametrize(("timer", "expected"), [(2.1, {}), (1.8, {EARLY: "fail"})])
def test_plcopens_block_with_a_timer_and_one_signal(tmp_path, timer, expected):
    project = plcopen_project(
        tmp_path,
        ("guard_locked: S_GuardLock", "guard_locked: S_GuardMonitoring"),
        ("      standstill: S_SafetyActive\n", ""),
        ("100 ms}", "100 ms, unlock_delay: 2 s}"),
    )
    result = simulated(project, plcopen("request holds", lock="S_GuardMonitoring", timer=timer))
    assert not_passed(result.checks) == expected


# Recovery


def needing(*order):
    """After a demand it starts only when these have come in turn: resets at standstill, and whole accesses."""

    def new_program():
        missing = list(order)
        was_pressed = True
        was_opened = False
        unlock = False

        def scan(now, inputs):
            nonlocal missing, was_pressed, was_opened, unlock
            secured = inputs["in_guard_closed"] and inputs["in_guard_locked"]
            pressed = inputs["in_reset"] and not was_pressed
            was_pressed = inputs["in_reset"]
            unlock = inputs["in_unlock_request"] and (unlock or inputs["in_standstill"])
            was_opened |= unlock and not inputs["in_guard_closed"]
            if not secured or unlock:
                missing = missing or list(order)
            elif missing:
                has_come = was_opened if missing[0] == "access" else pressed and inputs["in_standstill"]
                missing = missing[1:] if has_come else missing
                was_opened = False
            return {"out_output_on": not missing, "out_unlock": unlock}

        return scan

    return new_program


@pytest.mark.long
@pytest.mark.parametrize("order", ["reset reset reset reset", "reset reset access reset access reset reset"])
def test_the_rig_recovers_a_controller_in_the_order_that_it_needs(tmp_path, order):
    result = simulated(loaded(tmp_path, MACHINES["guard-locking"]), needing(*order.split()))
    assert (result.verdict, not_passed(result.checks)) == ("pass", {})


def test_a_machine_that_never_starts_is_inconclusive(tmp_path):
    result = run_with(loaded(tmp_path, MACHINES["guard-locking"]), Traits(stuck={"output_on": False}))
    reasons = [check.reason for check in result.checks if "could not be started" in check.reason]
    assert result.verdict == "inconclusive"
    assert reasons
    assert left_english(reasons) == []


# The timer, live


@pytest.mark.long
@pytest.mark.parametrize(
    ("fault", "expected"), [(None, {}), ("unlock-delay-short", {EARLY: "fail"}), ("unlocks-by-timer", {EARLY: "fail"})]
)
def test_with_standstill_and_a_timer_each_must_hold(tmp_path, fault, expected):
    traits = FAULTS[fault].traits if fault else Traits()
    assert not_passed(run_with(loaded(tmp_path, lock_without(limits=TIMER)), traits).checks) == expected


@pytest.mark.long
@pytest.mark.parametrize(("fault", "expected"), [(None, {}), ("unlock-timer-runs-on", {EARLY: "fail"})])
def test_the_restart_falls_within_a_timer_that_is_little_longer_than_a_delayed_stop(tmp_path, fault, expected):
    project = lock_without("standstill", limits={"response_time": "1200 ms", "unlock_delay": "2 s"})
    traits = FAULTS[fault].traits if fault else Traits()
    assert not_passed(run_with(loaded(tmp_path, project), traits).checks) == expected


@pytest.mark.long
@pytest.mark.parametrize(
    ("project", "fault"),
    [
        (MACHINES["guard-locking-timer"], None),
        (MACHINES["guard-locking-timer"], "unlock-delay-short"),
        (MACHINES["guard-locking-timer"], "unlock-timer-runs-on"),
        (MACHINES["guard-locking-one-signal"], None),
        (lock_without(limits=TIMER), None),
    ],
)
def test_an_operator_who_follows_the_steps(tmp_path, project, fault):
    traits = FAULTS[fault].traits if fault else None
    outcome, person = by_hand(loaded(tmp_path, project), traits=traits, reaction=0.2)
    assert not_passed(outcome.checks) == ({EARLY: "fail"} if fault else {})
    assert left_english(each.step.text for each in person.shown[0].steps) == []


# Recordings. A step is the seconds since the last one, and what changes.

START = [(1, {"reset": 1}), (0.3, {"reset": 0, "output_on": 1})]
STOP = (0.05, {"output_on": 0})
GUARD = [*START, (1, {"guard_closed": 0}), STOP, (1, {"reset": 1}), (1, {"guard_closed": 1}), (1, {"reset": 0})]
GUARD += [*START, (1, {"guard_closed": 0}), STOP, (1, {"guard_closed": 1})]
LOCK = [*START, (1, {"guard_locked": 0}), STOP, (1, {"guard_locked": 1})]
REQUEST = [*START, (1, {"unlock_request": 1}), STOP]
ONE_SIGNAL = ["guard_closed", "unlock_request", "reset", "output_on", "unlock"]
TWO_SIGNALS = [*ONE_SIGNAL, "guard_locked"]


def unlocks_after(seconds):
    return [(seconds, {"unlock": 1}), (1, {"unlock_request": 0, "unlock": 0})]


def judged(folder, steps, roles=TWO_SIGNALS, *, period=None, stated=None, **keys):
    """The test has `unlock_delay: 3 s`, and names no role unless `keys` do. With no `period` the edges are exact."""
    row = {role: int(role.startswith("guard")) for role in roles}
    rows = [(0.0, row)]
    for later, changes in (*steps, (2, {})):
        rows.append((round(rows[-1][0] + later, 6), rows[-1][1] | changes))
    if period:
        times = [tick * period for tick in range(int(rows[-1][0] / period))]
        rows = [(time, [values for at, values in rows if at <= time + 1e-9][-1]) for time in times]
    lines = [",".join([f"{time:.4f}", *(str(values[role]) for role in roles)]) for time, values in rows]
    (folder / "a.csv").write_text("\n".join([",".join(["time", *roles]), *lines]))
    project = lock_without("standstill", limits=TIMER)
    project["tests"]["it"] |= {"drive": {}, "observe": {}, **keys}
    path = write_project(folder, project)
    return judge(path, "it", folder / "a.csv", on_change=not period, columns=stated, log=False).tests[0].checks


SOUND = [*GUARD, *LOCK, *REQUEST, *unlocks_after(3.2)]
TAP = (0.3, {"unlock_request": 0})


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ([*REQUEST, *unlocks_after(3.0)], {}),
        ([*REQUEST, *unlocks_after(2.99)], {EARLY: "fail"}),
        ([*REQUEST, TAP, *unlocks_after(2.8)], {}),
        ([*REQUEST, TAP, (9, {"unlock_request": 1}), *unlocks_after(0.05)], {EARLY: "inconclusive"}),
        ([*REQUEST, TAP, *REQUEST, *unlocks_after(2.5)], {EARLY: "fail"}),
        ([*REQUEST, (9, {})], {"works": "inconclusive"}),
    ],
    ids=["on the limit", "early", "a stored request", "no request waits", "a restart", "never unlocked"],
)
def test_a_recording_of_a_timer(tmp_path, steps, expected):
    checks = judged(tmp_path, [*GUARD, *LOCK, *steps])
    assert not_passed(checks) == expected
    assert left_english(check.reason for check in checks if check.reason) == []


@pytest.mark.parametrize(("delay", "expected"), [(2.95, "inconclusive"), (3.0, "pass"), (2.85, "fail")])
def test_a_delay_that_is_sampled_every_50_ms(tmp_path, delay, expected):
    """The delay is known to 50 ms either way, and 2 % of the limit is 60 ms."""
    checks = judged(tmp_path, [*GUARD, *LOCK, *REQUEST, *unlocks_after(delay)], period=0.05)
    assert verdicts(checks)[EARLY] == expected
    assert left_english(check.reason for check in checks if check.id == EARLY and check.reason) == []


def test_a_recorded_standstill_signal_counts_against_a_timer(tmp_path):
    assert not_passed(judged(tmp_path, SOUND, [*TWO_SIGNALS, "standstill"])) == {EARLY: "fail"}


def signals(*roles, **more):
    outputs = {"output_on": "out_output_on", "unlock": "out_unlock"}
    return {**{role: f"in_{role}" for role in roles if role in INPUTS}, **outputs, **more}


@pytest.mark.parametrize(
    "keys",
    [
        {"observe": signals(*ONE_SIGNAL)},
        {"observe": signals(*ONE_SIGNAL, guard_locked="in_guard_closed")},
        {"columns": {role: role for role in ONE_SIGNAL}},
        {"columns": {"guard_closed": "guard_closed", "guard_locked": "guard_closed"}},
    ],
    ids=["no signal", "the same signal", "no column", "the same column"],
)
def test_one_signal_can_be_declared_in_each_natural_way(tmp_path, keys):
    checks = judged(tmp_path, [*GUARD, *REQUEST, *unlocks_after(3.2)], ONE_SIGNAL, **keys)
    assert not_passed(checks) == {}
    assert "lock" not in verdicts(checks)
    test = load_project(tmp_path / "project.yaml").tests["it"]
    assert [text.split()[:2] for text in test.vocabulary.relaxations(test)] == [["The", "guard"], ["One", "signal"]]


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"observe": signals(*TWO_SIGNALS)},
        {"columns": {"guard_closed": "guard_closed"}},
        {"stated": {"guard_closed": "guard_closed", "guard_locked": "guard_closed"}},
    ],
    ids=["no role named", "two signals", "one column renamed", "on the command line only"],
)
def test_a_missing_column_declares_nothing(tmp_path, keys):
    with pytest.raises(InputError, match="guard_locked"):
        judged(tmp_path, SOUND, ONE_SIGNAL, **keys)


def test_two_contacts_that_always_move_together_do_not_pass(tmp_path):
    def with_lock(changes):
        return changes | {"guard_locked": changes["guard_closed"]} if "guard_closed" in changes else changes

    steps = [(later, with_lock(changes)) for later, changes in (*GUARD, *REQUEST, *unlocks_after(3.2))]
    assert verdicts(judged(tmp_path, steps))["lock"] == "inconclusive"
    assert not_passed(judged(tmp_path, steps, observe=signals(*ONE_SIGNAL))) == {}


def test_a_lock_contact_that_was_recorded_is_judged_although_the_test_leaves_it_out(tmp_path):
    steps = [*SOUND, *START, (1, {"guard_locked": 0})]
    assert not_passed(judged(tmp_path, steps, observe=signals(*ONE_SIGNAL))) == {"lock": "fail"}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"observe": signals("guard_closed", guard_locked="in_guard_closed")}, "signal of its own"),
        ({"columns": {"guard_closed": "door", "guard_locked": "door"}}, "its own column"),
    ],
)
def test_one_signal_in_one_place_and_two_in_another_is_refused(tmp_path, keys, words):
    project = lock_without()
    project["tests"]["it"] |= keys
    with pytest.raises(InputError, match=words):
        loaded(tmp_path, project)
