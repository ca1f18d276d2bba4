"""The fault catalogue: defects that commissioning should find, each a small change to a correct machine."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from plcsafety.errors import InputError, suggest
from plcsafety.project.tests import Test
from plcsafety_simulators.logic.matrix import wiring_of
from plcsafety_simulators.traits import Traits

Condition = Callable[[Test], bool]
NEVER = math.inf


@dataclass(frozen=True, slots=True)
class Scope:
    """The tests in which a fault can be detected.

    Attributes:
        procedures: The procedures of those tests. If it is empty, `assess --live` detects the fault.
        needs: What else a test must have, as text for the user.
        fits: Whether a test has that.
    """

    procedures: tuple[str, ...]
    needs: str = ""
    fits: Condition = lambda test: True

    def having(self, key: str) -> "Scope":
        """Return the scope of these procedures' tests that have this role or limit."""
        return Scope(self.procedures, key, lambda test: key in test.signals or key in test.limits)

    def where(self, needs: str, fits: Condition) -> "Scope":
        """Return the scope of these procedures' tests that meet the condition."""
        return Scope(self.procedures, needs, fits)


@dataclass(frozen=True, slots=True)
class Fault:
    """One entry of the catalogue.

    Attributes:
        name: The public id, as `--fault` takes it.
        kind: "wiring", "logic", "timing", "modules" or "communication".
        caught_by: The id of the check that detects it: one for each procedure of the scope, or
            one for all. For a fault of a device, it is the code of the finding.
        traits: The machine that has this fault.
    """

    name: str
    kind: str
    description: str
    scope: Scope
    caught_by: tuple[str, ...]
    traits: Traits

    def shows_in(self, test: Test) -> bool:
        return test.procedure in self.scope.procedures and self.scope.fits(test)

    def check_for(self, procedure: str) -> str:
        if len(self.caught_by) == 1:
            return self.caught_by[0]
        return self.caught_by[self.scope.procedures.index(procedure)]

    @property
    def verdict(self) -> str:
        """The verdict that the fault causes, of the check or of the safety function."""
        if self.scope.procedures:
            return "inconclusive" if self.traits.outage else "fail"
        return "unknown" if self.traits.cpu in ("stop", "no heartbeat", "no put/get", "optimised") else "not-met"

    def to_json(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "kind": self.kind,
            "description": self.description,
            "procedures": list(self.scope.procedures),
            "needs": self.scope.needs,
            "caught_by": list(self.caught_by),
            "verdict": self.verdict,
        }


_MUTING = Scope(("muting",))
_STOP = Scope(("stop",))
_ROBOT = Scope(("monitored_stop",))
_TWO_HAND = Scope(("two_hand",))
_ENABLING = Scope(("enabling",))
_LOCK = Scope(("guard_locking",))
_GUARDS = Scope(("muting", "stop", "matrix"))
_DEVICES = Scope(())

_MANUAL_RESTART = _GUARDS.where("restart: manual", lambda test: test.restart == "manual")
_WITH_DISCREPANCY_TIME = _MUTING.having("discrepancy_time")
_PAIRED = _MUTING.where("two-sensor or four-parallel", lambda test: test.arrangement != "four-sequential")
_TWO_SENSORS = _MUTING.where("two-sensor", lambda test: test.arrangement == "two-sensor")
_FOUR_SENSORS = _MUTING.where("four sensors", lambda test: test.arrangement != "two-sensor")
_PARALLEL = _MUTING.where("four-parallel", lambda test: test.arrangement == "four-parallel")
_FORWARD = _PAIRED.where("forward travel, not sequential", lambda t: _PAIRED.fits(t) and t.direction != "backward")
_DISTURBED = _ROBOT.where("disturbance, category 2", lambda t: "disturbance" in t.signals and t.stop_category == 2)
_WITH_POSITION = _ROBOT.where("position, category 2", lambda t: "position" in t.signals and t.stop_category == 2)
_DISTURBED_WITH_POSITION = _ROBOT.where(
    "disturbance, position, category 2", lambda t: _DISTURBED.fits(t) and _WITH_POSITION.fits(t)
)
_CAN_SAG = _ROBOT.where(
    "position, and category 0 or 1 or disturbance",
    lambda t: "position" in t.signals and (t.stop_category < 2 or _DISTURBED.fits(t)),
)
_CHANNELS_MONITORED = _STOP.where("channel_2", lambda test: "channel_2" in test.signals and test.channel_monitoring)
_LIMITED = Scope(("limited_speed",)).having("disturbance")
_LIMITED_RESET = _LIMITED.where("disturbance, reset", lambda test: {"disturbance", "reset"} <= test.signals.keys())
_WITH_DISTANCE = Scope(("muting", "stop", "two_hand"), "distance", lambda test: test.distance is not None)
_STOP_CHECKS = "unmuted-stop stop effects"  # one for each procedure of _GUARDS


