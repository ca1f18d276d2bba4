"""Machines with several guards and outputs."""

from machines.builders import RESET_LIMITS, matrix


def with_own_resets(project, **resets):
    """Each keyword is an effect, and its value the signal of its own reset."""
    test = project["tests"]["it"]
    for number, (effect, reset) in enumerate(resets.items(), 40):
        project["signals"].setdefault(reset, {"device": "rig", "address": f"coil {number}", "safe": False})
        test["effects"][effect] = {**test["effects"].get(effect, {}), "reset": reset}
    return project


TWO_ZONES = {"in_estop": ["out_robot", "out_belt"], "in_door": ["out_robot"], "in_curtain": ["out_belt"]}

MACHINES = {
    "matrix": matrix(),
    "matrix-delayed-pulse": matrix(limits=RESET_LIMITS, effects={"out_press": {"response_time": "1 s"}}),
    "matrix-zones": with_own_resets(
        matrix(TWO_ZONES, effects={"out_robot": {"response_time": "1200 ms"}}), out_belt="in_reset_belt"
    ),
    "matrix-automatic": matrix(reset=False, restart="automatic"),
}
