"""Faults of a light curtain with muting."""

from plcsafety_simulators.faults.entry import NEVER, Row, Scope

_MUTING = Scope(("muting",))
_WITH_DISCREPANCY_TIME = _MUTING.having("discrepancy_time")
_PAIRED = _MUTING.where("two-sensor or four-parallel", lambda test: test.arrangement in ("two-sensor", "four-parallel"))
_TWO_SENSORS = _MUTING.where("two-sensor", lambda test: test.arrangement == "two-sensor")
_FOUR_SENSORS = _MUTING.where("four sensors", lambda test: test.arrangement.startswith("four"))
_PARALLEL = _MUTING.where("four-parallel", lambda test: test.arrangement == "four-parallel")
_FORWARD = _PAIRED.where("forward travel, not sequential", lambda t: _PAIRED.fits(t) and t.direction != "backward")
_EXIT_ONLY = _MUTING.where("exit-only", lambda test: test.arrangement == "exit-only")
_FIRST_SENSOR = _MUTING.where("muting_ends: first-sensor", lambda test: test.muting_ends == "first-sensor")
_LAST_SENSOR = _MUTING.where(
    "muting_ends: last-sensor", lambda test: test.muting_ends == "last-sensor" and test.arrangement != "exit-only"
)
_FOUR_TO_FIRST_SENSOR = _MUTING.where(
    "four sensors, muting_ends: first-sensor", lambda test: _FOUR_SENSORS.fits(test) and _FIRST_SENSOR.fits(test)
)
_DROPOUT_ENDS_MUTING = _MUTING.where(
    "muting_ends: first-sensor, or sensor_gap", lambda test: _FIRST_SENSOR.fits(test) or "sensor_gap" in test.limits
)
_WITH_GAP = _MUTING.having("sensor_gap")
_WITH_CONVEYOR = _MUTING.having("conveyor_running")
_DOUBLE_RESET = _MUTING.where("double-reset", lambda test: test.override_by == "double-reset")
_WITH_OVERRIDE = _MUTING.where("an override", lambda test: "override" in test.signals or _DOUBLE_RESET.fits(test))


# fmt: off
ROWS: list[Row] = [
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
    ("muting-holds", "logic", _FIRST_SENSOR, "muting-end", {"holds_until_all_free": True},
     "Muting lasts until every sensor is free"),
    ("muting-rearms", "logic", _DROPOUT_ENDS_MUTING, "rearm", {"rearms": True},
     "A sensor that drops and returns mutes again"),
    ("mutes-occupied-field", "logic", _MUTING, "single-sensor", {"mutes_occupied_field": True},
     "Muting starts although the field is already interrupted"),
    ("any-two-sensors", "logic", _FOUR_SENSORS, "sequence", {"ignores_order": True},
     "Any two of four sensors mute, in any order"),
    ("last-sensor-ignored", "logic", _FOUR_TO_FIRST_SENSOR, "muting-end", {"ignores_last_sensor": True},
     "Muting goes on when the last exit sensor drops early"),
    ("override-latches", "logic", _WITH_OVERRIDE, "override", {"override_latches": True},
     "The override stays on when it is let go"),
    ("override-endless", "logic", _MUTING.having("max_override_time"), "override", {"max_override_time": NEVER},
     "The override has no time limit"),
    ("override-without-load", "logic", _WITH_OVERRIDE, "override", {"override_without_load": True},
     "The override works with no sensor covered"),
    ("discrepancy-just-long", "timing", _WITH_DISCREPANCY_TIME, "discrepancy", {"discrepancy_time": 1.2},
     "The discrepancy time is 20 % too long"),
    ("muting-just-long", "timing", _MUTING, "muting-timeout", {"max_muting_time": 1.1},
     "The muting time is 10 % too long"),
    ("discrepancy-too-short", "timing", _WITH_DISCREPANCY_TIME, "valid-passage", {"discrepancy_time": 0.5},
     "A slow load is refused"),
    ("muting-too-short", "timing", _MUTING, "valid-passage", {"max_muting_time": 0.7},
     "A long load is cut off"),
    ("mutes-from-outside", "logic", _EXIT_ONLY, "sequence", {"ignores_order": True},
     "Exit-only muting also starts when sensor 2 comes first"),
    ("hold-ignores-field", "logic", _EXIT_ONLY, "muting-end", {"hold_ignores_field": True},
     "Muting goes on after the load has left the field"),
    ("hold-retriggers", "logic", _EXIT_ONLY, "muting-end", {"hold_restarts": True},
     "Each change of a sensor starts the hold time again"),
    ("hold-just-long", "timing", _EXIT_ONLY, "muting-end", {"hold_time": 1.2},
     "The hold time is 20 % too long"),
    ("hold-missing", "timing", _EXIT_ONLY, "valid-passage", {"hold_time": 0.0},
     "A load that has left the sensors stops the machine"),
    ("gap-just-long", "timing", _WITH_GAP, "rearm", {"sensor_gap": 1.4},
     "A sensor may drop out for 40 % too long"),
    ("field-holds-muting", "logic", _LAST_SENSOR, "muting-end", {"field_holds_muting": True},
     "Muting lasts for as long as the field is interrupted"),
    ("conveyor-wire-broken", "wiring", _WITH_CONVEYOR, "muting-timeout", {"stuck": {"conveyor_running": False}},
     "The conveyor always seems to stand"),
    ("timers-stay-suspended", "logic", _WITH_CONVEYOR, "muting-timeout", {"timers_stay_suspended": True},
     "The timers do not run again after a stop of the conveyor"),
    ("conveyor-stop-mutes", "logic", _WITH_CONVEYOR, "unmuted-stop", {"conveyor_stop_mutes": True},
     "The curtain is muted whenever the conveyor stands"),
    ("single-reset-overrides", "logic", _DOUBLE_RESET, "override", {"single_reset_overrides": True},
     "One press of reset is enough for the override"),
    ("double-reset-slow", "timing", _DOUBLE_RESET, "override", {"double_reset_time": 4.5},
     "Two presses of reset that are 4.5 s apart are the override"),
]
# fmt: on