def _category(*categories: int) -> Scope:
    return _ROBOT.where(f"category {' or '.join(map(str, categories))}", lambda test: test.stop_category in categories)


def _cross(defect: str, needs: str = "") -> Scope:
    return Scope(("matrix",), needs, lambda test: wiring_of(test, defect) is not None)


def _resume(kind: str) -> Scope:
    return _ROBOT.where(f"resume: {kind}, category 2", lambda test: test.resume == kind and test.stop_category == 2)


# The columns are: name, kind, scope, the checks that detect it, the traits that differ, description.
# fmt: off
_ROWS: list[tuple[str, str, Scope, str, dict[str, Any], str]] = [
    ("curtain-bridged", "wiring", _MUTING, "unmuted-stop", {"stuck": {"curtain_clear": True}},
     "A jumper left across the light curtain's outputs"),
    ("sensors-cross-connected", "wiring", _TWO_SENSORS, "single-sensor", {"bridged": ("sensor_1", "sensor_2")},
     "A short between the two muting sensors"),
    ("sensor-wire-broken", "wiring", _MUTING, "valid-passage", {"stuck": {"sensor_2": False}},
     "Muting sensor 2 never reaches the controller"),
    ("lamp-dead", "wiring", _MUTING.having("muting_lamp"), "lamp", {"stuck": {"muting_lamp": False}},
     "The muting lamp never lights"),
    ("lamp-always-on", "wiring", _MUTING.having("muting_lamp"), "lamp", {"stuck": {"muting_lamp": True}},
     "The muting lamp is wired to the supply"),
    ("enable-bridged", "wiring", _MUTING.having("muting_enable"), "muting-enable", {"stuck": {"muting_enable": True}},
     "Muting enable is permanently on"),
    ("output-welded", "wiring", Scope(("muting", "stop")), "unmuted-stop stop", {"stuck": {"output_on": True}},
     "The output never goes off"),
    ("channel-2-bridged", "wiring", _STOP.having("channel_2"), "each-channel", {"stuck": {"channel_2": True}},
     "A jumper across one channel"),
    ("channels-in-parallel", "wiring", _STOP.having("channel_2"), "each-channel",
     {"bridged": ("channel_1", "channel_2")}, "It stops only when both channels open"),
    ("scanner-bridged", "wiring", _ROBOT, "stop-on-entry", {"stuck": {"operator_inside": False}},
     "The scanner's field never reaches the robot"),
    ("channels-not-compared", "logic", _CHANNELS_MONITORED, "channel-fault", {"checks_channels": False},
     "It restarts after one channel alone has opened and closed"),
    ("runs-half-closed", "logic", _STOP.having("channel_2"), "each-channel", {"runs_on_one_channel": True},
     "After both channels were open, closing one is enough"),
    ("one-sensor-mutes", "logic", _FORWARD, "single-sensor", {"mutes_on_sensor": 2},
     "Sensor 2 mutes on its own"),
    ("no-discrepancy-check", "logic", _WITH_DISCREPANCY_TIME, "discrepancy", {"discrepancy_time": NEVER},
     "The second sensor may come at any time"),
    ("discrepancy-one-order", "logic", _FORWARD, "discrepancy", {"discrepancy_time": NEVER, "only_when_first": 2},
     "No discrepancy check when sensor 2 comes first"),
    ("no-exit-discrepancy", "logic", _PARALLEL, "discrepancy", {"ignores_exit_discrepancy": True},
     "No discrepancy check on the exit pair"),
    ("muting-never-ends", "logic", _MUTING, "muting-timeout", {"max_muting_time": NEVER},
     "The muting timer never runs out"),
    ("timeout-one-order", "logic", _TWO_SENSORS, "muting-timeout", {"max_muting_time": NEVER, "only_when_first": 2},
     "No muting timer when sensor 2 comes first"),
    ("timer-retriggers", "logic", _MUTING, "muting-timeout", {"timer_restarts": True},
     "Each interruption of the field starts the muting timer again"),
    ("muting-holds", "logic", _MUTING, "muting-end", {"holds_until_all_free": True},
     "Muting lasts until every sensor is free"),
    ("muting-rearms", "logic", _MUTING, "rearm", {"rearms": True},
     "A sensor that drops and returns mutes again"),
    ("mutes-occupied-field", "logic", _MUTING, "single-sensor", {"mutes_occupied_field": True},
     "Muting starts although the field is already interrupted"),
    ("any-two-sensors", "logic", _FOUR_SENSORS, "sequence", {"ignores_order": True},
     "Any two of four sensors mute, in any order"),
    ("last-sensor-ignored", "logic", _FOUR_SENSORS, "muting-end", {"ignores_last_sensor": True},
     "Muting goes on when the last exit sensor drops early"),
    ("override-latches", "logic", _MUTING.having("override"), "override", {"override_latches": True},
     "The override stays on when it is let go"),
    ("override-endless", "logic", _MUTING.having("max_override_time"), "override", {"max_override_time": NEVER},
     "The override has no time limit"),
    ("override-without-load", "logic", _MUTING.having("override"), "override", {"override_without_load": True},
     "The override works with no sensor covered"),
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
    ("reset-by-level", "logic", _MANUAL_RESTART, "reset-edge", {"reset_by_level": True},
     "A held or jammed reset restarts it"),
    ("reset-any-tap", "logic", _GUARDS.having("reset_min_time"), "reset-pulse", {"reset_min_time": 0.0},
     "A reset pulse may be as short as a glitch"),
    ("reset-any-length", "logic", _GUARDS.having("reset_max_time"), "reset-pulse", {"reset_max_time": NEVER},
     "A reset pulse may be as long as a jammed button"),
    ("feedback-ignored", "logic", _STOP.having("feedback_closed"), "feedback", {"checks_feedback": False},
     "It restarts with a contactor welded"),
    ("blind-to-own-entry", "logic", _ROBOT, "robot-entry", {"blind_to_own_entry": True},
     "The robot stops only if the operator enters after it"),
    ("robot-creeps", "logic", _WITH_POSITION, "standstill-held", {"creep": 0.4, "standstill_tolerance": NEVER},
     "The axis creeps below the speed limit, and its position is not monitored"),
    ("axis-sags", "wiring", _CAN_SAG, "standstill-held", {"sag": 0.8},
     "A brake slips, and the axis sinks slowly without power"),
    ("power-returns", "logic", _DISTURBED, "motion-trips", {"power_returns_after": 1.0},
     "A second after a trip the power comes back by itself"),
    ("short-visits-ignored", "logic", _ROBOT, "stop-on-entry", {"ignores_visits_below": 0.9, "stop_time": 0.02},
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
    ("slow-response", "timing", _GUARDS, _STOP_CHECKS, {"late_by": 1.0},
     "Input filters double the response time"),
    ("response-just-late", "timing", _GUARDS, _STOP_CHECKS, {"late_by": 0.1},
     "The stop is 10 % late"),
    ("sometimes-slow", "timing", _GUARDS, _STOP_CHECKS, {"late_by": 0.5, "late_every": 4},
     "Every fourth stop is late"),
    ("channel-2-slow", "timing", _STOP.having("channel_2"), "each-channel",
     {"late_by": 0.5, "late_channel": "channel_2"}, "One channel alone stops it late"),
    ("discrepancy-just-long", "timing", _WITH_DISCREPANCY_TIME, "discrepancy", {"discrepancy_time": 1.2},
     "The discrepancy time is 20 % too long"),
    ("muting-just-long", "timing", _MUTING, "muting-timeout", {"max_muting_time": 1.1},
     "The muting time is 10 % too long"),
    ("discrepancy-too-short", "timing", _WITH_DISCREPANCY_TIME, "valid-passage", {"discrepancy_time": 0.5},
     "A slow load is refused"),
    ("muting-too-short", "timing", _MUTING, "valid-passage", {"max_muting_time": 0.7},
     "A long load is cut off"),
    ("run-down-too-long", "timing", _WITH_DISTANCE, "safety-distance", {"late_by": 9.0},
     "The stop takes ten times as long as the safety distance allows"),
    ("weak-brake", "timing", _ROBOT, "stop-on-entry", {"stop_time": 1.5},
     "Braking takes 50 % longer than allowed"),
    ("brake-fades", "timing", _ROBOT, "robot-entry", {"stop_time": 1.2, "weak_every": 6},
     "Every sixth stop is a little late"),
    ("slow-trip", "timing", _DISTURBED, "motion-trips", {"late_by": 0.5},
     "Power is removed late after motion at standstill"),
    ("button-bridged", "wiring", _TWO_HAND, "single-button", {"bridged": ("button_1", "button_2")},
     "A short between the two buttons"),
    ("buttons-not-timed", "logic", _TWO_HAND, "synchronous", {"synchronous_time": NEVER},
     "One button can be tied down"),
    ("button-window-long", "timing", _TWO_HAND, "synchronous", {"synchronous_time": 1.5},
     "The time allowed between the two buttons is 50 % too long"),
    ("one-hand-restarts", "logic", _TWO_HAND, "reinitiation", {"restarts_half_released": True},
     "Releasing and pressing one button starts it again"),
    ("slow-release", "timing", Scope(("two_hand", "enabling", "guard_locking")), "stop", {"late_by": 0.5},
     "The output goes off late"),
    ("panic-bridged", "wiring", _ENABLING, "pressed-through", {"stuck": {"panic_closed": True}},
     "Pressing the switch through does nothing"),
    ("enables-on-return", "logic", _ENABLING, "return", {"restarts_half_released": True},
     "It starts as the switch comes back from pressed through"),
    ("lock-contact-bridged", "wiring", _LOCK, "lock", {"stuck": {"guard_locked": True}},
     "It runs with the guard unlocked"),
    ("unlocks-by-timer", "logic", _LOCK, "unlock-at-standstill", {"unlocks_after": 10.0},
     "A timer of ten seconds replaces the standstill signal"),
    ("unlocks-while-on", "logic", _LOCK, "unlock-while-on", {"runs_while_unlocking": True},
     "It unlocks at standstill with the output still on"),
    ("starts-when-locked", "logic", _LOCK, "restart-interlock", {"restarts_after": 0.0},
     "It starts as soon as the guard is locked"),
    ("lock-reset-by-level", "logic", _LOCK, "reset-edge", {"reset_by_level": True},
     "A jammed reset starts it"),
    ("lock-reset-not-timed", "timing", _LOCK.having("reset_max_time"), "reset-pulse", {"reset_max_time": NEVER},
     "A reset of any length starts it"),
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
    ("outputs-swapped", "wiring", _cross("swapped", "two effects that differ"), "effects", {"cross": "swapped"},
     "The first effect and the next that differs from it are swapped"),
    ("cross-missing", "logic", _cross("missing"), "effects", {"cross": "missing"},
     "The first cross of the matrix was never programmed"),
    ("cross-extra", "logic", _cross("extra", "an empty cell"), "unaffected", {"cross": "extra"},
     "The first empty cell of the matrix switches off too"),
    ("standard-module", "modules", _DEVICES, "module-mismatch", {"module": "standard"},
     "A standard module in a safety module's slot"),
    ("module-pulled", "modules", _DEVICES, "module-missing", {"module": "missing"},
     "A safety module's slot is empty"),
    ("module-faulty", "modules", _DEVICES, "module-fault", {"module": "faulty"},
     "A safety module reports a fault"),
    ("module-passivated", "modules", _DEVICES, "module-fault", {"module": "passivated"},
     "A safety module is passivated"),
    ("part-fault", "modules", _DEVICES, "module-fault", {"fault_signals": True},
     "The parts' fault signals are on"),
    ("safety-mode-off", "modules", _DEVICES, "safety-mode-off", {"cpu": "safety mode off"},
     "Safety mode was left off"),
    ("program-changed", "modules", _DEVICES, "signature-changed", {"cpu": "other program"},
     "Another safety program is loaded"),
    ("cpu-stopped", "modules", _DEVICES, "cpu-stop", {"cpu": "stop"},
     "The CPU is in STOP"),
    ("heartbeat-stopped", "communication", _DEVICES, "inventory-stale", {"cpu": "no heartbeat"},
     "The status block's FB is no longer called"),
    ("put-get-off", "communication", _DEVICES, "device-unreachable", {"cpu": "no put/get"},
     "PUT/GET is not permitted"),
    ("optimised-block", "communication", _DEVICES, "device-unreachable", {"cpu": "optimised"},
     "The status block has optimised access"),
    ("link-drops", "communication", _GUARDS, _STOP_CHECKS, {"outage": True},
     "The connection drops each time that the machine is stopping"),
]
# fmt: on

FAULTS = {
    name: Fault(name, kind, description, scope, tuple(checks.split()), Traits(**changes))
    for name, kind, scope, checks, changes, description in _ROWS
}


def fault_named(name: str) -> Fault:
    if name not in FAULTS:
        raise InputError(f"no fault '{name}'. {suggest(name, FAULTS)} 'plcsafety simulate --list-faults' lists them.")
    return FAULTS[name]
