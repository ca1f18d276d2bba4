"""The installed command against simulators that run in real time."""

import json
import os
import signal
import time

import pytest

from machines import MACHINES, loaded
from machines.builders import machine, stop
from plcsafety import open_log, run_tests
from plcsafety.connectors.survey import connection_to
from rigs.served import ROOMY, again_after_a_pause, assert_safe, behind_proxies, coils_written, values
from support import (
    codes,
    eventually,
    example,
    not_passed,
    on_free_ports,
    posix_only,
    thorough_only,
    verdicts,
    write_project,
)
from wire import ModbusDevice, modbus_writes, s7_writes


@pytest.mark.parametrize(
    "test", ["emergency_stop", *(pytest.param(name, marks=thorough_only) for name in ("infeed_muting", "loading_stop"))]
)
@again_after_a_pause
@pytest.mark.long
def test_the_demo_in_real_time_gives_the_verdicts_of_its_simulation(cli, tmp_path, test):
    project = on_free_ports(example("demo.yaml"))
    project["tests"][test]["limits"] |= {"response_time": "250 ms"}
    project["tests"]["infeed_muting"]["limits"] |= {"discrepancy_time": "500 ms", "max_muting_time": "3 s"}
    path = write_project(tmp_path, project)
    with cli.simulating(path):
        assert cli.json("scan", path)["devices"][0]["signature"] == "5A3C9F01"
        assert cli.json("assess", path, "--live")["verdict"] == "met"
        (armed,) = cli.json("test", path, test, "--arm")["tests"]
    (stepped,) = cli.json("test", path, test, "--simulate")["tests"]
    assert verdicts(armed["checks"]) == verdicts(stepped["checks"])
    assert (armed["verdict"], armed["evidence"]) == ("pass", "simulated")
    assert {test["status"] for test in cli.json("due", path, exit=1)["tests"]} == {"never"}


@pytest.mark.parametrize(("fault", "code"), [(None, 0), ("reset-by-level", 1)])
@again_after_a_pause
@pytest.mark.long
def test_a_pass_and_a_fail_both_leave_the_rig_safe_with_reset_last(cli, tmp_path, fault, code):
    project = stop(limits=ROOMY, prepare={"estop": True})
    project["signals"]["estop"] = {"device": "rig", "address": "coil 9", "safe": False}
    with behind_proxies(tmp_path, project, fault) as (served, proxies):
        (armed,) = cli.json("test", "project.yaml", "--arm", exit=code)["tests"]
        assert_safe(served)
    assert coils_written(proxies["rig"])[-3:] == [(0, False), (9, False), (1, False)]
    assert s7_writes(proxies["plc"]) == []
    stepped = run_tests(tmp_path / "project.yaml", mode="simulate", fault=fault, log=False)
    assert verdicts(armed["checks"]) == verdicts(stepped.tests[0].checks), armed


@posix_only
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
@pytest.mark.long_beyond(1)
def test_an_interrupt_leaves_the_rig_safe_and_is_recorded(cli, tmp_path, name):
    project = stop(limits=ROOMY)
    project["tests"]["later"] = project["tests"]["it"]
    with (
        behind_proxies(tmp_path, project) as (served, proxies),
        # Under nohup it would inherit SIGHUP ignored.
        cli.start(
            "test", "project.yaml", "--arm", "--json", preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL)
        ) as run,
    ):
        eventually(lambda: (1, True) in coils_written(proxies["rig"]), "reset being pressed")
        for _ in range(3):  # an impatient second and third must not cut the release short
            run.send_signal(getattr(signal, name))
        first, later = json.loads(run.communicate()[0])["tests"]
        assert_safe(served)
    assert (run.returncode, first["verdict"], first["record"], later["record"]) == (3, "inconclusive", 1, None)
    assert coils_written(proxies["rig"])[-2:] == [(0, False), (1, False)]


