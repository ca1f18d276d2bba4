"""Signals that are worked out from others: live, simulated and in recordings."""

import copy
import math

import pytest

from machines import MACHINES, loaded
from machines.builders import stop
from plcsafety import InputError, judge, run_tests, watch
from rigs.recorded import as_csv, changed, rows_of
from support import EXAMPLES, example, not_passed, verdicts, write_project
from wire import ModbusDevice


def two_contactors(formula):
    """They are read from different devices."""
    project = stop(["guard_clear"], restart="automatic")
    project["signals"] |= {
        "K1": {"device": "plc", "address": "DB1.DBX2.0"},
        "K2": {"device": "rig", "address": "discrete 0"},
        "out_output_on": {formula: ["K1", "K2"]},
    }
    return project


def test_values_are_worked_out_across_devices(tmp_path):
    with (
        ModbusDevice(holding={0: 3, 1: 0xFFFC}, coil={0: 1}) as first,
        ModbusDevice(holding={0: 120}, coil={0: 0}) as b,
    ):
        devices = {n: {"connector": "modbus", "host": "127.0.0.1", "port": d.port} for n, d in (("a", first), ("b", b))}
        signals = {
            "nested": {"any": ["both", "neither"], "invert": True},
            "x": {"device": "a", "address": "holding 0", "type": "int"},
            "y": {"device": "a", "address": "holding 1", "type": "int"},
            "z": {"device": "b", "address": "holding 0", "type": "int", "scale": 0.1},
            "p": {"device": "a", "address": "coil 0"},
            "q": {"device": "b", "address": "coil 0"},
            "length": {"magnitude": ["x", "y", "z"], "scale": 2},
            "one": {"any": ["p", "q"]},
            "both": {"all": ["p", "q"]},
            "neither": {"any": ["p", "q"], "invert": True},
        }
        path = write_project(tmp_path, {"devices": devices, "signals": signals})
        found = watch(path, ["length", "one", "both", "neither", "nested"])
    assert [signal.value for signal in found.signals] == [26.0, True, False, False, True]
    assert [(s.value, bool(s.problem)) for s in watch(path, ["one"]).signals] == [(None, True)]


@pytest.mark.parametrize(("delay", "verdict"), [(0.06, "pass"), (0.16, "fail")])
def test_the_slower_of_two_contactors_decides(tmp_path, delay, verdict):
    def logic():
        last_clear = [-9.0]

        def scan(now, inputs):
            last_clear[0] = now if inputs["in_guard_clear"] else last_clear[0]
            return {"K1": now == last_clear[0], "K2": now < last_clear[0] + delay}

        return scan

    run = run_tests(loaded(tmp_path, two_contactors("any")), mode="simulate", logic=logic, log=False)
    assert (run.tests[0].checks[0].verdict, run.tests[0].checks[0].measured[1]) == (
        verdict,
        pytest.approx(delay, abs=0.02),
    )


def test_a_recording_of_the_sources_serves_too(tmp_path):
    path = write_project(tmp_path, two_contactors("any"))
    rows = "0,1,1,1\n1,0,1,1\n1.02,0,0,1\n1.15,0,0,0\n3,0,0,0\n"
    (tmp_path / "a.csv").write_text(f"time,guard_clear,K1,second\n{rows}")
    with pytest.raises(InputError, match="no column for 'K2'"):
        judge(path, "it", tmp_path / "a.csv", on_change=True, log=False)
    check = (
        judge(path, "it", tmp_path / "a.csv", on_change=True, log=False, columns={"K2": "second"}).tests[0].checks[0]
    )
    assert (check.verdict, check.measured) == ("fail", (0.15, 0.15))
    (tmp_path / "a.csv").write_text("time,guard_clear,K1,K2,output_on\n0,1,1,1,1\n1,0,1,1,1\n1.02,0,0,1,0\n3,0,0,1,0")
    assert judge(path, "it", tmp_path / "a.csv", on_change=True, log=False).verdict == "fail"


