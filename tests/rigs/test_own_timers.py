"""Logic whose fault shows only with time: a timer that a control restarts, or one that the rule knows nothing of."""

import pytest

from machines import MACHINES, loaded
from machines.builders import TWO, muting, robot, stop
from mutation.programs import BLOCKS, Program
from plcsafety import run_tests
from support import not_passed

CONTROLS = muting([*TWO, "muting_enable", "override"], {"max_override_time": "2 s"})
TEN_MINUTES = muting(limits={"max_muting_time": "10 min"})
DOOR = stop(["channel_1", "channel_2", "reset"])


def checks_of(folder, machine, tamper, **options):
    """`tamper` gets the blocks, the time, the inputs and how long each has had its value, before every scan."""
    project = loaded(folder, machine)

    def factory():
        made, last, since = {}, {}, {}

        def kept(name):
            return lambda limits: made.setdefault(name, BLOCKS[name](limits))

        program = Program(project.tests["it"], {name: kept(name) for name in BLOCKS}, locks_out=False)

        def scan(now, signals):
            inputs = {name[3:]: value for name, value in signals.items()}
            ages = {role: now - since.get(role, 0.0) for role in inputs}
            changed = {role for role in inputs if last.get(role) != inputs[role]}
            last.update(inputs), since.update(dict.fromkeys(changed, now))
            tamper(made, now, inputs, ages, changed)
            return {f"out_{role}": value for role, value in program.scan(now, inputs).items()}

        return scan

    return not_passed(run_tests(project, mode="simulate", logic=factory, log=False, **options).tests[0].checks)


@pytest.mark.parametrize(
    ("machine", "block", "states", "role", "check"),
    [
        (TEN_MINUTES, "TwoSensors", ["muted"], "reset", "muting-timeout"),
        (CONTROLS, "TwoSensors", ["muted"], "muting_enable", "muting-timeout"),
        (CONTROLS, "TwoSensors", ["muted"], "override", "muting-timeout"),
        (MACHINES["four-parallel"], "Parallel", ["in"], "reset", "muting-timeout"),
        (muting(), "TwoSensors", ["1 first", "2 first"], "reset", "discrepancy"),
        (CONTROLS, "Override", ["active"], "reset", "override"),
        (CONTROLS, "Override", ["active"], "curtain_clear", "override"),
        (DOOR, "Equivalent", ["opening"], "reset", "channel-fault"),
    ],
)
@pytest.mark.long_beyond(1)
def test_a_control_that_restarts_a_timer_fails(tmp_path, machine, block, states, role, check):
    def tamper(blocks, now, inputs, ages, changed):
        if role in changed and inputs[role] and blocks[block].state in states:
            blocks[block].since = now
        if block == "Equivalent" and blocks[block].state == "opening" and inputs["channel_1"] and inputs["channel_2"]:
            blocks[block].state = "closed"

    assert checks_of(tmp_path, machine, tamper)[check] == "fail"


@pytest.mark.parametrize("has_timer", [True, False])
def test_a_control_that_ends_the_muting_is_lawful_and_hides_no_timer(tmp_path, has_timer):
    def tamper(blocks, now, inputs, ages, changed):
        sensors = blocks["TwoSensors"]
        if sensors.state == "muted" and not inputs["muting_enable"]:
            sensors.state = "blocked"
        if sensors.state == "muted" and "reset" in changed and not has_timer:
            sensors.since = now

    found = checks_of(tmp_path, CONTROLS, tamper)
    assert found == {} if has_timer else found["muting-timeout"] == "fail"


def _clears_an_open_channel(blocks, now, inputs, ages, changed):
    if blocks["Equivalent"].state == "error" and inputs["reset"] and inputs["channel_1"] != inputs["channel_2"]:
        blocks["Equivalent"].state, blocks["Equivalent"].since = "closing", now


def _a_long_reset_clears_it(blocks, now, inputs, ages, changed):
    if blocks["Equivalent"].state == "error" and inputs["reset"] and "reset" not in changed and ages["reset"] > 3:
        blocks["Equivalent"].state = "open"


def _forgives_a_brief_demand(blocks, now, inputs, ages, changed):
    if blocks["Restart"].state == "demand" and inputs["guard_clear"] and ages["guard_clear"] < 0.05:
        blocks["Restart"].state = "enabled"