def test_a_lost_connection_is_reported_loudly(cli, tmp_path):
    with (
        behind_proxies(tmp_path, stop(limits=ROOMY)) as (_, proxies),
        cli.start("test", "project.yaml", "--arm", "--json") as run,
    ):
        eventually(lambda: (1, True) in coils_written(proxies["rig"]), "reset being pressed")
        proxies["rig"].__exit__()
        out, err = run.communicate()
    assert run.returncode == 3 and "DANGER" in err and "in_guard_clear" in err
    assert json.loads(out)["tests"][0]["unsafe"]
    assert open_log(tmp_path / "project.yaml").record(1).verdict == "inconclusive"


@posix_only
@pytest.mark.long
def test_the_watchdog_drops_the_outputs_of_a_killed_run(cli, tmp_path):
    project = stop(limits=ROOMY)
    project["devices"]["rig"]["profile"] = "generic"
    with behind_proxies(tmp_path, project) as (served, proxies), cli.start("test", "project.yaml", "--arm") as run:
        eventually(
            lambda: sum(request[7] == 6 for request in modbus_writes(proxies["rig"])) > 8, "feeding for two timeouts"
        )
        eventually(lambda: values(served)["out_output_on"], "the machine running")
        run.kill()
        eventually(lambda: not values(served)["in_guard_clear"], "the watchdog")
        assert_safe(served)


@pytest.mark.long
def test_reading_commands_send_no_write(cli, tmp_path):
    project = example("demo.yaml")
    project["devices"]["rig_io"]["profile"] = "generic"
    with behind_proxies(tmp_path, project) as (_, proxies):
        cli("scan", "project.yaml")
        cli("assess", "project.yaml", "--live")
        cli("report", "project.yaml", "--live", "-o", "report.html")
        cli("test", "project.yaml", "--observe", "300 ms", exit=3)
        cli("test", "project.yaml", "emergency_stop", "--simulate")
        assert "curtain: rig_io" in cli.refused("test", "project.yaml")
    assert all(proxy.exchanges for proxy in proxies.values())
    assert s7_writes(proxies["plc"]) + modbus_writes(proxies["rig_io"]) + modbus_writes(proxies["robot"]) == []


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda p: p["tests"]["it"]["drive"].pop("sensor_2"), "role 'sensor_2' is missing"),
        (lambda p: p["signals"]["in_sensor_1"].pop("safe"), "no 'safe' value"),
        (lambda p: p["devices"]["plc"].update(update_time="100 ms"), "cannot be resolved"),
        (
            lambda p: p["tests"]["it"]["observe"].update(reset=p["tests"]["it"]["drive"].pop("reset")),
            "must drive the role 'reset'",
        ),
    ],
)
def test_what_is_wrong_with_a_later_test_is_reported_before_anything_is_written(cli, tmp_path, spoil, words):
    project = json.loads(json.dumps(MACHINES["two-sensor"]))
    spoil(project)
    guard = {"procedure": "stop", "function": "SF", "restart": "automatic", "limits": {"response_time": "2 s"}}
    project["tests"] = {
        "first": {**guard, "drive": {"guard_clear": "in_curtain_clear"}, "observe": {"output_on": "out_output_on"}},
        **project["tests"],
    }
    with ModbusDevice() as rig:
        project["devices"]["rig"]["port"] = rig.port
        assert words in cli.refused("test", write_project(tmp_path, project), "--arm")
        assert rig.connections == []


def one_device(project, port):
    project["devices"] = {"rig": {"connector": "modbus", "host": "127.0.0.1", "port": port}}
    project["signals"]["out_output_on"] = {"device": "rig", "address": "discrete 0"}
    return project


@pytest.mark.long
def test_a_machine_that_cannot_be_started_is_inconclusive(cli, tmp_path):
    with ModbusDevice(coil={0: 0, 1: 0}, discrete={0: 0}) as rig:
        (result,) = cli.json("test", write_project(tmp_path, one_device(stop(), rig.port)), "--arm", exit=3)["tests"]
    assert (result["evidence"], set(verdicts(result["checks"]).values())) == ("rig", {"inconclusive"})
    assert "could not be started" in result["aborted"]
    assert rig.tables["coil"] == {0: 0, 1: 0}


