"""Declared response times beside the measured one, and in the safety distance."""

import pytest

from machines.builders import stop
from plcsafety import judge, write_report
from support import write_project

# 40 ms are measured, and 50 ms run down. With 14 mm, S = 2000 mm/s × T.
ROWS = "time,guard_clear,output_on\n0.000,1,1\n1.003,0,1\n1.043,0,0\n3.001,0,0\n"


def cell(read_from, **more):
    distance = {"resolution": 14, "installed": 250, "run_down_time": "50 ms"}
    project = stop(["guard_clear"], restart="automatic", distance=distance, **more)
    project["signals"]["out_output_on"] = read_from
    times = {"curtain": 15, "f_di": 7, "cpu": 20, "f_dq": 3, "K1": 10, "K2": 25}
    project["parts"] = {name: {"pfh": "1e-9", "sil": 3, "response_time": f"{ms} ms"} for name, ms in times.items()}
    for slot, name in enumerate(("cpu", "f_di", "f_dq"), 1):
        project["parts"][name]["at"] = {"device": "plc", "slot": slot}
    project["parts"]["cable"] = {"pfh": "1e-9", "sil": 3}
    project["subsystems"] = {"contactors": {"architecture": "1oo2", "channels": ["K1", "K2"]}}
    project["functions"]["SF"]["chain"] = ["curtain", "cable", "f_di", "cpu", "f_dq", "contactors"]
    return project


WIRE = {"device": "rig", "address": "discrete 0"}
IMAGE = {"device": "plc", "address": "Q 0.0"}


@pytest.mark.parametrize(
    ("project", "outside", "verdict"),
    [
        (cell(WIRE), 15 + 25, "fail"),
        (cell(IMAGE), 15 + 3 + 25, "fail"),
        (cell(WIRE, covers=["K1", "K2"]), 15, "pass"),
        (cell(WIRE, covers=["K2"]), 15 + 10, "pass"),
    ],
)
def test_parts_outside_the_measurement_lengthen_the_distance(tmp_path, project, outside, verdict):
    (tmp_path / "a.csv").write_text(ROWS)
    path = write_project(tmp_path, project)
    (result,) = judge(path, "it", tmp_path / "a.csv", on_change=True).tests
    (declared,) = result.to_json()["declared"]
    check = result.checks[-1]
    assert (declared["total"], declared["outside"], declared["silent"]) == (0.07, outside / 1000, ["cable"])
    assert (check.verdict, check.figures["required_distance"]) == (verdict, 2 * (40 + 50 + outside))


def test_the_terminal_and_the_report_show_both_times(cli, tmp_path):
    project = cell(WIRE)
    del project["subsystems"]
    project["functions"]["SF"]["chain"] = ["curtain", "cpu"]
    path = write_project(tmp_path, project)
    screen = cli("test", path, "--simulate").stdout
    write_report(path, tmp_path / "r.html")
    for text in (screen, (tmp_path / "r.html").read_text(encoding="utf-8")):
        assert "SF declares 35 ms. Measured: at most" in text and "outside the measurement (curtain)" in text


def test_a_part_is_not_covered_by_the_module_beside_it(tmp_path):
    project = cell(WIRE)
    project["subsystems"]["input"] = {"channels": [["curtain", "f_di"]]}
    project["functions"]["SF"]["chain"] = ["input", "cpu", "contactors", "f_dq"]
    (tmp_path / "a.csv").write_text(ROWS)
    (result,) = judge(write_project(tmp_path, project), "it", tmp_path / "a.csv", on_change=True).tests
    assert result.declared[0].outside_parts == ["curtain", "K1", "K2"]
