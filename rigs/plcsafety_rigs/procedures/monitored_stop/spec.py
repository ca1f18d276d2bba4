"""The roles, limits and checks of a robot's safety-rated monitored stop."""

import math
import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

from plcsafety.checks import CheckDescription
from plcsafety.project.tests import Test
from plcsafety_rigs.procedures.common import spec as common
from plcsafety_rigs.procedures.common.short_demand import SHORT_DEMAND
from plcsafety_rigs.procedures.common.stop_category import STOP_CATEGORY
from plcsafety_rigs.rules.spec import EVERY_TEST, OPTIONAL, Contradiction, Limit, Relaxation, Role, Spec, When

_AXIS = re.compile(r"position(_[0-9]+)?")


def always_needs_reset(test: Test) -> bool:
    """Categories 0 and 1 remove the power at every stop, and power may come back only after a reset."""
    return test.resume == "manual" or test.stop_category < 2


def must_complete_stop(test: Test) -> bool:
    """Whether even an entry that ends while the robot brakes is followed by a standstill and a reset."""
    return test.resume == "manual" or test.stop_category == 0


def _names(test: Test, role: str) -> bool:
    return role in test.signals or role in test.columns


def _declares_bit(test: Test) -> bool:
    return _names(test, "standstill") or "standstill_speed" not in test.limits


def _uses_bit(test: Test, present: Collection[str]) -> bool:
    """A test that names neither role takes `speed` from a recording that has both."""
    has_only_bit = "standstill" in present and "speed" not in present and not _names(test, "speed")
    return _declares_bit(test) or has_only_bit


POSITION = Role(
    "position",
    "The robot's position. Give a list for several axes.",
    kind="output",
    quantity="length",
    required=OPTIONAL,
    used=When("with `standstill_tolerance`", lambda test, present: "standstill_tolerance" in test.limits),
    needed_by=("standstill-held",),
)

ROLES = [
    Role(
        "operator_inside",
        "A person is in the shared space.",
        rest=False,
        on="From outside, put the test piece into the collaborative space.",
        off="From outside, take the test piece out of the collaborative space.",
        test_pulse=True,  # a scanner's dark test reads as somebody inside
    ),
    Role(
        "robot_inside",
        "The robot is in the shared space.",
        rest=False,
        on="Let the robot's program take it into the collaborative space.",
        off="Let the robot's program take it out of the collaborative space.",
        test_pulse=True,
        self_acting=True,
    ),
    common.DISTURBANCE,
    common.reset_role(
        When("with `resume: manual`, or category 0 or 1", lambda test, present: always_needs_reset(test))
    ),
    Role(
        "speed",
        "The robot's speed.",
        kind="output",
        quantity="speed",
        required=When("without `standstill`", lambda test, present: not _uses_bit(test, present)),
        used=When("without `standstill`", lambda test, present: not _declares_bit(test)),
    ),
    Role(
        "standstill",
        "The robot stands still, with power or without.",
        kind="output",
        required=When("without `speed`", _uses_bit),
        used=When("without `speed`", _uses_bit),
    ),
    POSITION,
    common.DRIVE_POWER,
    Role("moving", "`speed` is above standstill_speed in either direction, or `standstill` is off.", kind="derived"),
    Role("forced", "`disturbance` is not 0, or is within response_time of that.", kind="derived"),
    Role("drifted", "With both inside, `position` has left standstill_tolerance under power.", kind="derived"),
    Role("sagged", "With both inside, `position` has left standstill_tolerance without power.", kind="derived"),
]

LIMITS = [
    Limit("stop_time", "The longest time from both being inside until standstill.", measured_between=()),
    common.RESPONSE_TIME,
    Limit(
        "standstill_speed",
        "The highest speed that counts as standstill.",
        kind="speed",
        required=When("with `speed`", lambda test, present: _names(test, "speed")),
    ),
    Limit(
        "standstill_tolerance",
        "How far the robot may drift from where it came to rest.",
        kind="length",
        default=math.inf,
        required=When("with `position`", lambda test, present: "position" in present),
    ),
    common.TEST_PULSE,
]

CHECKS = [
    CheckDescription("stop-on-entry", "Stop on entry", "The robot stops in time when the operator enters."),
    CheckDescription("robot-entry", "Stop on robot entry", "The robot stops in time when it comes to the operator."),
    CheckDescription("standstill-held", "Standstill held", "The robot stays still while both are inside."),
    CheckDescription("motion-trips", "Trip on motion", "Motion during the standstill removes drive power in time."),
    STOP_CATEGORY,
    CheckDescription("resume", "Resume", "The robot moves again when that is allowed, and not before."),
    CheckDescription(
        "continues-outside", "Work while apart", "The robot keeps working while only one of the two is inside."
    ),
    SHORT_DEMAND,
    common.SAFETY_DISTANCE,
]

STANDSTILL_BIT = Relaxation(
    When("`standstill` in place of `speed`", lambda test, present: _declares_bit(test)),
    "Motion is judged by the robot's standstill bit, and not by its speed. The bit cannot show the stopping distance, "
    "braking during a short entry, or creep below its own threshold. Measure once that the bit tells the truth.",
)


def _contradictions(test: Test) -> Iterator[Contradiction]:
    yield from common.protective_field_contradictions(test)
    if _names(test, "speed") and _names(test, "standstill"):
        section = "observe" if "standstill" in test.observe else "columns"
        yield (section, "standstill"), "it takes the place of 'speed', which shows more. Remove one of the two."


def axes_among(roles: Iterable[str]) -> list[str]:
    return [role for role in roles if _AXIS.fullmatch(role)]


def _for_test(test: Test) -> Spec:
    """Each further axis in a list under `position` is a role: position_2, position_3 and so on."""
    stated = dict.fromkeys(axes_among((*test.observe, *test.columns)))
    if "position" not in stated:
        return SPEC
    further = [replace(POSITION, name=role, required=EVERY_TEST) for role in stated if role != "position"]
    return replace(SPEC, roles=[*ROLES, *further])


SPEC = Spec(
    "monitored_stop",
    ROLES,
    LIMITS,
    CHECKS,
    options=("stop_category", "resume", "distance"),
    relaxations=[STANDSTILL_BIT, common.TEST_PULSES],
    contradictions=_contradictions,
    for_test=_for_test,
)