@posix_only
def test_at_a_terminal_arm_asks_first(cli, tmp_path):
    ours, theirs = os.openpty()
    with ModbusDevice() as rig:
        os.write(ours, b"\n")
        result = cli("test", write_project(tmp_path, one_device(stop(), rig.port)), "--arm", stdin=theirs, exit=2)
        assert "THE MACHINE WILL MOVE" in result.stderr and rig.connections == []


@pytest.mark.long
def test_a_real_device_is_driven_by_one_process_at_a_time(cli, tmp_path):
    with (
        behind_proxies(tmp_path, stop(limits=ROOMY)) as (_, proxies),
        cli.start("test", "project.yaml", "--arm") as first,
    ):
        eventually(lambda: coils_written(proxies["rig"]))
        with cli.start("test", "project.yaml", "--arm") as second:
            assert "Another process is driving" in second.stderr.readline()
            assert len({client for client, request, _ in proxies["rig"].exchanges if request[7] == 5}) == 1
            first.terminate()
            eventually(lambda: len({client for client, request, _ in proxies["rig"].exchanges if request[7] == 5}) == 2)
            second.terminate()


class Operator:
    """Acts at the machine, and not through the command."""

    def __init__(self, served):
        self._signals, self._rig = served.signals, connection_to(served, "rig", {})

    def set(self, role, value):
        self._rig.write(self._signals[f"in_{role}"], value)


@again_after_a_pause
@pytest.mark.long
def test_observe_judges_the_demands_that_occur(cli, tmp_path):
    project = stop(["guard_clear"], {"response_time": "500 ms"}, restart="automatic")
    with (
        behind_proxies(tmp_path, project) as (served, _),
        cli.start("test", "project.yaml", "--observe", "6 s", "--json") as run,
    ):
        operator = Operator(served)
        assert "left" in run.stderr.readline()
        for clear in (True, False, True):
            operator.set("guard_clear", clear)
            eventually(lambda clear=clear: values(served)["out_output_on"] == clear)
            time.sleep(0.6)  # the demand has to last; nothing is being waited for
        (result,) = json.loads(run.communicate()[0])["tests"]
    assert (not_passed(result["checks"]), result["checks"][0]["count"]) == ({}, 1), result
    assert result["resolution"] > 0


def test_a_read_that_fails_shows_as_a_gap(tmp_path):
    with behind_proxies(tmp_path, stop(limits=ROOMY)) as (_, proxies):
        plc = proxies["plc"]
        plc.spoil = lambda request, reply: None if len(plc.exchanges) == 30 else [reply]
        run_tests(tmp_path / "project.yaml", mode="observe", duration=1.5)
    assert open_log(tmp_path / "project.yaml").trace(1).channels["output_on"].gaps


def test_a_test_that_only_observes_can_still_be_simulated(tmp_path):
    project = json.loads(json.dumps(MACHINES["category-2-manual"]))
    test = project["tests"]["it"]
    test["observe"] = {**test.pop("drive"), **test["observe"]}
    assert run_tests(loaded(tmp_path, project), mode="simulate", log=False).verdict == "pass"


def test_simulate_names_a_port_that_is_taken_and_listens_only_on_loopback(cli, tmp_path):
    project = on_free_ports(machine("stop", ["guard_clear", "reset"], ["output_on"], ROOMY))
    project["devices"]["plc"]["host"] = "plc.invalid"
    path = write_project(tmp_path, project)
    with cli.simulating(path, "--fault", "cpu-stopped"):
        assert "cannot listen on 127.0.0.1" in cli.refused("simulate", path)
        found = cli.json("scan", f"s7://127.0.0.1:{project['devices']['plc']['port']}", exit=3)
    assert "cpu-stop" in codes(found["findings"])


def test_a_fault_that_cannot_show_is_refused(cli, examples):
    assert "monitored_stop" in cli.refused("test", "cell.yaml", "infeed_muting", "--simulate", "--fault", "weak-brake")
    assert "Did you mean 'weak-brake'" in cli.refused("test", "cell.yaml", "--simulate", "--fault", "weak-break")
    assert len(cli.json("simulate", "--list-faults")["faults"]) >= 30
