"""The roles, limits and checks of a guard with guard locking."""

from plcsafety.checks import CheckDescription
from plcsafety_rigs.procedures.common import spec as common
from plcsafety_rigs.procedures.common.short_demand import SHORT_DEMAND
from plcsafety_rigs.rules.spec import EVERY_TEST, Role, Spec

GUARD = ("guard_closed", "guard_locked")

ROLES = [
    Role(
        "guard_closed",
        "The guard is closed.",
        rest=True,
        demand=True,
        on="Close the guard, or its contact.",
        off="Open the guard's contact, at its test terminal if it is locked.",
    ),
    Role(
        "guard_locked",
        "The lock is engaged.",
        rest=True,
        demand=True,
        on="Let the lock engage, or close its contact.",
        off="Release the lock with its auxiliary release, or open its contact.",
    ),
    Role(
        "standstill",
        "The hazardous motion has stopped.",
        rest=False,
        on="Let the standstill signal come on.",
        off="Interrupt the standstill signal.",
    ),
    Role(
        "unlock_request",
        "Somebody asks for the guard to be unlocked.",
        rest=False,
        on="Ask for the guard to be unlocked, and hold that.",
        off="Take the request to unlock back.",
        timed=False,
    ),
    common.reset_role(EVERY_TEST, may_be_unrecorded=False),
    common.OUTPUT_ON,
    Role("unlock", "The controller commands the lock to open.", kind="output"),
]

LIMITS = [common.RESPONSE_TIME, *common.RESET_PULSE_LIMITS, common.TEST_PULSE]

CHECKS = [
    CheckDescription("stop", "Stop", "The guard's contact alone stops the machine in time."),
    CheckDescription("lock", "Lock monitoring", "The lock's contact alone stops the machine, and keeps it stopped."),
    common.RESTART_INTERLOCK,
    common.RESET_EDGE,
    common.RESET_PULSE,
    CheckDescription("unlock-at-standstill", "Unlock at standstill", "The guard is unlocked only at standstill."),
    CheckDescription(
        "unlock-while-on",
        "No unlock in operation",
        "The guard is not unlocked while the output is on, and the machine does not start while it is unlocked.",
    ),
    SHORT_DEMAND,
    common.works_check("The machine runs, and the guard can be unlocked."),
]

SPEC = Spec(
    "guard_locking", ROLES, LIMITS, CHECKS, relaxations=[common.TEST_PULSES], contradictions=common.contradictions
)
