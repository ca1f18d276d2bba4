"""Robots and drives."""

from machines.builders import limited, robot

MACHINES = {
    "category-2": robot(),
    "category-2-manual": robot(resume="manual"),
    "category-1": robot(stop_category=1),
    "category-1-manual": robot(stop_category=1, resume="manual"),
    "category-0": robot(stop_category=0),
    "category-0-manual": robot(stop_category=0, resume="manual"),
    "limited-speed": limited(),
    "limited-speed-no-reset": limited(["selected", "disturbance"]),
}
