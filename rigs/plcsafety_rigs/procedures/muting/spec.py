"""The roles, limits and checks of a light curtain with muting."""

import math
from collections.abc import Iterator

from plcsafety.checks import CheckDescription
from plcsafety.project.tests import Test
from plcsafety_rigs.procedures.common import spec as common
from plcsafety_rigs.procedures.common.short_demand import SHORT_DEMAND
from plcsafety_rigs.rules.source import Source
from plcsafety_rigs.rules.spec import EVERY_TEST, OPTIONAL, Contradiction, Limit, Relaxation, Role, Spec, When

SENSORS = ("sensor_1", "sensor_2", "sensor_3", "sensor_4")
_WITH_FOUR_SENSORS = When("with four sensors", lambda test, present: test.arrangement.startswith("four"))
_EXIT_ONLY = When("with `exit-only`", lambda test, present: test.arrangement == "exit-only")
_WITH_OVERRIDE_SWITCH = When(
    "with `max_override_time`, unless by `double-reset`",
    lambda test, present: "max_override_time" in test.limits and test.override_by == "switch",
)

EXIT_MUTING = Source.quoted("IEC 62046, exit-only muting ends at most 4 s after a sensor goes free", by="SICK")
DOUBLE_RESET = Source("Siemens, STEP 7 Safety V19 help, MUT_P, FREE function", "read")
_SENSOR_GAP = Source("Siemens, STEP 7 Safety V19 help, MUT_P, DISCTIM1 and DISCTIM2", "read")


def _sensor(number: int, present: When) -> Role:
    return Role(
        f"sensor_{number}",
        f"Muting sensor {number} is covered.",
        rest=False,
        on=f"Cover sensor {number}.",
        off=f"Uncover sensor {number}.",
        required=present,
        used=present,
    )


ROLES = [
    Role(
        "curtain_clear",
        "The protective field is clear.",
        rest=True,
        demand=True,
        on="Take the test rod out of the light curtain.",
        off="From outside, put the test rod into the light curtain.",
    ),
    _sensor(1, EVERY_TEST),
    _sensor(2, EVERY_TEST),
    _sensor(3, _WITH_FOUR_SENSORS),
    _sensor(4, _WITH_FOUR_SENSORS),
    Role(
        "muting_enable",
        "The process allows muting.",
        rest=True,
        on="Switch muting enable on.",
        off="Switch muting enable off.",
        required=OPTIONAL,
        needed_by=("muting-enable",),
        timed=False,
    ),
    Role(
        "override",
        "The override switch is held, to drive a stuck load out of the field.",
        rest=False,
        on="Hold the override switch.",
        off="Let go of the override switch.",
        required=_WITH_OVERRIDE_SWITCH,
        used=When("unless by `double-reset`", lambda test, present: test.override_by == "switch"),
        needed_by=("override",),
    ),
    Role(
        "conveyor_running",
        "The conveyor runs. While it stands, the muting's timers are suspended.",
        rest=True,
        on="Start the conveyor.",
        off="Stop the conveyor.",
        required=OPTIONAL,
        needed_by=("muting-timeout",),
        timed=False,
    ),
    common.reset_role(common.WITH_MANUAL_RESTART),
    common.OUTPUT_ON,
    Role("muting_lamp", "The muting lamp is lit.", kind="output", required=OPTIONAL, needed_by=("lamp",), timed=False),
]

LIMITS = [
    common.RESPONSE_TIME,
    Limit(
        "discrepancy_time",
        "The longest time between the two sensors of a pair.",
        default=math.inf,
        # PLCopen's SF_MutingSeq has no such time.
        required=When("except for `four-sequential`", lambda test, present: test.arrangement != "four-sequential"),
        measured_between=("curtain_clear", *SENSORS, "override"),
    ),
    Limit("max_muting_time", "The longest time that one load may keep the curtain muted."),
    Limit("max_override_time", "The longest time for which the override works.", default=math.inf, required=OPTIONAL),
    Limit(
        "hold_time",
        "The longest time for which exit-only muting goes on after a sensor has gone free.",
        default=0.0,
        required=_EXIT_ONLY,
        at_most=4.0,
        source=EXIT_MUTING,
    ),
    Limit(
        "sensor_gap",
        "The longest dropout of one sensor that does not end the muting.",
        default=0.0,
        required=OPTIONAL,
        at_most=3.0,
        source=_SENSOR_GAP,
    ),
    *common.RESET_PULSE_LIMITS,
    common.TEST_PULSE,
]

