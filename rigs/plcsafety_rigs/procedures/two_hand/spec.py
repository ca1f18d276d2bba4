"""The roles, limits and checks of a two-hand control."""

from collections.abc import Iterator

from plcsafety.checks import CheckDescription
from plcsafety.project.distance import KEYS_OF_A_FIELD
from plcsafety.project.tests import Test
from plcsafety_rigs.procedures.common import spec as common
from plcsafety_rigs.procedures.common.short_demand import SHORT_DEMAND
from plcsafety_rigs.rules.source import Source
from plcsafety_rigs.rules.spec import OPTIONAL, Contradiction, Limit, Relaxation, Role, Spec, When

BUTTONS = ("button_1", "button_2")


def _button(number: int) -> Role:
    return Role(
        f"button_{number}",
        f"Button {number} is pressed.",
        rest=False,
        to_run=True,
        demand=True,
        on=f"Press button {number} and hold it.",
        off=f"Let go of button {number}.",
    )


ROLES = [_button(1), _button(2), common.reset_role(OPTIONAL), common.OUTPUT_ON]

LIMITS = [
    common.RESPONSE_TIME,
    Limit(
        "synchronous_time",
        "The longest time between the two presses that may start the machine.",
        default=0.5,
        required=OPTIONAL,
        at_most=0.5,
        source=Source.quoted("ISO 13851, type III", by="a maker's safety handbook, for EN 574"),
        measured_between=BUTTONS,
    ),
    common.TEST_PULSE,
]

CHECKS = [
    CheckDescription("stop", "Stop", "Releasing either button stops the machine in time."),
    CheckDescription("single-button", "Single button", "One button alone does not start the machine."),
    CheckDescription(
        "synchronous", "Synchronous actuation", "A second button that is pressed too late does not start the machine."
    ),
    CheckDescription("reinitiation", "Re-initiation", "Both buttons must be released before the next start."),
    common.works_check("The machine runs when both buttons are pressed in time."),
    SHORT_DEMAND,
    common.SAFETY_DISTANCE,
]


def _contradictions(test: Test) -> Iterator[Contradiction]:
    yield from common.contradictions(test)
    if test.distance:
        for key in sorted(test.distance.model_fields_set.intersection(KEYS_OF_A_FIELD)):
            yield ("distance", key), "a two-hand control has no field. Remove it."
        if test.distance.is_door:
            yield ("distance", "reach_through"), "it is for a door, and not for a two-hand control. Remove it."


_SHROUDED = Relaxation(
    When("`shrouded: true` in `distance`", lambda test, present: bool(test.distance and test.distance.shrouded)),
    "The buttons are shrouded, so the safety distance has no allowance for reaching. It is at least 100 mm.",
)


SPEC = Spec(
    "two_hand",
    ROLES,
    LIMITS,
    CHECKS,
    options=("distance",),
    relaxations=[common.TEST_PULSES, _SHROUDED],
    contradictions=_contradictions,
)