def arm(folder, rows, headings=None, **speed):
    """The example's motion, turned to run along (2, 3, 6) / 7."""
    project = example("recordings.yaml")
    project["devices"] = {"arm": {"connector": "modbus", "host": "127.0.0.1"}}
    names = ("x", "y", "z", "vx", "vy", "vz")
    project["signals"] = {
        n: {"device": "arm", "address": f"input {2 * i}", "type": "real"} for i, n in enumerate(names)
    }
    project["signals"]["v"] = {"magnitude": ["vx", "vy", "vz"], **speed}
    name, test = next((n, t) for n, t in project["tests"].items() if t["procedure"] == "monitored_stop")
    test["observe"] = {"speed": "v", "position": ["x", "y", "z"]}
    turned = []
    for row in map(dict, rows):
        position, velocity, aside = row.pop("position"), row.pop("speed") / speed.get("scale", 1), row.pop("aside", 0)
        shares = {"x": 2 / 7, "y": 3 / 7, "z": 6 / 7}
        row |= {axis: position * share for axis, share in shares.items()}
        row |= {f"v{axis}": -velocity * share for axis, share in shares.items()}
        turned.append(row | {"x": row["x"] + 3 * aside, "y": row["y"] - 2 * aside})
    head, body = as_csv(turned).split("\n", 1)
    (folder / "a.csv").write_text(",".join((headings or {}).get(h, h) for h in head.split(",")) + "\n" + body)
    return judge(write_project(folder, project), name, folder / "a.csv", log=False).tests[0].checks


@pytest.mark.parametrize("name", ["robot-sound.csv", "robot-weak-brake.csv"])
@pytest.mark.parametrize("unit", ["", " [m/s]"])
def test_a_vector_gives_the_verdicts_of_its_length(tmp_path, name, unit):
    project = example("recordings.yaml")
    test = next(n for n, t in project["tests"].items() if t["procedure"] == "monitored_stop")
    plain = judge(EXAMPLES / "recordings.yaml", test, EXAMPLES / name, log=False).tests[0].checks
    turned = arm(tmp_path, rows_of(name), {v: v + unit for v in ("vx", "vy", "vz")}, scale=1000)
    assert [(c.verdict, c.measured) for c in turned] == [(c.verdict, c.measured) for c in plain]


def test_a_unit_that_contradicts_the_scale_is_refused(tmp_path):
    with pytest.raises(InputError, match="contradicts the scale"):
        arm(tmp_path, rows_of("robot-sound.csv"), {v: f"{v} [mm/s]" for v in ("vx", "vy", "vz")}, scale=0.1)


@pytest.mark.parametrize(("millimetres", "fails"), [(1.8, False), (2.2, True)])
def test_drift_is_the_distance_in_space(tmp_path, millimetres, fails):
    """At 2.2 mm no one axis has moved by the tolerance of 2 mm."""
    rows = rows_of("robot-sound.csv")
    rest = next(r["time"] for r in rows if r["operator_inside"] and r["robot_inside"] and not r["speed"])
    checks = arm(tmp_path, changed(rows, rest + 0.2, math.inf, aside=millimetres / math.hypot(3, 2)))
    assert (verdicts(checks)["standstill-held"] == "fail") == fails, checks


@pytest.mark.parametrize(("fault", "failed"), [(None, set()), ("robot-creeps", {"standstill-held", "motion-trips"})])
def test_the_universal_robots_example(fault, failed):
    (result,) = run_tests(EXAMPLES / "universal-robots.yaml", mode="simulate", fault=fault, log=False).tests
    assert {name for name, verdict in not_passed(result.checks).items() if verdict != "waived"} == failed


@pytest.mark.parametrize(
    ("signal", "test", "words"),
    [
        ({"any": ["d"]}, {}, "derived from itself"),
        ({"any": []}, {}, "list the signals"),
        ({"any": ["out_drive_powr"]}, {}, "Did you mean"),
        ({"any": ["out_speed"]}, {}, "must be a bool"),
        ({"magnitude": ["in_reset"]}, {}, "must be a number"),
        ({"any": ["in_reset"], "safe": False}, {}, "read-only"),
        ({"any": ["in_reset"], "all": ["in_reset"]}, {}, "Remove 'all'"),
        ({"any": ["in_reset"], "scale": 2}, {}, "has no 'scale'"),
        ({"any": ["in_reset"]}, {"drive": {"reset": "d"}}, "cannot be written"),
        ({"any": ["in_reset"]}, {"prepare": {"d": True}}, "cannot be written"),
        ({"magnitude": ["out_position"]}, {"observe": {"position": "d"}}, "List its axes"),
        ({"all": ["out_drive_power", "in_operator_inside"]}, {"observe": {"drive_power": "d"}}, "same address"),
    ],
)
def test_what_cannot_be_derived_is_refused(tmp_path, signal, test, words):
    project = copy.deepcopy(MACHINES["category-2"])
    project["signals"]["d"] = signal
    for section, entries in test.items():
        project["tests"]["it"].setdefault(section, {}).update(entries)
    with pytest.raises(InputError, match=words):
        run_tests(loaded(tmp_path, project), mode="simulate", log=False)
