"""`watch`: live values, and recordings that `judge` reads."""

import csv
import os
import signal
from contextlib import ExitStack, closing

import pytest

from machines.builders import stop
from plcsafety import judge, open_log, simulate, watch
from plcsafety.connectors.survey import connection_to
from support import free_port, posix_only, verdicts, write_project
from wire import ModbusDevice


def on_device(folder, port, **more):
    signals = {
        "door": {"device": "io", "address": "coil 0", "invert": True, "safe": False},
        "=speed": {"device": "io", "address": "holding 0", "type": "int", "scale": 0.5},
        **more,
    }
    devices = {"io": {"connector": "modbus", "host": "127.0.0.1", "port": port}}
    devices["away"] = {"connector": "modbus", "host": "127.0.0.1", "port": free_port()}
    return write_project(folder, {"devices": devices, "signals": signals})


def values(result):
    return {signal["id"]: signal["value"] for signal in result["signals"]}


def test_once_gives_logical_values_and_never_writes(cli, tmp_path):
    with ModbusDevice(coil={0: 1}, holding={0: 0xFFFD}) as io:
        path = on_device(tmp_path, io.port)
        assert values(cli.json("watch", path, "--once")) == {"door": False, "=speed": -1.5}
        assert values(cli.json("watch", path, "door", "--for", "100ms", "-o", "a.csv")) == {"door": False}
        cli("watch", path, "--for", "100ms", "-o", "b.csv")
    assert io.writes == []
    assert next(csv.reader((tmp_path / "b.csv").read_text().splitlines()))[:3] == ["time", "door", "'=speed"]


def test_what_cannot_be_read_has_no_value_and_hides_no_other(cli, tmp_path):
    bad = {"hole": {"device": "io", "address": "coil 9"}, "far": {"device": "away", "address": "coil 0"}}
    with ModbusDevice(coil={0: 0}, holding={0: 4}) as io:
        path = on_device(tmp_path, io.port, **bad)
        assert values(cli.json("watch", path, "--once", exit=3)) == {
            "door": True,
            "=speed": 2,
            "hole": None,
            "far": None,
        }
        assert "Nothing was recorded" in cli("watch", path, "--for", "1s", "-o", "a.csv", exit=3).stderr
    assert not (tmp_path / "a.csv").exists()


@posix_only
def test_changes_are_marked_and_an_outage_shows_no_old_value(cli, tmp_path):
    with ExitStack() as stack:
        io = stack.enter_context(ModbusDevice(coil={0: 0}, holding={0: 0}))
        with cli.start("watch", on_device(tmp_path, io.port), "door", "-o", "a.csv") as process:
            assert process.stdout.readline().endswith("door: true\n")
            io.tables["coil"][0] = 1
            assert process.stdout.readline().endswith("door: true -> false  changed\n")
            stack.close()
            assert "false -> unknown" in process.stdout.readline()
            process.send_signal(signal.SIGINT)
            process.communicate(timeout=60)
    assert process.returncode == 3 and (tmp_path / "a.csv").read_text().splitlines()[-1].split(",")[1] == "0"


@posix_only
def test_at_a_terminal_it_draws_a_table(cli, examples):
    ours, theirs = os.openpty()
    cli.env["TERM"] = "xterm"
    with cli.start("watch", "demo.yaml", "conveyor_on", "--simulate", stdout=theirs) as process:
        shown = b""
        while b"Ctrl-C" not in shown:
            shown += os.read(ours, 4096)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 0
    assert b"conveyor_on" in shown and b"SIMULATED" in shown


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["conveyer_on"], "Did you mean 'conveyor_on'"),
        (["--for", "5"], "needs a unit"),
        (["--once", "--for", "1s"], "--once"),
        (["-o", "a.vcd"], ".csv"),
        (["-o", "muting-late.csv"], "exists already"),
    ],
)
def test_wrong_arguments_are_refused(cli, examples, arguments, words):
    assert words in cli.refused("watch", "demo.yaml", "--simulate", *arguments)


@pytest.mark.parametrize(("fault", "verdict"), [(None, "pass"), ("slow-response", "fail")])
def test_judge_reads_the_recording_and_knows_that_it_is_simulated(tmp_path, fault, verdict):
    path = write_project(tmp_path, stop(limits={"response_time": "1 s"}))
    steps = [
        (0.1, "in_guard_clear", True),
        (0.4, "in_reset", True),
        (0.4, "in_reset", False),
        (1.5, "in_guard_clear", False),
    ]
    acted = [0.0]
    with simulate(path, fault=fault) as served, closing(connection_to(served, "rig", {})) as rig:

        def act(reading):
            if steps and reading.time >= acted[-1] + steps[0][0]:
                _, name, value = steps.pop(0)
                acted.append(reading.time)
                rig.write(served.signals[name], value)

        last = watch(served, duration=7, output=tmp_path / "run.csv", show=act)
    assert [signal.changes for signal in last.signals] == [2, 2, 2]
    (result,) = judge(path, "it", tmp_path / "run.csv").tests
    assert (verdicts(result.checks)["stop"], result.evidence) == (verdict, "simulated")
    assert open_log(path).record(1).simulated


def judged(folder, rows, read_time, headings="in_guard_clear,in_reset,out_output_on", **options):
    lines = [f"{time:.3f},{cells},{read_time},1700000000" for time, cells in rows]
    (folder / "a.csv").write_text("\n".join([f"time,{headings},read_time,started", *lines]))
    return judge(write_project(folder, stop()), "it", folder / "a.csv", **options).tests[0].checks[0]


def stop_after(delay, extra=""):
    return [(n / 100, f"{int(n < 100)},0,{int(n < 100 + delay)}{extra}") for n in range(300)]


@pytest.mark.parametrize("on_change", [False, True])
def test_the_time_of_each_read_widens_the_bracket(tmp_path, on_change):
    assert judged(tmp_path, stop_after(8), 0.001, on_change=on_change).verdict == "pass"
    check = judged(tmp_path, stop_after(8), 0.015, on_change=on_change)
    assert (check.verdict, check.measured) == ("inconclusive", pytest.approx((0.055, 0.105)))
    assert open_log(tmp_path / "project.yaml").record(1).performed.timestamp() == 1700000000


def test_another_signal_that_is_named_like_a_role_is_not_taken_for_it(tmp_path):
    headings = "in_guard_clear,in_reset,out_output_on,output_on,Out-Output-On"
    assert judged(tmp_path, stop_after(30, ",0,0"), 0.001, headings).verdict == "fail"


def test_a_spreadsheets_changes_do_not_lose_the_time_of_each_read(tmp_path):
    lines = [f"x,0.015,{cells},{time:.3f}" for time, cells in stop_after(8)]
    (tmp_path / "a.csv").write_text("\n".join(["Note,Read_Time,IN_GUARD_CLEAR,in_reset,out_output_on,Time", *lines]))
    check = judge(write_project(tmp_path, stop()), "it", tmp_path / "a.csv").tests[0].checks[0]
    assert (check.verdict, check.measured) == ("inconclusive", pytest.approx((0.055, 0.105)))
