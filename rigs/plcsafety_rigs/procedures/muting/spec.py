"""The roles, limits and checks of a light curtain with muting."""

import math
from collections.abc import Iterator

from plcsafety.checks import CheckDescription
from plcsafety.project.tests import Test
from plcsafety_rigs.procedures.common import spec as common
from plcsafety_rigs.procedures.common.short_demand import SHORT_DEMAND
from plcsafety_rigs.rules.spec import EVERY_TEST, OPTIONAL, Contradiction, Limit, Role, Spec, When

SENSORS = ("sensor_1", "sensor_2", "sensor_3", "sensor_4")
_WITH_FOUR_SENSORS = When("with four sensors", lambda test, present: test.arrangement != "two-sensor")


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
        required=When("with `max_override_time`", lambda test, present: "max_override_time" in test.limits),
        needed_by=("override",),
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


def _contradictions(test: Test) -> Iterator[Contradiction]:
    yield from common.protective_field_contradictions(test)
    needs_four = "sensor_3" in test.signals or "sensor_4" in test.signals or "direction" in test.model_fields_set
    if needs_four and test.arrangement == "two-sensor":
        yield ("arrangement",), "sensor_3, sensor_4 and direction need four-parallel or four-sequential."


SPEC = Spec(
    "muting",
    ROLES,
    LIMITS,
    CHECKS,
    options=("distance", "arrangement", "direction", "restart"),
    relaxations=[common.AUTOMATIC_RESTART, common.TEST_PULSES],
    contradictions=_contradictions,
)
