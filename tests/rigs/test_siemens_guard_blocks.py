"""Models of Siemens' blocks pass with the declarations of docs/vendor-blocks.md."""

import re

import pytest
import yaml

from language.messages import left_english
from plcsafety import run_tests
from support import ROOT, not_passed, write_project
from vendor_blocks.siemens_guards import ESTOP1, FDBACK, SFDOOR, TWO_H_EN, TwoChannelInput

_PAGE = (ROOT / "docs" / "vendor-blocks.md").read_text(encoding="utf-8")
_DECLARATIONS = re.search(r"```yaml\n# siemens-blocks.yaml\n(.*?)```", _PAGE, re.DOTALL)[1]


def estop(output="q", f_di=None, **parameters):
    def new():
        block = ESTOP1(**parameters)
        channels = f_di and TwoChannelInput(0.5, **f_di)

        def scan(now, inputs):
            e_stop = channels(now, inputs["in1"], inputs["in2"], inputs["ack"]) if channels else inputs["e_stop"]
            block(now, e_stop, inputs["ack"])
            return {"q": getattr(block, output), "q_delay": block.q_delay}

        return scan

    return new


def door(**parameters):
    def new():
        block = SFDOOR(**parameters)
        return lambda now, inputs: {"q": block(inputs["in1"], inputs["in2"], inputs["ack"])}

    return new


def with_fdback(first, fdb_time=0.3, **parameters):
    def new():
        scan = first()
        block = FDBACK(fdb_time, **parameters)
        return lambda now, inputs: {"q": block(now, scan(now, inputs)["q"], inputs["feedback"], inputs["ack"])}

    return new


def two_hand(disctime):
    def new():
        block = TWO_H_EN(disctime)
        return lambda now, inputs: {"q": block(now, inputs["in1"], inputs["in2"], inputs["enable"])}

    return new


def checks_of(folder, names, logic, changes):
    """`names` are declarations of the page, which are joined."""
    project = yaml.safe_load(_DECLARATIONS)
    test = {}
    for part in [*(project["tests"][name] for name in names.split()), changes]:
        for key, value in part.items():
            test[key] = {**test.get(key, {}), **value} if isinstance(value, dict) else value
    if "channel_1" in test["drive"]:
        test["drive"].pop("guard_clear", None)
    test["limits"] = {name: value for name, value in test["limits"].items() if value}
    path = write_project(folder, {**project, "tests": {"it": test}})
    return run_tests(path, mode="simulate", logic=logic, log=False).tests[0].checks


AUTOMATIC = {"restart": "automatic"}
DELAYED = {"limits": {"response_time": "1200 ms"}}
SOUND = {
    "ESTOP1": ("estop1", estop(), {}),
    "ESTOP1, ACK_NEC = 0": ("estop1", estop(ack_nec=False), AUTOMATIC),
    "Q_DELAY": ("estop1_delayed", estop(time_del=1.02), {}),
    "Q_DELAY, ACK_NEC = 0": ("estop1_delayed", estop(time_del=1.0, ack_nec=False), AUTOMATIC),
    "Q_DELAY, 200 ms": ("estop1_delayed", estop(time_del=0.2), {"limits": {"response_time": "360 ms"}}),
    "F-DI with ACK_GL": ("estop1_two_channels", estop(f_di={"needs_ack": True}), {}),
    "F-DI with ACK_GL, ACK_NEC = 0": ("estop1_two_channels", estop(f_di={"needs_ack": True}, ack_nec=False), AUTOMATIC),
    "F-DI and Q_DELAY": ("estop1_two_channels", estop("q_delay", {"needs_ack": False}, time_del=1.0), DELAYED),
    "SFDOOR": ("sfdoor", door(), {}),
    "SFDOOR, OPEN_NEC = 0": ("sfdoor", door(open_nec=False), {}),
    "SFDOOR, ACK_NEC = 0": ("sfdoor", door(ack_nec=False), AUTOMATIC),
    "ESTOP1 and FDBACK": ("fdback", with_fdback(estop()), {}),
    "FDBACK, 100 ms": ("fdback", with_fdback(estop(), 0.1), {"limits": {"feedback_time": "100 ms"}}),
    "FDBACK, 2 s": ("fdback", with_fdback(estop(), 2.04), {"limits": {"feedback_time": "2 s"}}),
    "FDBACK, not declared as timed": ("fdback", with_fdback(estop()), {"limits": {"feedback_time": None}}),
    "Q_DELAY and FDBACK": ("fdback", with_fdback(estop("q_delay", time_del=1.0)), DELAYED),
    "SFDOOR and FDBACK": ("sfdoor fdback", with_fdback(door()), {}),
    "SFDOOR with ACK_NEC = 0, and FDBACK": ("sfdoor fdback", with_fdback(door(ack_nec=False)), AUTOMATIC),
    "TWO_H_EN": ("two_h_en", two_hand(0.5), {}),
    "TWO_H_EN, 200 ms": ("two_h_en", two_hand(0.2), {"limits": {"synchronous_time": "200 ms"}}),
}


@pytest.mark.parametrize("wiring", SOUND)
@pytest.mark.long_beyond(1)
def test_the_block_passes_with_the_manuals_declaration(tmp_path, wiring):
    assert [check for check in checks_of(tmp_path, *SOUND[wiring]) if check.verdict != "pass"] == []


@pytest.mark.long
@pytest.mark.parametrize("logic", [with_fdback(estop(), ack_nec=False), with_fdback(estop(), 0.5), estop()])
def test_a_bridged_loop_must_stop_it_in_time_and_for_good(tmp_path, logic):
    assert not_passed(checks_of(tmp_path, "fdback", logic, {}))["feedback-stuck"] == "fail"


@pytest.mark.long
def test_a_channel_fault_names_the_parameter_of_the_f_di(tmp_path):
    checks = checks_of(tmp_path, "estop1_two_channels", estop(f_di={"needs_zero_signal": False}), {})
    (failed,) = [check for check in checks if check.verdict != "pass"]
    assert (failed.id, failed.verdict) == ("channel-fault", "fail")
    assert '"Reintegration after discrepancy error" is "Test 0-signal not necessary"' in failed.reason
    assert left_english([failed.reason]) == []
