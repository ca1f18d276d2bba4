"""Faults that several procedures detect: the output, the restart interlock and the response time."""

from plcsafety.project.tests import Test
from plcsafety_simulators.faults.entry import NEVER, Row, Scope

_GUARDS = Scope(("muting", "stop", "matrix"))
_MANUAL_RESTART = _GUARDS.where("restart: manual", lambda test: test.restart == "manual")
_WITH_DISTANCE = Scope(("muting", "stop", "two_hand"), "distance", lambda test: test.distance is not None)
# The simulated output takes 30 % of its limit, which must be longer than the rig's shortest demand.
_DELAYED = Scope(
    ("muting", "stop", "matrix", "guard_locking", "two_hand", "enabling"),
    "a response time of 1 s or more, and no automatic restart",
    lambda test: _longest_response_time(test) >= 1 and test.restart == "manual",
)
_STOP_CHECKS = "unmuted-stop stop effects"  # one for each procedure of _GUARDS


def _longest_response_time(test: Test) -> float:
    return max([test.limits["response_time"], *(effect.response_time or 0.0 for effect in test.effects.values())])


# fmt: off
ROWS: list[Row] = [
    ("output-welded", "wiring", Scope(("muting", "stop")), "unmuted-stop stop", {"stuck": {"output_on": True}},
     "The output never goes off"),
    ("automatic-restart", "logic", _MANUAL_RESTART, "restart-interlock", {"restarts_after": 0.0},
     "It restarts as soon as the field or guard is clear"),
    ("starts-at-first", "logic", _MANUAL_RESTART, "restart-interlock", {"starts_unasked_at_first": True},
     "It starts by itself the first time that the field or guard is clear"),
    ("delayed-restart", "logic", _MANUAL_RESTART, "restart-interlock", {"restarts_after": 2.0},
     "It restarts by itself after two seconds"),
    ("reset-remembered", "logic", _MANUAL_RESTART, "restart-interlock", {"remembers_reset": True},
     "A reset during the demand is stored and acted on later"),
    ("reset-beats-demand", "logic", _MANUAL_RESTART, "restart-interlock restart-interlock effects",
     {"reset_overrides_demand": True},
     "A set-dominant latch: reset runs the machine during a demand"),
    ("stop-called-off", "logic", _DELAYED, "short-demand", {"calls_off_stop": True},
     "The delayed stop is called off if the demand ends during the delay"),
    ("reset-by-level", "logic", _MANUAL_RESTART, "reset-edge", {"reset_by_level": True},
     "A held or jammed reset restarts it"),
    ("reset-any-tap", "logic", _GUARDS.having("reset_min_time"), "reset-pulse", {"reset_min_time": 0.0},
     "A reset pulse may be as short as a glitch"),
    ("reset-any-length", "logic", _GUARDS.having("reset_max_time"), "reset-pulse", {"reset_max_time": NEVER},
     "A reset pulse may be as long as a jammed button"),
    ("slow-response", "timing", _GUARDS, _STOP_CHECKS, {"late_by": 1.0},
     "Input filters double the response time"),
    ("response-just-late", "timing", _GUARDS, _STOP_CHECKS, {"late_by": 0.1},
     "The stop is 10 % late"),
    ("sometimes-slow", "timing", _GUARDS, _STOP_CHECKS, {"late_by": 0.5, "late_every": 4},
     "Every fourth stop is late"),
    ("run-down-too-long", "timing", _WITH_DISTANCE, "safety-distance", {"late_by": 9.0},
     "The stop takes ten times as long as the safety distance allows"),
    ("slow-release", "timing", Scope(("two_hand", "enabling", "guard_locking")), "stop", {"late_by": 0.5},
     "The output goes off late"),
    ("link-drops", "communication", _GUARDS, _STOP_CHECKS, {"outage": True},
     "The connection drops each time that the machine is stopping"),
]
# fmt: on
