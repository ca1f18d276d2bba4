"""The roles, limits and checks of a two-hand control."""

from collections.abc import Iterator

from plcsafety.checks import CheckDescription
from plcsafety.project.tests import Test
from plcsafety_rigs.procedures.common import spec as common
from plcsafety_rigs.procedures.common.short_demand import SHORT_DEMAND
from plcsafety_rigs.rules.source import Source
from plcsafety_rigs.rules.spec import OPTIONAL, Contradiction, Limit, Role, Spec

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
        keys_of_a_field = test.distance.model_fields_set - {"installed", "run_down_time", "edition", "supplement"}
        for key in sorted(keys_of_a_field):
            yield ("distance", key), "a two-hand control has no field. Remove it."


SPEC = Spec(
    "two_hand",
    ROLES,
    LIMITS,
    CHECKS,
    options=("distance",),
    relaxations=[common.TEST_PULSES],
    contradictions=_contradictions,
)
