"""Builds small projects with one machine each."""

from copy import deepcopy

MUTING_LIMITS = {"response_time": "100 ms", "discrepancy_time": "600 ms", "max_muting_time": "4 s"}
ROBOT_LIMITS = {"stop_time": "400 ms", "response_time": "100 ms", "standstill_speed": 5, "standstill_tolerance": 2}
RESET_LIMITS = {"reset_min_time": "200 ms", "reset_max_time": "1500 ms"}
TWO = ["curtain_clear", "sensor_1", "sensor_2", "reset"]
FOUR = [*TWO, "sensor_3", "sensor_4"]
ROBOT = ["operator_inside", "robot_inside", "reset", "disturbance"]
ROBOT_OUTPUTS = ["robot_inside", "speed", "position", "drive_power"]
DISTANCE = {"resolution": 30, "installed": 500, "run_down_time": "50 ms"}


def machine(procedure, inputs, outputs, limits, *, update_time="0 s", **options):
    """Inputs are coils of a Modbus rig, and outputs are read from an S7."""
    signals = {}
    drive = {}
    observe = {}
    for number, role in enumerate(inputs):
        analog = {"address": "holding 0", "type": "int", "scale": 0.1, "safe": 0} if role == "disturbance" else {}
        signals[f"in_{role}"] = {
            "device": "rig",
            "address": f"coil {number}",
            "safe": role == "operator_inside",
            **analog,
        }
        if role == "operator_inside":
            signals[f"in_{role}"]["invert"] = True
        drive[role] = f"in_{role}"
    for number, role in enumerate(outputs):
        analog = role in ("speed", "position")
        place = {"address": f"DB1.DBD{4 + 4 * number}", "type": "real"} if analog else {"address": f"DB1.DBX0.{number}"}
        signals[f"out_{role}"] = {"device": "plc", **place}
        observe[role] = f"out_{role}"
    # A safety distance needs the time of the sensing device. The rig's contacts have none.
    sensor_time = {"response_time": "0 ms"} if "distance" in options else {}
    return {
        "devices": {
            "plc": {"connector": "s7", "host": "127.0.0.1", "update_time": update_time},
            "rig": {"connector": "modbus", "host": "127.0.0.1", "update_time": update_time},
        },
        "signals": signals,
        "parts": {"all": {"pfh": "5e-8", "sil": 3, **sensor_time}},
        "functions": {"SF": {"requires": "SIL 2", "chain": ["all"]}},
        "tests": {
            "it": {
                "procedure": procedure,
                "function": "SF",
                "limits": limits,
                "drive": drive,
                "observe": observe,
                **options,
            }
        },
    }


def muting(inputs=TWO, limits=None, **options):
    return machine("muting", inputs, ["output_on", "muting_lamp"], {**MUTING_LIMITS, **(limits or {})}, **options)


def robot(limits=None, **options):
    return machine("monitored_stop", ROBOT, ROBOT_OUTPUTS, {**ROBOT_LIMITS, **(limits or {})}, **options)


def stop(inputs=("guard_clear", "reset"), limits=None, **options):
    return machine("stop", inputs, ["output_on"], {"response_time": "100 ms", **(limits or {})}, **options)


def held(procedure, inputs, **options):
    """A hold-to-run machine: two-hand control or an enabling switch."""
    return machine(procedure, inputs, ["output_on"], {"response_time": "100 ms"}, **options)


def locking(limits=None, **options):
    inputs = ["guard_closed", "guard_locked", "standstill", "unlock_request", "reset"]
    return machine(
        "guard_locking", inputs, ["output_on", "unlock"], {"response_time": "100 ms", **(limits or {})}, **options
    )


def limited(inputs=("selected", "disturbance", "reset"), **options):
    limits = {"response_time": "100 ms", "max_speed": 250, "settle_time": "600 ms"}
    return machine("limited_speed", inputs, ["speed", "drive_power"], limits, **options)


CROSSES = {
    "in_estop": ["out_robot", "out_press", "out_belt"],
    "in_door_1": ["out_robot"],
    "in_door_2": ["out_robot", "out_press"],
    "in_curtain": ["out_belt"],
}


def matrix(crosses=CROSSES, limits=None, *, effects=None, reset=True, update_time="0 s", **options):
    """Causes are coils of a Modbus rig, and effects are read from an S7."""
    inputs = ["reset"] if reset else []
    project = machine("matrix", inputs, [], {"response_time": "100 ms", **(limits or {})}, update_time=update_time)
    names = dict.fromkeys([*(name for marked in crosses.values() for name in marked), *(effects or {})])
    project["signals"] |= {
        **{name: {"device": "rig", "address": f"coil {n}", "safe": False} for n, name in enumerate(crosses, 1)},
        **{name: {"device": "plc", "address": f"DB1.DBX{n // 8}.{n % 8}"} for n, name in enumerate(names)},
    }
    project["tests"]["it"] |= {"matrix": dict(crosses), "effects": effects or {}, **options}
    return project


def without_limit(project, limit):
    del project["tests"]["it"]["limits"][limit]
    return project


def with_column_only(project, role, **options):
    """A copy whose test names the role for recordings, and has no signal for it."""
    project = deepcopy(project)
    test = project["tests"]["it"]
    test["drive"].pop(role, None)
    test["observe"].pop(role, None)
    test |= {"columns": {role: "a heading"}, **options}
    return project
