"""Every sound machine passes, every fault is caught by the check that the catalogue names, and no check is idle."""

import tempfile

import pytest

from language.messages import left_english
from machines import MACHINES, loaded, run_with
from plcsafety import assess, run_tests
from plcsafety_rigs.procedures.specs import BUILT_IN
from plcsafety_simulators.faults import FAULTS
from plcsafety_simulators.traits import Traits
from support import EXAMPLES, THOROUGH, codes, not_passed, verdicts

SOUND = {
    "plain": Traits(),
    "plcopen": Traits(locks_out=True, timer_starts="first sensor", restart_edge="rising"),
    "1 ms scans, short timers": Traits(scan_cycle=0.01, discrepancy_time=0.9, max_muting_time=0.9),
    "sluggish": Traits(scan_cycle=0.15, response_time=0.6, start_delay=0.4, stop_time=0.8),
}


def _pairs():
    """Each fault on the first machine of each procedure that shows it, or if asked on all."""
    with tempfile.TemporaryDirectory() as folder:
        tests = {name: loaded(folder, project).tests["it"] for name, project in MACHINES.items()}
    pairs = []
    for fault in FAULTS.values():
        for procedure in fault.scope.procedures:
            first, *others = (n for n, test in tests.items() if test.procedure == procedure and fault.shows_in(test))
            pairs += [(fault.name, name) for name in (first, *others * THOROUGH)]
    return pairs


PAIRS = _pairs()


@pytest.mark.parametrize("build", SOUND)
@pytest.mark.parametrize("machine", MACHINES)
@pytest.mark.long_beyond(8)
def test_a_sound_machine_passes(tmp_path, machine, build):
    if machine.startswith("four") and build not in ("plain", "plcopen") and not THOROUGH:
        pytest.skip("it is slow; set PLCSAFETY_THOROUGH=1")
    result = run_with(loaded(tmp_path, MACHINES[machine]), SOUND[build])
    assert [check for check in result.checks if check.verdict != "pass"] == []
    assert result.verdict == "pass"


@pytest.mark.parametrize(("fault", "machine"), PAIRS)
@pytest.mark.long_beyond(12)
def test_a_fault_is_caught_by_the_check_it_names(tmp_path, fault, machine):
    project = loaded(tmp_path, MACHINES[machine])
    (result,) = run_tests(project, mode="simulate", fault=fault, log=False).tests
    check = FAULTS[fault].check_for(project.tests["it"].procedure)
    assert verdicts(result.checks)[check] == FAULTS[fault].verdict, not_passed(result.checks)
    assert result.verdict == FAULTS[fault].verdict
    failed = [check for check in result.checks if check.verdict == "fail"]
    assert left_english(text for check in failed for text in (check.reason, *check.sequence)) == []


@pytest.mark.parametrize("fault", [name for name, fault in FAULTS.items() if not fault.scope.procedures])
def test_a_device_fault_is_found_live_and_spoils_a_test(fault):
    assessment = assess(EXAMPLES / "demo.yaml", simulate=True, fault=fault)
    assert FAULTS[fault].caught_by[0] in codes(assessment.findings)
    assert assessment.verdict == FAULTS[fault].verdict
    run = run_tests(EXAMPLES / "demo.yaml", ["emergency_stop"], mode="simulate", fault=fault, log=False)
    assert run.verdict == "inconclusive"


def test_every_check_is_tripped_by_some_fault():
    tripped = {
        (procedure, FAULTS[fault].check_for(procedure))
        for fault, machine in PAIRS
        for procedure in [MACHINES[machine]["tests"]["it"]["procedure"]]
        if FAULTS[fault].verdict == "fail"
    }
    checks = {(procedure, check) for procedure, vocabulary in BUILT_IN.items() for check in vocabulary.checks}
    never_failing = {each for each in checks if each[1] == "works"} | {("limited_speed", "short-demand")}
    assert tripped == checks - never_failing


def test_every_fault_is_in_the_matrix():
    assert {fault for fault, _ in PAIRS} == {name for name, fault in FAULTS.items() if fault.scope.procedures}
    assert len(FAULTS) >= 30
    assert {fault.kind for fault in FAULTS.values()} == {"logic", "wiring", "timing", "modules", "communication"}
