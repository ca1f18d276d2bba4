"""The specs of the built-in procedures. Loading a project needs only these, and not the judge or NumPy."""

from plcsafety.checks import CheckDescription, describe_check
from plcsafety_rigs.procedures.enabling import spec as enabling
from plcsafety_rigs.procedures.guard_locking import spec as guard_locking
from plcsafety_rigs.procedures.limited_speed import spec as limited_speed
from plcsafety_rigs.procedures.matrix import spec as matrix
from plcsafety_rigs.procedures.mode_selection import spec as mode_selection
from plcsafety_rigs.procedures.monitored_stop import spec as monitored_stop
from plcsafety_rigs.procedures.muting import spec as muting
from plcsafety_rigs.procedures.stop import spec as stop
from plcsafety_rigs.procedures.two_hand import spec as two_hand

SPECS = {
    spec.name: spec
    for spec in (
        muting.SPEC,
        monitored_stop.SPEC,
        stop.SPEC,
        two_hand.SPEC,
        enabling.SPEC,
        guard_locking.SPEC,
        limited_speed.SPEC,
        matrix.SPEC,
        mode_selection.SPEC,
    )
}
BUILT_IN = {name: spec.vocabulary for name, spec in SPECS.items()}


def description_of(procedure: str, check: str) -> CheckDescription | None:
    """The title and the purpose of a check in a result or a record. None for a check that a plugin or a user named."""
    return describe_check(check, BUILT_IN[procedure].descriptions if procedure in BUILT_IN else {})
