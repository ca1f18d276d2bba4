"""The roles, limits and checks of a three-position enabling device."""

from plcsafety.checks import CheckDescription
from plcsafety_rigs.procedures.common import spec as common
from plcsafety_rigs.procedures.common.short_demand import SHORT_DEMAND
from plcsafety_rigs.rules.spec import OPTIONAL, Relaxation, Role, Spec, When

ROLES = [
    Role(
        "enable_closed",
        "The enabling contact is closed. It is open in position 1, released.",
        rest=False,
        to_run=True,
        demand=True,
        on="Hold the enabling switch in its middle position.",
        off="Let go of the enabling switch.",
    ),
    Role(
        "panic_closed",
        "The panic contact is closed. It is open in position 3, pressed through.",
        rest=True,
        demand=True,
        on="Ease the enabling switch back.",
        off="Press the enabling switch right through.",
    ),
    common.reset_role(OPTIONAL),
    common.OUTPUT_ON,
]

LIMITS = [common.RESPONSE_TIME, common.TEST_PULSE]

CHECKS = [
    CheckDescription("stop", "Stop", "Releasing the switch stops the machine in time."),
    CheckDescription("pressed-through", "Pressed through", "Pressing the switch through stops the machine in time."),
    CheckDescription(
        "return", "Return to the middle", "Going back from position 3 to the middle does not start the machine."
    ),
    SHORT_DEMAND,
    common.works_check("The machine runs with the switch in the middle position."),
]

RELAXATIONS = [
    common.TEST_PULSES,
    Relaxation(
        When("`return_blocked_by: switch`", lambda test, present: test.return_blocked_by == "switch"),
        "Only the switch prevents a start on the way back from position 3. A rig that replaces the switch cannot show "
        "that it does.",
    ),
]

SPEC = Spec(
    "enabling",
    ROLES,
    LIMITS,
    CHECKS,
    options=("return_blocked_by",),
    relaxations=RELAXATIONS,
    contradictions=common.contradictions,
)
