"""The roles, limits and checks of a mode selector switch."""

from collections.abc import Collection

from plcsafety.checks import CheckDescription
from plcsafety_rigs.procedures.common import spec as common
from plcsafety_rigs.procedures.common.short_demand import SHORT_DEMAND
from plcsafety_rigs.rules.spec import EVERY_TEST, OPTIONAL, Role, Spec

POSITIONS = tuple(f"position_{number}" for number in range(1, 9))


def positions_among(roles: Collection[str]) -> list[str]:
    return [role for role in POSITIONS if role in roles]


def number_of(position: str) -> int:
    return POSITIONS.index(position) + 1


def _position(role: str) -> Role:
    number = number_of(role)
    is_required = number <= 2
    return Role(
        role,
        f"The selector's contact for position {number} is closed.",
        # The rig runs the machine in position 1, unless a scenario is about another position.
        rest=number == 1,
        demand=number == 1,
        on=f"Close the contact of position {number}.",
        off=f"Open the contact of position {number}.",
        required=EVERY_TEST if is_required else OPTIONAL,
        needed_by=() if is_required else ("stop", "one-position", "restart-interlock"),
    )


ROLES = [*map(_position, POSITIONS), common.reset_role(EVERY_TEST, may_be_unrecorded=False), common.OUTPUT_ON]

CHECKS = [
    CheckDescription("stop", "Stop", "A change of position stops the machine in time."),
    CheckDescription("one-position", "One position", "The machine does not start with no position, or with several."),
    common.RESTART_INTERLOCK,
    common.RESET_EDGE,
    common.RESET_PULSE,
    SHORT_DEMAND,
]

SPEC = Spec(
    "mode_selection",
    ROLES,
    [common.RESPONSE_TIME, *common.RESET_PULSE_LIMITS, common.TEST_PULSE],
    CHECKS,
    relaxations=[common.TEST_PULSES],
    contradictions=common.contradictions,
)
