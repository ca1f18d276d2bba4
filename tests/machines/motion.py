"""Robots and drives."""

from machines.builders import ROBOT, limited, machine, robot

BRAKING_LIMITS = {"stop_time": "500 ms", "standstill_speed": 5}
# A stop of 400 ms needs 1600 * 0.4 + (1200 - 0.4 * 300) = 1720 mm, by ISO 13855.
SCANNER = {"resolution": 70, "field_height": 300, "installed": 1750, "run_down_time": "0 s"}


def robot_with_bit(inputs=ROBOT, limits=None, **options):
    limits = {"stop_time": "400 ms", "response_time": "100 ms", **(limits or {})}
    return machine("monitored_stop", inputs, ["robot_inside", "standstill", "drive_power"], limits, **options)


def braking_drive(reaction, inputs=("selected", "disturbance", "reset"), limits=BRAKING_LIMITS):
    project = limited(inputs, reaction=reaction)
    project["tests"]["it"]["limits"] |= limits
    return project


MACHINES = {
    "category-2": robot(),
    "category-2-manual": robot(resume="manual"),
    "category-1": robot(stop_category=1),
    "category-1-manual": robot(stop_category=1, resume="manual"),
    "category-0": robot(stop_category=0),
    "category-0-manual": robot(stop_category=0, resume="manual"),
    "category-2-bit": robot_with_bit(distance=SCANNER),
    "category-1-bit-slow": robot_with_bit(limits={"stop_time": "1500 ms"}, stop_category=1, resume="manual"),
    "limited-speed": limited(),
    "limited-speed-no-reset": limited(["selected", "disturbance"]),
    "limited-speed-ss1": braking_drive("ss1"),
    "limited-speed-ss2": braking_drive("ss2"),
}
