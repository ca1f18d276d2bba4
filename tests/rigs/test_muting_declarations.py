"""What a test can declare about its muting: each is judged on both sides of its limit, and is bounded."""

import json

import pytest

from language.messages import left_english
from machines import MACHINES, loaded
from machines.builders import FOUR, TWO, muting
from plcsafety import run_tests, write_report
from plcsafety.errors import InputError
from rigs.exported import judge_rows
from rigs.person import by_hand
from support import codes, not_passed, write_project

LONG = {"max_muting_time": "10 s"}
EXIT = muting(limits={**LONG, "hold_time": "2 s"}, arrangement="exit-only")
GAP = muting(limits={**LONG, "sensor_gap": "500 ms"})
LAST = muting(limits=LONG, muting_ends="last-sensor")
GAP_AND_LAST = muting(limits={**LONG, "sensor_gap": "500 ms"}, muting_ends="last-sensor")
CONVEYOR = muting([*TWO, "conveyor_running"], LONG)
DOUBLE = muting(limits=LONG, override_by="double-reset")
FOUR_WITH_GAP = muting(FOUR, {**LONG, "sensor_gap": "500 ms"}, arrangement="four-parallel")

_ROLES = {"field": "curtain_clear", "out": "output_on", "belt": "conveyor_running", "reset": "reset"}
_ROLES |= {f"s{number}": f"sensor_{number}" for number in (1, 2, 3, 4)}
ENTERED = "10 s1+, 10.2 s2+, 10.4 field-"
STUCK = "10 s1+, 10.2 field-, 10.25 out-"


def rows_of(project, changes):
    """The machine runs at first. `changes` are like "1.5 s1+, 2 field-", and the last one ends the recording."""
    test = project["tests"]["it"]
    row = {
        role: int(role in ("curtain_clear", "output_on", "conveyor_running")) for role in [*test["drive"], "output_on"]
    }
    rows = [{"time": 0.0, **row}]
    for change in changes.split(", "):
        time, name = change.split()
        # With three digits, the times count as exact to 1 ms.
        rows.append(rows[-1] | {"time": round(float(time) + 0.001, 3), _ROLES[name[:-1]]: int(name[-1] == "+")})
    return [*rows, rows[-1] | {"time": round(rows[-1]["time"] + 1.0, 3)}]


@pytest.mark.parametrize(
    ("project", "changes", "fails"),
    [
        (EXIT, f"{ENTERED}, 11 s1-, 11.2 s2-, 13.05 out-", None),
        (EXIT, f"{ENTERED}, 11 s1-, 11.2 s2-, 13.15 out-", "muting-end"),
        (EXIT, f"{ENTERED}, 11 s1-, 11.5 s1+, 13.15 out-", "muting-end"),
        (EXIT, f"{ENTERED}, 11 s1-, 11.2 s2-, 11.5 field+, 12 field-, 12.5 field+", "muting-end"),
        (EXIT, f"{ENTERED}, 11 field+, 11.5 field-, 12 field+", None),
        (EXIT, f"{ENTERED}, 19.5 s1-, 20.4 out-", "muting-timeout"),
        (EXIT, f"{ENTERED}, 11 s1-, 11.05 out-", "valid-passage"),
        (EXIT, "10 s2+, 10.2 s1+, 10.4 field-", "sequence"),
        (GAP, f"{ENTERED}, 11 s1-, 11.45 s1+", None),
        (GAP, f"{ENTERED}, 11 s1-, 11.05 out-", None),
        (GAP, f"{ENTERED}, 11 s1-, 11.65 out-", "muting-end"),
        (GAP, f"{ENTERED}, 11 s1-, 11.1 s2-, 11.3 out-", "muting-end"),
        (FOUR_WITH_GAP, f"{ENTERED}, 11 s3+, 11.1 s4+, 12 s1-, 12.4 s1+", None),
        (FOUR_WITH_GAP, f"{ENTERED}, 11 s3+, 11.1 s4+, 12 s1-, 12.6 s1+", "rearm"),
        (LAST, f"{ENTERED}, 11 s1-, 14 s1+, 15 s1-, 17 s2-, 17.05 out-", None),
        (LAST, f"{ENTERED}, 11 s1-, 14 s2-, 14.15 out-", "muting-end"),
        (GAP_AND_LAST, f"{ENTERED}, 11 s1-, 14 s2-, 14.05 out-", None),
        (GAP_AND_LAST, f"{ENTERED}, 11 s1-, 11.6 s1+", "rearm"),
        (CONVEYOR, f"{ENTERED}, 15 belt-, 60 belt+, 70.05 out-", None),
        (CONVEYOR, f"{ENTERED}, 15 belt-, 60 belt+, 70.15 out-", "muting-timeout"),
        (CONVEYOR, f"{ENTERED}, 15 belt-, 16 s1-", "muting-end"),
        (DOUBLE, f"{STUCK}, 11 reset+, 11.3 reset-, 14.9 reset+, 14.95 out+, 20 reset-, 20.05 out-", None),
        (DOUBLE, f"{STUCK}, 11 reset+, 11.3 reset-, 15.1 reset+, 15.15 out+, 20 reset-, 20.05 out-", "override"),
        (DOUBLE, f"{STUCK}, 11 reset+, 11.3 reset-, 12 reset+, 12.05 out+, 20 reset-", "override"),
        (DOUBLE, f"{STUCK}, 11 reset+, 11.3 reset-, 14 reset+, 14.3 reset-, 17 reset+, 17.05 out+", None),
    ],
)
@pytest.mark.long_beyond(4)
def test_a_recording_on_either_side_of_a_limit(tmp_path, project, changes, fails):
    project = json.loads(json.dumps(project))
    del project["tests"]["it"]["observe"]["muting_lamp"]
    checks = judge_rows(tmp_path, project, rows_of(project, changes)).checks
    failed = {check.id for check in checks if check.verdict == "fail"}
    assert fails in failed if fails else not failed
    assert left_english(check.reason for check in checks) == []


