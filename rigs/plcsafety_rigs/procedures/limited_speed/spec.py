"""The roles, limits and checks of a safely-limited speed."""

from plcsafety.checks import CheckDescription
from plcsafety_rigs.procedures.common import spec as common
from plcsafety_rigs.procedures.common.short_demand import SHORT_DEMAND
from plcsafety_rigs.rules.spec import OPTIONAL, Limit, Role, Spec

ROLES = [
    Role(
        "selected",
        "The limited speed is selected.",
        rest=False,
        to_run=True,
        on="Select the limited speed.",
        off="Deselect the limited speed.",
    ),
    common.DISTURBANCE,
    common.reset_role(OPTIONAL, needed_by=("restart-interlock", "reset-edge")),
    Role("speed", "The speed of the axis.", kind="output", quantity="speed"),
    common.DRIVE_POWER,
    Role(
        "within_limit",
        "`speed` is at most max_speed, in either direction.",
        kind="derived",
        rest=True,
        on="Bring its speed back below max_speed.",
        off="With nobody near, drive the axis faster than max_speed.",
    ),
]

LIMITS = [
    common.RESPONSE_TIME,
    Limit("max_speed", "The limited speed.", kind="speed"),
    Limit("settle_time", "The time that the axis has to slow down, after the limited speed is selected."),
    common.TEST_PULSE,
]

CHECKS = [
    CheckDescription("overspeed", "Overspeed", "A speed above the limit removes drive power in time."),
    common.RESTART_INTERLOCK,
    common.RESET_EDGE,
    SHORT_DEMAND,
    common.works_check("The axis can move below the limit, and keeps its power there."),
]

SPEC = Spec(
    "limited_speed", ROLES, LIMITS, CHECKS, relaxations=[common.TEST_PULSES], contradictions=common.contradictions
)
