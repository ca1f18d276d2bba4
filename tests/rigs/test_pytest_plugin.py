"""The pytest plugin, run in a pytest process of its own."""

import json
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from plcsafety import open_log
from support import environment, example, on_free_ports, write_project

OWN_TESTS = """
import pytest

def start(rig):
    rig.set("estop_1", True)
    rig.set("estop_2", True)
    rig.wait("200 ms")
    rig.set("reset_button", True)
    rig.wait("300 ms")
    rig.set("reset_button", False)
    rig.wait_for("contactors_on", True)

@pytest.mark.parametrize("limit", ["100 ms", "1 ms"])
def test_stop(plcsafety_rig, plcsafety_project, limit):
    assert plcsafety_project.name == "Machining cell"
    start(plcsafety_rig)
    opened = plcsafety_rig.set("estop_1", False)
    dropped = plcsafety_rig.wait_for("contactors_on", False)
    plcsafety_rig.assert_within(opened, dropped, limit)

def test_no_safe_value(plcsafety_rig):
    with pytest.raises(Exception, match="no 'safe' value"):
        plcsafety_rig.set("lamp", True)
"""


def run_pytest(folder, *arguments):
    command = [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", "--junitxml", "junit.xml", *arguments]
    result = subprocess.run(command, cwd=folder, env=environment(), capture_output=True, text=True)
    cases = ElementTree.parse(folder / "junit.xml").iter("testcase") if (folder / "junit.xml").exists() else ()
    return result, {case.get("name"): case for case in cases}


def not_passed(cases):
    return {name for name, case in cases.items() if any(child.tag in ("failure", "error", "skipped") for child in case)}


@pytest.mark.parametrize("workers", [[], ["-n", "2"]])
@pytest.mark.long
def test_functions_and_tests_are_items(examples, workers):
    result, cases = run_pytest(examples, "--plcsafety-project", "demo.yaml", "--plcsafety-mode", "simulate", *workers)
    assert (result.returncode, len(cases), not_passed(cases)) == (0, 8, set()), result.stdout
    properties = {p.get("name"): p.get("value") for p in cases["test[infeed_muting]"].iter("property")}
    assert 0 < json.loads(properties["unmuted-stop.measured"])[1] <= 0.1
    log = open_log(examples / "demo.yaml")
    assert (log.verify().intact, {row["evidence"] for row in log.summaries()}, log.count()) == (True, {"simulated"}, 4)


@pytest.mark.parametrize(
    ("fault", "failing"),
    [
        ("weak-brake", {"test[loading_stop]"}),
        ("link-drops", {"test[infeed_muting]", "test[loading_stop]", "test[emergency_stop]", "test[zones]"}),
    ],
)
@pytest.mark.long
def test_fail_and_inconclusive_are_red(examples, fault, failing):
    arguments = [
        "--plcsafety-project",
        "demo.yaml",
        "--plcsafety-mode",
        "simulate",
        "--plcsafety-fault",
        fault,
        "--plcsafety-no-log",
    ]
    result, cases = run_pytest(examples, *arguments)
    assert (result.returncode, not_passed(cases)) == (1, failing)
    assert not (examples / "demo.records.sqlite").exists()


@pytest.mark.parametrize("mode", [[], ["--plcsafety-mode", "arm"]])
def test_a_missing_rig_is_red(tmp_path, mode):
    write_project(tmp_path, on_free_ports(example("demo.yaml")))
    (tmp_path / "test_own.py").write_text(OWN_TESTS)
    result, cases = run_pytest(tmp_path, "--plcsafety-project", "project.yaml", *mode)
    assert result.returncode == 1
    assert not_passed(cases) == {name for name in cases if mode or not name.startswith("assess")}
    assert ("refused" if mode else "no rig") in result.stdout


def test_a_users_own_rig_tests(examples):
    (examples / "test_own.py").write_text(OWN_TESTS)
    result, cases = run_pytest(
        examples, "--plcsafety-project", "demo.yaml", "--plcsafety-mode", "simulate", "-m", "not plcsafety"
    )
    assert (len(cases), not_passed(cases)) == (3, {"test_stop[1 ms]"}), result.stdout
    assert "response.measured" in {p.get("name") for p in cases["test_stop[100 ms]"].iter("property")}
    assert [row["verdict"] for row in open_log(examples / "demo.yaml").summaries()] == ["pass", "fail", "pass"]


def test_a_broken_project_is_a_usage_error(tmp_path):
    write_project(tmp_path, "plcsafety: 1\nnme: x\n")
    result, _ = run_pytest(tmp_path, "--plcsafety-project", "project.yaml", "--plcsafety-mode", "simulate")
    assert result.returncode == 4 and "project.yaml:2" in result.stderr


def test_until_it_is_asked_for_it_imports_nothing_heavy(tmp_path):
    heavy = ("numpy", "pydantic", "yaml", "snap7", "pymodbus", "typer", "plcsafety.project")
    check = "import sys\ndef test_light():\n    assert 'plcsafety_rigs.pytest_plugin' in sys.modules\n"
    check += f"    assert not [m for m in {heavy} if m in sys.modules]\n"
    (tmp_path / "test_light.py").write_text(check)
    result, cases = run_pytest(tmp_path)
    assert (result.returncode, list(cases)) == (0, ["test_light"]), result.stdout
