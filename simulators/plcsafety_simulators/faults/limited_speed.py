"""Faults of a safely-limited speed."""

from plcsafety_simulators.faults.entry import Row, Scope

_LIMITED = Scope(("limited_speed",)).having("disturbance")
_LIMITED_RESET = _LIMITED.where("disturbance, reset", lambda test: {"disturbance", "reset"} <= test.signals.keys())


# fmt: off
ROWS: list[Row] = [
    ("speed-limit-high", "logic", _LIMITED, "overspeed", {"max_speed": 1.2},
     "The monitor's limit is 20 % too high"),
    ("speed-limit-one-way", "logic", _LIMITED_RESET, "overspeed", {"monitors_one_way": True},
     "Speed is monitored in one direction only"),
    ("settles-too-long", "timing", _LIMITED_RESET, "overspeed", {"settle_time": 1.5},
     "The delay before monitoring begins is 50 % too long"),
    ("power-returns-when-slow", "logic", _LIMITED_RESET, "restart-interlock", {"restarts_after": 2.0},
     "Power returns two seconds after an overspeed"),
    ("drive-reset-by-level", "logic", _LIMITED_RESET, "reset-edge", {"reset_by_level": True},
     "A jammed reset brings the power back"),
]
# fmt: on
