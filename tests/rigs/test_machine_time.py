"""An armed run says how long it will take, and repeats what a stall has spoilt."""

import re
import time

import pytest

from machines.builders import stop
from plcsafety import open_log
from rigs.served import ROOMY, behind_proxies, coils_written
from support import codes, not_passed, write_project
from wire import ModbusDevice

pytestmark = pytest.mark.long


@pytest.mark.parametrize(("fault", "expected"), [(None, {}), ("reset-by-level", {"reset-edge", "restart-interlock"})])
def test_a_stall_costs_one_repeat_and_hides_no_failure(cli, tmp_path, fault, expected):
    with behind_proxies(tmp_path, stop(limits=ROOMY), fault) as (_, proxies):
        plc, stalls = proxies["plc"], []

        def stall_at_the_fifth_demand(request, reply):
            if not stalls and coils_written(proxies["rig"]).count((0, False)) == 5:
                stalls.append(time.sleep(0.6))  # this is the stall
            return [reply]

        plc.spoil = lambda request, reply: stall_at_the_fifth_demand(request, reply) if not stalls else [reply]
        run = cli("test", "project.yaml", "--arm", "--json", exit=int(bool(fault)))
    record = open_log(tmp_path / "project.yaml").record(1)
    assert not_passed(record.checks) == dict.fromkeys(expected, "fail")
    assert open_log(tmp_path / "project.yaml").trace(1).channels["output_on"].gaps
    assert "situation-repeated" in codes(record.details["findings"]) and record.details["repeated"]
    assert re.search(r"will take about \d+ s", run.stderr)


def test_a_soft_plc_is_logged_as_simulated(cli, tmp_path):
    project = stop(["guard_clear"], restart="automatic")
    project["signals"]["out_output_on"] = {"device": "rig", "address": "discrete 0"}
    with ModbusDevice(coil={0: 0}, discrete={0: 0}) as rig:
        project["devices"] = {"rig": {"connector": "modbus", "host": "127.0.0.1", "port": rig.port, "simulated": True}}
        run = cli.json("test", write_project(tmp_path, project), "--observe", "200 ms", exit=3)
    assert run["tests"][0]["evidence"] == "simulated"