def _starts_after(seconds):
    def tamper(blocks, now, inputs, ages, changed):
        waits = blocks["Restart"].state == "wait" and not changed and not inputs["reset"]
        if waits and ages["guard_clear"] > seconds:
            blocks["Restart"].state = "enabled"

    return tamper


def _takes_a_jammed_reset(blocks, now, inputs, ages, changed):
    if blocks["Restart"].state == "stuck" and inputs["guard_clear"] and not changed and ages["guard_clear"] > 3:
        blocks["Restart"].state = "enabled"


def _rearms_after_the_timeout(blocks, now, inputs, ages, changed):
    sensors = blocks["TwoSensors"]
    if sensors.state == "error" and now - sensors.since > 600 and inputs["sensor_1"] != inputs["sensor_2"]:
        sensors.state, sensors.since = "1 first" if inputs["sensor_1"] else "2 first", now


def _overlooks_a_brief_visit(blocks, now, inputs, ages, changed):
    is_new = "operator_inside" in changed or ages["operator_inside"] < 0.17
    if blocks["MonitoredStop"].state == "working" and is_new:
        inputs["operator_inside"] = False


@pytest.mark.parametrize(
    ("machine", "tamper", "check"),
    [
        (DOOR, _clears_an_open_channel, "channel-fault"),
        (DOOR, _a_long_reset_clears_it, "channel-fault"),
        (stop(), _forgives_a_brief_demand, "stop"),
        (stop(), _starts_after(5), "restart-interlock"),
        (stop(), _takes_a_jammed_reset, "reset-edge"),
        (TEN_MINUTES, _rearms_after_the_timeout, "muting-timeout"),
        (robot(), _overlooks_a_brief_visit, "stop-on-entry"),
    ],
)
@pytest.mark.long_beyond(1)
def test_a_fault_that_takes_its_time_fails(tmp_path, machine, tamper, check):
    assert checks_of(tmp_path, machine, tamper)[check] == "fail"


def _seals_in(blocks, now, inputs, ages, changed):
    inputs["button_2"] |= blocks["TwoHand"].state == "on" and now - blocks["TwoHand"].since > 5


def _reset_holds_it(blocks, now, inputs, ages, changed):
    inputs["panic_closed"] |= blocks["Enabling"].state == "on" and inputs["reset"]


def _standstill_bridges_it(blocks, now, inputs, ages, changed):
    inputs["guard_locked"] |= blocks["Locking"].state == "on" and inputs["standstill"]


def _stands_at_first(blocks, now, inputs, ages, changed):
    blocks["has run"] = blocks.get("has run") or blocks["Locking"].state == "on"
    inputs["standstill"] |= not blocks["has run"]


def _settles_late(blocks, now, inputs, ages, changed):
    blocks["LimitedSpeed"].limits.settle_time = 1.0


@pytest.mark.parametrize(
    ("machine", "tamper", "check"),
    [
        ("two-hand", _seals_in, "stop"),
        ("enabling-reset", _reset_holds_it, "pressed-through"),
        ("guard-locking", _standstill_bridges_it, "lock"),
        ("guard-locking", _stands_at_first, "unlock-at-standstill"),
        ("limited-speed-no-reset", _settles_late, "overspeed"),
    ],
)
def test_a_safeguard_that_can_be_bridged_fails(tmp_path, machine, tamper, check):
    assert checks_of(tmp_path, MACHINES[machine], tamper)[check] == "fail"


def test_a_drive_may_want_its_limit_deselected_for_a_reset(tmp_path):
    def tamper(blocks, now, inputs, ages, changed):
        inputs["reset"] &= not inputs["selected"]
        if blocks["LimitedSpeed"].state == "limited" and not inputs["selected"]:
            blocks["LimitedSpeed"].state = "free"

    assert checks_of(tmp_path, MACHINES["limited-speed"], tamper) == {}


@pytest.mark.long
def test_exploring_waits_for_longer_than_any_directed_situation(tmp_path):
    assert checks_of(tmp_path, stop(), _starts_after(10), explore=1000) == {"restart-interlock": "fail"}
