"""Siemens' MUT_P passes with the declaration that the manual gives, and needs each part of it."""

import re

import pytest
import yaml

from machines import loaded
from plcsafety import run_tests
from support import ROOT, codes, not_passed, thorough_only
from vendor_blocks.mut_p import MutP

pytestmark = pytest.mark.long


def declaration():
    page = (ROOT / "docs" / "procedures" / "muting.md").read_text(encoding="utf-8")
    (block,) = [code for code in re.findall(r"```yaml\n(.*?)```", page, re.DOTALL) if "mut_p:" in code]
    return yaml.safe_load(block)["tests"]["mut_p"]


def result_of(folder, test, *, disctim=1.0, time_max=10.0):
    signals = {name: {"address": f"coil {n}", "safe": False} for n, name in enumerate(test["drive"].values())}
    signals |= {name: {"address": f"discrete {n}"} for n, name in enumerate(test["observe"].values())}
    project = {
        "devices": {"io": {"connector": "modbus", "host": "127.0.0.1"}},
        "signals": {name: {"device": "io", **signal} for name, signal in signals.items()},
        "parts": {"all": {"pfh": "5e-8", "sil": 3}},
        "functions": {test["function"]: {"requires": "SIL 2", "chain": ["all"]}},
        "tests": {"it": test},
    }

    def new_logic():
        block = MutP(disctim, disctim, time_max)

        def scan(now, inputs):
            connected = {name.lower(): value for name, value in inputs.items() if name != "not_STOP"}
            q, muting = block.scan(now, stop=not inputs.get("not_STOP", True), **connected)
            return {"Q": q, "MUTING": muting}

        return scan

    return run_tests(loaded(folder, project), mode="simulate", logic=new_logic, log=False).tests[0]


def test_it_passes_with_the_manuals_declaration(tmp_path):
    result = result_of(tmp_path, declaration())
    assert (result.verdict, not_passed(result.checks)) == ("pass", {})
    assert codes(result.findings) == {"not-provoked"}


@thorough_only
def test_it_passes_with_four_sensors(tmp_path):
    test = declaration() | {"arrangement": "four-parallel"}
    test["drive"] |= {"sensor_3": "MS_21", "sensor_4": "MS_22"}
    assert not_passed(result_of(tmp_path, test).checks) == {}


@pytest.mark.parametrize("left_out", [("muting_ends", "override_by", "sensor_gap"), ("override_by",)])
def test_it_fails_without_the_declaration(tmp_path, left_out):
    test = declaration()
    for key in left_out:
        test.pop(key, None)
        test["limits"].pop(key, None)
    assert result_of(tmp_path, test).verdict == "fail"


@pytest.mark.parametrize(
    ("setting", "checks"), [({"disctim": 1.3}, {"discrepancy", "rearm"}), ({"time_max": 11.0}, {"muting-timeout"})]
)
def test_it_fails_with_longer_times_than_declared(tmp_path, setting, checks):
    failed = {check.id for check in result_of(tmp_path, declaration(), **setting).checks if check.verdict == "fail"}
    assert failed >= checks