CHECKS = [
    CheckDescription(
        "unmuted-stop", "Stop without muting", "With all sensors free, an interrupted field stops the machine in time."
    ),
    CheckDescription("valid-passage", "Valid passage", "The machine keeps running while a load passes correctly."),
    CheckDescription("single-sensor", "Single sensor", "One sensor alone does not mute the curtain."),
    CheckDescription(
        "discrepancy", "Discrepancy time", "A second sensor that comes too late does not mute the curtain."
    ),
    CheckDescription("muting-end", "End of muting", "Muting ends when a sensor that holds it goes free."),
    CheckDescription("muting-timeout", "Muting time limit", "Muting ends at its time limit, even if the load stays."),
    CheckDescription("rearm", "No second muting", "A sensor that goes free and is covered again does not mute again."),
    common.RESTART_INTERLOCK,
    common.RESET_EDGE,
    CheckDescription("lamp", "Muting lamp", "The lamp is lit in a muted passage, and dark while all sensors are free."),
    CheckDescription("muting-enable", "Muting enable", "Muting does not start while muting enable is off."),
    CheckDescription(
        "override", "Override", "The override works only while it is held, with a sensor covered, and within its time."
    ),
    common.RESET_PULSE,
    CheckDescription(
        "sequence", "Sensor sequence", "Sensors that are covered in a wrong order do not mute the curtain."
    ),
    SHORT_DEMAND,
    common.SAFETY_DISTANCE,
]

RELAXATIONS = [
    common.AUTOMATIC_RESTART,
    common.TEST_PULSES,
    Relaxation(
        When("`arrangement: exit-only`", _EXIT_ONLY.holds),
        "After a sensor has gone free, muting may go on for up to hold_time, until the field is clear again. "
        "Both sensors must be out of reach from outside, which this test does not show.",
    ),
    Relaxation(
        When("the limit `sensor_gap`", lambda test, present: "sensor_gap" in test.limits),
        "Muting may go on while one sensor of a pair is free for up to sensor_gap.",
    ),
    Relaxation(
        When("`muting_ends: last-sensor`", lambda test, present: test.muting_ends == "last-sensor"),
        "Muting may go on until both sensors of a pair are free, and not only until the first is.",
    ),
    Relaxation(
        When("the role `conveyor_running`", lambda test, present: "conveyor_running" in present),
        "While the conveyor stands, discrepancy_time, sensor_gap and max_muting_time do not run, and they then start "
        "again. So the curtain can stay muted for as long as that signal is off.",
    ),
    Relaxation(
        When("`override_by: double-reset`", lambda test, present: test.override_by == "double-reset"),
        "With a sensor covered, the second of two presses of reset within 4 s runs the machine while it is held. "
        "If a pair of sensors is covered, that may also start a new muting. "
        "The whole danger zone must be visible from the button.",
    ),
]


def _contradictions(test: Test) -> Iterator[Contradiction]:
    yield from common.protective_field_contradictions(test)
    needs_four = "sensor_3" in test.signals or "sensor_4" in test.signals or "direction" in test.model_fields_set
    if needs_four and not test.arrangement.startswith("four"):
        yield ("arrangement",), "sensor_3, sensor_4 and direction need four-parallel or four-sequential."
    if "hold_time" in test.limits and test.arrangement != "exit-only":
        yield ("limits", "hold_time"), "only exit-only muting has it. Add 'arrangement: exit-only', or remove it."
    if test.limits.get("sensor_gap", 0.0) >= test.limits.get("hold_time", math.inf):
        yield ("limits", "sensor_gap"), "muting must end at hold_time, so no such gap can be bridged. Make it shorter."
    if test.override_by == "double-reset":
        if "override" in test.signals or "override" in test.columns:
            yield ("override_by",), "double-reset takes the place of the role 'override'. Remove one of them."
        if test.restart == "automatic":
            yield ("override_by",), "double-reset needs a reset button. Use 'restart: manual', or an override switch."


SPEC = Spec(
    "muting",
    ROLES,
    LIMITS,
    CHECKS,
    options=("distance", "arrangement", "direction", "muting_ends", "override_by", "restart"),
    relaxations=RELAXATIONS,
    contradictions=_contradictions,
)
