"""The user's own logic under the rig, through the command, the library and the pytest plugin."""

import subprocess
import sys

import pytest

from machines import loaded
from machines.builders import stop
from plcsafety import open_log, run_tests
from support import environment, not_passed, write_project

LOGIC = """
def make(bug=None):
    state = {"on": False, "reset": True, "demands": 0, "clear": True}

    def scan(now, inputs):
        clear, reset = inputs["in_guard_clear"], inputs["in_reset"]
        state["demands"] += state["clear"] and not clear
        first_time = bug == "first" and state["demands"] <= 1
        state["on"] = clear and (state["on"] or first_time or (reset and not state["reset"]))
        state.update(reset=reset, clear=clear)
        return {"out_output_on": state["on"] / (now < 3 or bug != "raises")}

    return scan


def starts_at_first():
    return make("first")


def raises():
    return make("raises")
"""


@pytest.fixture
def project(tmp_path):
    (tmp_path / "logic.py").write_text(LOGIC)
    return write_project(tmp_path, stop())


def test_correct_logic_passes_and_is_logged_as_simulated(cli, project):
    (result,) = cli.json("test", project, "--simulate", "--logic", "logic.py:make", "--explore", 50)["tests"]
    assert (result["verdict"], result["evidence"]) == ("pass", "simulated")


def test_a_first_start_without_reset_fails(cli, project):
    (result,) = cli.json("test", project, "--simulate", "--logic", "logic.py:starts_at_first", exit=1)["tests"]
    assert not_passed(result["checks"]) == {"restart-interlock": "fail"}


def test_an_exception_is_inconclusive_with_its_traceback(project):
    names = {}
    exec(compile(LOGIC, "logic.py", "exec"), names)
    (result,) = run_tests(project, mode="simulate", logic=names["raises"]).tests
    assert result.verdict == "inconclusive"
    assert 'File "logic.py", line 11' in result.aborted and "ZeroDivisionError" in result.aborted


def test_the_logic_is_created_for_each_test_and_scanned_every_10_ms(tmp_path):
    project = stop(["guard_clear"], restart="automatic")
    times = []
    project["tests"]["again"] = project["tests"]["it"]

    def factory():
        times.append([])
        return lambda now, inputs: times[-1].append(now) or {"out_output_on": inputs["in_guard_clear"]}

    assert run_tests(loaded(tmp_path, project), mode="simulate", logic=factory).verdict == "pass"
    assert len(times) == 2 and times[0] == times[1] == [tick / 100 for tick in range(len(times[0]))]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--simulate", "--logic", "logic.py"], "logic.py:make"),
        (["--simulate", "--logic", "logic.py:mak"], "Did you mean 'make'"),
        (["--simulate", "--logic", "none.py:make"], "no such file"),
        (["--arm", "--logic", "logic.py:make"], "--simulate"),
    ],
)
def test_logic_that_cannot_be_used_is_refused(cli, project, arguments, words):
    assert words in cli.refused("test", project, *arguments)


@pytest.mark.parametrize(("name", "code"), [("make", 0), ("starts_at_first", 1)])
def test_the_pytest_plugin_takes_logic(project, name, code):
    options = [
        "--plcsafety-project",
        project.name,
        "--plcsafety-mode=simulate",
        "--plcsafety-logic",
        f"logic.py:{name}",
    ]
    run = subprocess.run(
        [sys.executable, "-m", "pytest", *options],
        cwd=project.parent,
        env=environment(),
        capture_output=True,
        text=True,
    )
    assert run.returncode == code, run.stdout + run.stderr
    assert ("restart-interlock" in run.stdout) == bool(code)


def test_exploring_is_seeded_and_adds_its_steps(tmp_path):
    project = loaded(tmp_path, stop())
    for options in ({}, {"explore": 100}, {"explore": 100}, {"explore": 100, "seed": 2}):
        assert run_tests(project, mode="simulate", **options).verdict == "pass"
    plain, first, again, other = (open_log(project).trace(number).channels["reset"].since for number in (1, 2, 3, 4))
    assert len(first) > len(plain) + 20
    assert list(first) == list(again) != list(other)