@pytest.mark.parametrize(
    ("project", "place"),
    [
        (muting(arrangement="exit-only"), "hold_time"),
        (muting(limits={"hold_time": "2 s"}), "Add 'arrangement: exit-only'"),
        (muting(limits={"hold_time": "1 s", "sensor_gap": "1 s"}, arrangement="exit-only"), "sensor_gap"),
        (muting(limits={"hold_time": "1 s"}, arrangement="exit-only", direction="forward"), "four-parallel"),
        (muting([*TWO, "override"], override_by="double-reset"), "override_by"),
        (muting(TWO[:3], override_by="double-reset", restart="automatic"), "override_by"),
    ],
)
def test_a_contradiction_is_refused(tmp_path, project, place):
    with pytest.raises(InputError, match=place):
        loaded(tmp_path, project)


@pytest.mark.parametrize(
    "project",
    [muting(limits={**LONG, "hold_time": "4.1 s"}, arrangement="exit-only"), muting(limits={"sensor_gap": "3.1 s"})],
    ids=["hold_time", "sensor_gap"],
)
@pytest.mark.long
def test_a_limit_beyond_its_maximum_never_passes(tmp_path, project):
    (result,) = run_tests(loaded(tmp_path, project), mode="simulate", log=False).tests
    assert result.verdict != "pass"
    assert left_english(check.reason for check in result.checks) == []
    assert "limits" in not_passed(result.checks)


@pytest.mark.parametrize("machine", ["exit-only", "two-sensor-gap", "two-sensor-double-reset"])
@pytest.mark.long
def test_the_guided_steps_pass_a_sound_machine(tmp_path, machine):
    outcome, _ = by_hand(loaded(tmp_path, MACHINES[machine]), reaction=0.2)
    assert not_passed(outcome.checks) == {}


@pytest.mark.long
def test_what_is_not_provoked_is_named_and_leaves_the_verdict(cli, tmp_path):
    path = write_project(tmp_path, MACHINES["four-sequential-forward"])
    output = " ".join(cli("test", str(path), "--simulate").stdout.split())
    assert "Not tried: a load that backs out after muting has started." in output
    write_report(path, tmp_path / "report.html")
    assert "a load that backs out" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("machine", "is_named"), [("two-channels", True), ("two-sensor", False)])
@pytest.mark.long
def test_only_a_rule_with_such_transitions_has_the_finding(tmp_path, machine, is_named):
    project = loaded(tmp_path, MACHINES[machine])
    (result,) = run_tests(project, mode="simulate", log=False).tests
    assert (result.verdict, "not-provoked" in codes(result.findings)) == ("pass", is_named)
    assert left_english(finding.message for finding in result.findings) == []
    assert bool(by_hand(project, reaction=0.2)[0].not_provoked) == is_named
