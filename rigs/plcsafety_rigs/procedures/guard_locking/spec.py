"""The roles, limits and checks of a guard with guard locking."""

from collections.abc import Iterator

from plcsafety.checks import CheckDescription
from plcsafety.project.tests import Test
from plcsafety_rigs.procedures.common import spec as common
from plcsafety_rigs.procedures.common.short_demand import SHORT_DEMAND
from plcsafety_rigs.procedures.guard_locking import one_signal
from plcsafety_rigs.rules.spec import EVERY_TEST, OPTIONAL, Contradiction, Limit, Relaxation, Role, Spec, When


def uses_standstill(test: Test) -> bool:
    """A test that names both the role and the timer needs both."""
    return "unlock_delay" not in test.limits or "standstill" in {*test.signals, *test.columns}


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
        required=When("unless one signal reports both", lambda test, present: not one_signal.has_one_signal(test)),
        may_share_with="guard_closed",
    ),
    Role(
        "standstill",
        "The hazardous motion has stopped.",
        rest=False,
        on="Let the standstill signal come on.",
        off="Interrupt the standstill signal.",
        required=When("unless `unlock_delay` replaces it", lambda test, present: uses_standstill(test)),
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

LIMITS = [
    common.RESPONSE_TIME,
    Limit(
        "unlock_delay",
        "The least time for which the output must be off, without a break, before the guard is unlocked.",
        default=0.0,
        required=OPTIONAL,
        measured_between=("output_on", "unlock"),
    ),
    *common.RESET_PULSE_LIMITS,
    common.TEST_PULSE,
]

RELAXATIONS = [
    Relaxation(
        When("`unlock_delay` without `standstill`", lambda test, present: not uses_standstill(test)),
        "The guard is unlocked by a timer, and standstill is not monitored. The test does not show that the machine "
        "has stopped within unlock_delay. Measure the longest run-down time separately.",
    ),
    Relaxation(
        When("one signal for door and lock", lambda test, present: one_signal.has_one_signal(test)),
        "One signal reports that the guard is closed and locked. The test does not show that the switch monitors the "
        "door and the lock separately.",
    ),
    common.TEST_PULSES,
]

CHECKS = [
    CheckDescription("stop", "Stop", "The guard's contact alone stops the machine in time."),
    CheckDescription("lock", "Lock monitoring", "The lock's contact alone stops the machine, and keeps it stopped."),
    common.RESTART_INTERLOCK,
    common.RESET_EDGE,
    common.RESET_PULSE,
    CheckDescription(
        "unlock-at-standstill",
        "Unlock at standstill",
        "The guard is unlocked only at standstill, or with a timer only after unlock_delay.",
    ),
    CheckDescription(
        "unlock-while-on",
        "No unlock in operation",
        "The guard is not unlocked while the output is on, and the machine does not start while it is unlocked.",
    ),
    SHORT_DEMAND,
    common.works_check("The machine runs, and the guard can be unlocked."),
]


def _contradictions(test: Test) -> Iterator[Contradiction]:
    yield from common.contradictions(test)
    yield from one_signal.contradictions(test)


SPEC = Spec(
    "guard_locking",
    ROLES,
    LIMITS,
    CHECKS,
    relaxations=RELAXATIONS,
    contradictions=_contradictions,
    on_loading=one_signal.with_one_role_for_one_signal,
)
