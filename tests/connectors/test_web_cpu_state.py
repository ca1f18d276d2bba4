"""A CPU that stops, or is not in safety mode, while its signals are recorded."""

import pytest

from connectors.web import password  # noqa: F401
from plcsafety import due, judge, run_tests, watch, write_report
from support import codes, not_passed, write_project
from web_wire import WebCpu


def project(folder, cpu):
    cpu.tags = {'"door"': True, '"K1"': True}
    observe = {"guard_clear": "door", "output_on": "K1"}
    test = {"procedure": "stop", "function": "SF", "restart": "automatic", "limits": {"response_time": "1 s"}}
    content = {
        "devices": {"plc": cpu.device()},
        "signals": {name: {"device": "plc", "tag": f'"{name}"'} for name in observe.values()},
        "parts": {"all": {"pfh": "5e-8", "sil": 3}},
        "functions": {"SF": {"requires": "SIL 2", "chain": ["all"]}},
        "tests": {"it": {**test, "observe": observe}},
    }
    return write_project(folder, content)


def stops_once_read(cpu):
    cpu.canned["Plc.ReadOperatingMode"] = lambda _: "stop" if cpu.calls("PlcProgram.Read") else "run"


def leaves_safety_mode(cpu):
    cpu.nodes[49]["mode"] = "disabled"


@pytest.mark.parametrize(("spoil", "code"), [(stops_once_read, "cpu-stop"), (leaves_safety_mode, "safety-mode-off")])
def test_a_recording_of_it_is_no_evidence(tmp_path, spoil, code):
    with WebCpu() as cpu:
        path = project(tmp_path, cpu)
        watch(path, duration=0.3, output=tmp_path / "sound.csv")
        cpu.requests.clear()
        spoil(cpu)
        assert code in codes(watch(path, duration=0.3, output=tmp_path / "run.csv").findings)
    assert "installation" not in not_passed(judge(path, "it", tmp_path / "sound.csv").tests[0].checks)
    assert not_passed(judge(path, "it", tmp_path / "run.csv").tests[0].checks)["installation"] == "inconclusive"


def test_a_run_asks_again_at_its_end(tmp_path):
    with WebCpu() as cpu:
        stops_once_read(cpu)
        (result,) = run_tests(project(tmp_path, cpu), mode="observe", duration=0.3).tests
    assert "cpu-stop" in result.checks[-1].reason and result.checks[-1].id == "installation"


def _another_serial(cpu):
    def identity(params):
        reply = cpu.usual("Modules.ReadIdentificationMaintenance", params)
        return {"data": reply["data"] | {"serial_number": "S 2"}}

    cpu.canned["Modules.ReadIdentificationMaintenance"] = identity


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (leaves_safety_mode, "safety mode off"),
        (lambda cpu: cpu.nodes[49].update(signature="1234"), "another signature"),
        (_another_serial, "another serial number"),
    ],
)
def test_a_later_reading_invalidates_a_pass(tmp_path, spoil, words):
    (tmp_path / "a.csv").write_text("time,door,K1\n0.000,1,1\n3,0,1\n3.02,0,0\n6,1,1\n9,0,1\n9.02,0,0\n12,0,0")
    with WebCpu() as cpu:
        path = project(tmp_path, cpu)
        run_tests(path, mode="observe", duration=0.1)
        judge(path, "it", tmp_path / "a.csv", on_change=True)
        run_tests(path, mode="observe", duration=0.1)
        assert due(path, live=True).verdict == "ok"
        spoil(cpu)
        assert words in due(path, live=True).tests[0].reason
        assert write_report(path, tmp_path / "report.html", live=True).schedule.tests[0].status == "invalidated"
        assert due(path).verdict == "ok"
        run_tests(path, mode="observe", duration=0.1)
    (test,) = due(path).tests
    assert test.status == "invalidated" and f"record 4 shows {words}" in test.reason
    write_report(path, tmp_path / "later.html")
    for report in ("report.html", "later.html"):
        section = (tmp_path / report).read_text(encoding="utf-8").partition("Changes since")[2].partition("<h2")[0]
        assert ("00001234" in section, "S 2" in section) == ("signature" in words, "serial" in words)


def test_new_firmware_and_another_module_are_listed_and_leave_the_machine_in_doubt(tmp_path):
    (tmp_path / "a.csv").write_text("time,door,K1\n0.000,1,1\n3,0,1\n3.02,0,0\n6,1,1\n9,0,1\n9.02,0,0\n12,0,0")

    def report_after(change):
        def identity(params):
            return {"data": cpu.usual("Modules.ReadIdentificationMaintenance", params)["data"] | change}

        cpu.canned["Modules.ReadIdentificationMaintenance"] = identity
        write_report(path, tmp_path / "report.html", live=True)
        page = (tmp_path / "report.html").read_text(encoding="utf-8")
        fitness = page.partition("Is the machine fit?")[2].partition("Is every function")[0]
        return fitness, page.partition("Changes since")[2].partition("<h2")[0]

    with WebCpu() as cpu:
        path = project(tmp_path, cpu)
        run_tests(path, mode="observe", duration=0.1)
        judge(path, "it", tmp_path / "a.csv", on_change=True)
        assert "None was found" in report_after({})[1]
        revision = {"type": "V", "major": 7, "minor": 8, "patch": 9}
        for change, words in (
            ({"software_revision": revision}, (": firmware", "V7.8.9")),
            ({"order_number": "6ES7 136-6DB00-0CA0"}, (": module", "6DB00")),
        ):
            fitness, section = report_after(change)
            assert "Yes" not in fitness and all(each in section for each in words)
            assert "Since the last real run" in (tmp_path / "report.html").read_text(encoding="utf-8")
