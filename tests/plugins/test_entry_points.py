"""A real package is built and installed, and its connector and procedure are used through the command."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from support import verdicts, write_project
from wire import Listener, S7Device, cpu_lists


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    target = tmp_path_factory.mktemp("site")
    install = [sys.executable, "-m", "pip", "install", "-q", "--no-index", "--no-deps", "--no-build-isolation"]
    subprocess.run(
        [*install, "--target", target, Path(__file__).parent / "example_plugin"], check=True, capture_output=True
    )
    return target


class TextLineDevice(Listener):
    def __init__(self):
        super().__init__()
        self.values = {"type": "F 3238", "relay": False}
        self.writes = []

    def serve(self, connection):
        request = json.loads(connection.makefile().readline())
        self.values.update(request.get("set", {}))
        self.writes += request.get("set", {}).values()
        self.values["contact"] = self.values["relay"]
        connection.sendall(json.dumps({name: self.values[name] for name in request.get("get", [])}).encode() + b"\n")


@pytest.fixture
def device(cli, site, tmp_path):
    cli.env["PYTHONPATH"] = str(site)
    with TextLineDevice() as device:
        test = {
            "function": "SF",
            "limits": {"response_time": "2 s"},
            "drive": {"command": "relay"},
            "observe": {"answer": "contact"},
        }
        write_project(
            tmp_path,
            {
                "devices": {"box": {"connector": "textline", "host": "127.0.0.1", "port": device.port}},
                "signals": {
                    "relay": {"device": "box", "address": "relay", "safe": False},
                    "contact": {"device": "box", "address": "contact"},
                },
                "parts": {"di": {"at": {"device": "box", "slot": 1}}},
                "functions": {"SF": {"requires": "SIL 3", "chain": ["di"]}},
                "tests": {"follow": {"procedure": "follow", **test}, "broken": {"procedure": "broken", **test}},
            },
        )
        yield device


def test_a_third_party_connector(cli, device):
    assert cli.json("assess", "project.yaml", "--live")["functions"][0]["pfh"] == 5.14e-10
    del cli.env["PYTHONPATH"]
    assert "no connector 'textline'" in cli.refused("assess", "project.yaml")


def test_a_plugin_cannot_displace_a_built_in(cli, device):
    with S7Device(cpu_lists()) as plc:
        assert cli.json("scan", f"s7://127.0.0.1:{plc.port}")["devices"][0]["modules"][0]["firmware"] == "V2.8.1"


def test_a_users_own_procedure(cli, device):
    (test,) = cli.json("test", "project.yaml", "follow", "--arm")["tests"]
    assert (verdicts(test["checks"]), test["evidence"], test["checks"][0]["count"]) == ({"follows": "pass"}, "rig", 3)


def test_an_exception_in_a_stimulus_leaves_the_rig_safe_and_is_recorded(cli, device):
    (test,) = cli.json("test", "project.yaml", "broken", "--arm", exit=3)["tests"]
    assert (test["verdict"], test["record"]) == ("inconclusive", 1)
    assert "ZeroDivisionError" in test["aborted"]
    assert device.writes == [False, True, False]
