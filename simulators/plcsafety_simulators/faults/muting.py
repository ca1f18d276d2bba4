"""Faults of a light curtain with muting."""

from plcsafety_simulators.faults.entry import NEVER, Row, Scope

_MUTING = Scope(("muting",))
_WITH_DISCREPANCY_TIME = _MUTING.having("discrepancy_time")
_PAIRED = _MUTING.where("two-sensor or four-parallel", lambda test: test.arrangement != "four-sequential")
_TWO_SENSORS = _MUTING.where("two-sensor", lambda test: test.arrangement == "two-sensor")
_FOUR_SENSORS = _MUTING.where("four sensors", lambda test: test.arrangement != "two-sensor")
_PARALLEL = _MUTING.where("four-parallel", lambda test: test.arrangement == "four-parallel")
_FORWARD = _PAIRED.where("forward travel, not sequential", lambda t: _PAIRED.fits(t) and t.direction != "backward")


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
    ("discrepancy-just-long", "timing", _WITH_DISCREPANCY_TIME, "discrepancy", {"discrepancy_time": 1.2},
     "The discrepancy time is 20 % too long"),
    ("muting-just-long", "timing", _MUTING, "muting-timeout", {"max_muting_time": 1.1},
     "The muting time is 10 % too long"),
    ("discrepancy-too-short", "timing", _WITH_DISCREPANCY_TIME, "valid-passage", {"discrepancy_time": 0.5},
     "A slow load is refused"),
    ("muting-too-short", "timing", _MUTING, "valid-passage", {"max_muting_time": 0.7},
     "A long load is cut off"),
]
# fmt: on
