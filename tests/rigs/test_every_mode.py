"""The matrix and the smaller safeguards against simulators that run in real time."""

import copy

import pytest

from machines import MACHINES
from machines.builders import matrix
from plcsafety import run_tests
from rigs.served import again_after_a_pause, assert_safe, behind_proxies
from support import not_passed, thorough_only

SMALL = {"in_door": ["out_robot"], "in_estop": ["out_robot", "out_belt"]}
SAFEGUARDS = ["two-hand-reset", "enabling-reset", "guard-locking", "limited-speed"]


def roomy(name):
    project = matrix(SMALL) if name == "matrix" else copy.deepcopy(MACHINES[name])
    project["tests"]["it"]["limits"] |= {"response_time": "200 ms"}
    return project


@thorough_only
@pytest.mark.parametrize("name", ["matrix", *SAFEGUARDS])
@again_after_a_pause
def test_an_armed_run_passes_and_one_who_only_watches_agrees(cli, tmp_path, name):
    with behind_proxies(tmp_path, roomy(name)) as (served, _):
        with cli.start("test", "project.yaml", "--observe", "1 h", "--no-log") as watcher:
            assert "left" in watcher.stderr.readline()
            (armed,) = run_tests(tmp_path / "project.yaml", mode="arm", log=False).tests
            watcher.terminate()
            watched = watcher.communicate()[0]
        assert_safe(served)
    assert not_passed(armed.checks) == {}, armed
    assert " fail " not in watched, watched
