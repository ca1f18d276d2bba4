"""Faults of a safely-limited speed."""

from plcsafety_simulators.faults.entry import Row, Scope

_LIMITED = Scope(("limited_speed",)).having("disturbance")
_LIMITED_RESET = _LIMITED.where("disturbance, reset", lambda test: {"disturbance", "reset"} <= test.signals.keys())
_BRAKING = _LIMITED.where("disturbance, reaction: ss1 or ss2", lambda t: _LIMITED.fits(t) and t.reaction != "sto")


def _reaction(kind: str) -> Scope:
    return _LIMITED.where(f"disturbance, reaction: {kind}", lambda test: _LIMITED.fits(test) and test.reaction == kind)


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
    ("only-slows-down", "logic", _BRAKING, "overspeed", {"only_slows_down": True},
     "After an overspeed it slows to below the limit, and goes on"),
    ("ramp-too-long", "timing", _BRAKING, "overspeed", {"stop_time": 1.5},
     "The braking ramp is 50 % too long"),
    ("brakes-late", "timing", _BRAKING, "overspeed", {"late_by": 2.0, "stop_time": 0.05},
     "Braking begins after three times the response time"),
    ("ss1-keeps-power", "logic", _reaction("ss1"), "stop-category", {"reaction": "ss2"},
     "Power stays on after the stop"),
    ("ss1-coasts", "logic", _reaction("ss1"), "stop-category", {"reaction": "sto"},
     "Power is removed before the controlled stop"),
    ("ss2-removes-power", "logic", _reaction("ss2"), "stop-category", {"reaction": "sto"},
     "Power is removed although the drive should hold the axis"),
]
# fmt: on
