"""`assess --live` on the example cell, against a device that shares no code with the product."""

import struct
from contextlib import contextmanager
from datetime import date, timedelta

import pytest

from plcsafety import assess
from support import codes, example, free_port, write_project
from wire import S7Device, cpu_lists, status_block

F_DI = "6ES7 136-6BA00-0CA0"
F_DQ = "6ES7 136-6DB00-0CA0"
SOUND = [(1, 1, F_DI, 1, 0), (1, 2, F_DQ, 1, 0)]


@contextmanager
def cell(tmp_path, modules=SOUND, db20=b"\0", mode=8, beating=9900, change=lambda project: None, block=None):
    areas = {(0x84, 9900): status_block(modules, **(block or {})), (0x84, 20): bytearray(db20)}
    with S7Device(cpu_lists(mode=mode), areas, beating=beating) as plc:
        project = example("cell.yaml")
        project["devices"]["plc"]["port"] = plc.port
        project["parts"]["relay"] = {"pfh": "1e-9", "sil": 3, "at": {"device": "plc", "slot": 1}}
        project["functions"]["cpu_only"] = {"requires": "SIL 3", "chain": ["cpu"]}
        change(project)
        yield write_project(tmp_path, project)


@pytest.mark.parametrize(
    ("trouble", "code", "with_modules", "cpu_only"),
    [
        ({}, None, "met", "met"),
        ({"modules": [(1, 1, "6ES7 131-6BH01-0BA0", 1, 0), SOUND[1]]}, "module-mismatch", "not-met", "met"),
        ({"modules": [(1, 1, "6ES7 136-6BA01-0CA0", 1, 0), SOUND[1]]}, "module-mismatch", "not-met", "met"),
        ({"modules": SOUND[1:]}, "module-missing", "not-met", "met"),
        ({"modules": [(1, 1, F_DI, 0, 0), SOUND[1]]}, "module-missing", "not-met", "met"),
        ({"modules": [(1, 1, F_DI, 3, 0), SOUND[1]]}, "module-fault", "not-met", "met"),
        ({"modules": [(1, 1, F_DI, 9, 0), SOUND[1]]}, "module-fault", "not-met", "met"),
        ({"modules": [(1, 1, "", 1, 0), SOUND[1]]}, "module-unknown", "unknown", "met"),
        ({"modules": [*SOUND, (2, 1, F_DI, 1, 0)]}, "module-unassigned", "met", "met"),
        ({"block": {"mode": 2}}, "safety-mode-off", "not-met", "not-met"),
        ({"block": {"mode": 0}}, "safety-mode-unknown", "unknown", "unknown"),
        ({"block": {"signature": 1}}, "signature-changed", "not-met", "not-met"),
        ({"mode": 4}, "cpu-stop", "unknown", "unknown"),
        ({"beating": None}, "inventory-stale", "unknown", "unknown"),
        ({"mode": None}, None, "met", "met"),
        ({"db20": b""}, "device-unreachable", "unknown", "unknown"),
    ],
)
def test_live_findings(tmp_path, trouble, code, with_modules, cpu_only):
    with cell(tmp_path, **trouble) as path:
        result = assess(path, live=True)
    assert [function.verdict for function in result.functions] == [with_modules] * 4 + [cpu_only]
    assert code in codes(result.findings) if code else not result.findings


def test_a_fault_signal_fails_only_the_functions_of_its_part(tmp_path):
    with cell(tmp_path, db20=b"\1") as path:
        assert [function.verdict for function in assess(path, live=True).functions] == ["not-met"] * 3 + ["met"] * 2


@pytest.mark.parametrize(("found", "verdict", "pfh"), [("F 3238", "met", 5.14e-10), ("XY 1", "unknown", None)])
def test_the_module_that_is_there_decides_the_figures(tmp_path, found, verdict, pfh):
    with cell(tmp_path, [(1, 1, found, 1, 0), SOUND[1]], change=lambda p: p["parts"]["f_di"].pop("component")) as path:
        offline, live = (assess(path, live=live).functions[0] for live in (False, True))
    assert (offline.verdict, live.verdict, live.links[1].pfh) == ("unknown", verdict, pfh)


def test_a_changed_signature_reaches_functions_that_place_no_part(tmp_path):
    def unplace(project):
        for part in project["parts"].values():
            part.pop("at", None)

    with cell(tmp_path, block={"signature": 1}, change=unplace) as path:
        assert {function.verdict for function in assess(path, live=True).functions} == {"not-met"}


@pytest.mark.parametrize(("cycles", "verdict"), [(500_000, "met"), (1_000_000, "not-met")])
def test_a_counter_gives_the_real_rate_and_replacement_date(tmp_path, cycles, verdict):
    installed = date.today() - timedelta(days=730)

    def count(project):
        project["signals"]["cycles"] = {"device": "plc", "address": "DB20.DBD2"}
        project["parts"]["K1"] = {
            "b10d": 1e6,
            "operations_per_year": 1000,
            "dc": "99 %",
            "cycles_signal": "cycles",
            "installed": str(installed),
        }

    with cell(tmp_path, db20=struct.pack(">HI", 0, cycles), change=count) as path:
        result = assess(path, live=True)
    assert result.functions[0].verdict == verdict
    assert result.replacements[0].due == installed + timedelta(days=730 * 1e6 / cycles)
    assert f"nop(K1) = {cycles // 2} /a" in " ".join(result.functions[0].explanation()[-2][1])


@pytest.mark.parametrize("command", [["scan"], ["assess", "--live"], ["test", "emergency_stop", "--arm"]])
def test_with_nothing_listening_it_exits_3_and_names_the_device(cli, tmp_path, command):
    project = example("demo.yaml")
    project["devices"] = {name: {**device, "port": free_port()} for name, device in project["devices"].items()}
    result = cli(command[0], write_project(tmp_path, project), *command[1:], exit=3)
    assert f"plc (127.0.0.1:{project['devices']['plc']['port']})" in result.stderr and "refused" in result.stderr
