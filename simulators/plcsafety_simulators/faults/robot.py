"""Faults of a robot's monitored stop."""

from plcsafety_simulators.faults.entry import NEVER, Row, Scope

_ROBOT = Scope(("monitored_stop",))
_DISTURBED = _ROBOT.where("disturbance, category 2", lambda t: "disturbance" in t.signals and t.stop_category == 2)
_WITH_POSITION = _ROBOT.where("position, category 2", lambda t: "position" in t.signals and t.stop_category == 2)
_DISTURBED_WITH_POSITION = _ROBOT.where(
    "disturbance, position, category 2", lambda t: _DISTURBED.fits(t) and _WITH_POSITION.fits(t)
)
_CAN_SAG = _ROBOT.where(
    "position, and category 0 or 1 or disturbance",
    lambda t: "position" in t.signals and (t.stop_category < 2 or _DISTURBED.fits(t)),
)
_WITH_SPEED = _ROBOT.having("speed")
_WITH_BIT = _ROBOT.having("standstill")
_WITH_DISTANCE = _ROBOT.where("distance", lambda t: t.distance is not None)
_SLOW_AND_LATCHED = _ROBOT.where(
    "a stop time of 1 s or more, and resume: manual or category 0",
    lambda t: t.limits["stop_time"] >= 1 and (t.resume == "manual" or t.stop_category == 0),
)


def _category(*categories: int) -> Scope:
    return _ROBOT.where(f"category {' or '.join(map(str, categories))}", lambda test: test.stop_category in categories)


def _resume(kind: str) -> Scope:
    return _ROBOT.where(f"resume: {kind}, category 2", lambda test: test.resume == kind and test.stop_category == 2)


# fmt: off
ROWS: list[Row] = [
    ("scanner-bridged", "wiring", _ROBOT, "stop-on-entry", {"stuck": {"operator_inside": False}},
     "The scanner's field never reaches the robot"),
    ("blind-to-own-entry", "logic", _ROBOT, "robot-entry", {"blind_to_own_entry": True},
     "The robot stops only if the operator enters after it"),
    ("robot-creeps", "logic", _WITH_POSITION, "standstill-held", {"creep": 0.4, "standstill_tolerance": NEVER},
     "The axis creeps below the speed limit, and its position is not monitored"),
    ("axis-sags", "wiring", _CAN_SAG, "standstill-held", {"sag": 0.8},
     "A brake slips, and the axis sinks slowly without power"),
    ("power-returns", "logic", _DISTURBED, "motion-trips", {"power_returns_after": 1.0},
     "A second after a trip the power comes back by itself"),
    ("short-visits-ignored", "logic", _WITH_SPEED, "stop-on-entry", {"ignores_visits_below": 0.9, "stop_time": 0.02},
     "It ignores a short entry, and hides the delay by braking hard"),
    ("no-speed-monitor", "logic", _DISTURBED, "motion-trips", {"standstill_speed": NEVER},
     "Speed at standstill is not monitored"),
    ("no-position-monitor", "logic", _DISTURBED_WITH_POSITION, "motion-trips", {"standstill_tolerance": NEVER},
     "Drift at standstill is not monitored"),
    ("monitors-one-way", "logic", _DISTURBED, "motion-trips", {"monitors_one_way": True},
     "Motion backwards is not monitored"),
    ("power-cut-early", "logic", _category(1, 2), "stop-category", {"power_cut": "at once"},
     "Power is removed before the controlled stop"),
    ("power-kept", "logic", _category(0, 1), "stop-category", {"power_cut": "never"},
     "Power stays on after the stop"),
    ("resumes-inside", "logic", _category(2), "resume", {"resumes_inside_after": 3.0},
     "It resumes after three seconds with the operator still inside"),
    ("resumes-unasked", "logic", _resume("manual"), "resume", {"needs_reset": False},
     "It resumes without the reset it should wait for"),
    ("never-resumes", "logic", _resume("automatic"), "resume", {"needs_reset": True},
     "It waits for a reset although it should resume by itself"),
    ("stops-needlessly", "logic", _ROBOT, "continues-outside", {"stops_for": "operator_inside"},
     "The operator alone stops it"),
    ("weak-brake", "timing", _ROBOT, "stop-on-entry", {"stop_time": 1.5},
     "Braking takes 50 % longer than allowed"),
    ("brake-fades", "timing", _ROBOT, "robot-entry", {"stop_time": 1.2, "weak_every": 6},
     "Every sixth stop is a little late"),
    ("standstill-bit-stuck", "wiring", _WITH_BIT, "stop-on-entry", {"stuck": {"standstill": False}},
     "The standstill bit never comes on"),
    ("braking-called-off", "logic", _SLOW_AND_LATCHED, "short-demand", {"calls_off_braking": True, "stop_time": 0.8},
     "It goes on without a reset if the operator leaves while it brakes"),
    ("brakes-too-far", "timing", _WITH_DISTANCE, "safety-distance", {"stop_time": 2.0},
     "Braking takes twice as long as allowed, and the field is too close for that"),
    ("slow-trip", "timing", _DISTURBED, "motion-trips", {"late_by": 0.5},
     "Power is removed late after motion at standstill"),
]
# fmt: on
