"""What must have been seen before guard locking's checks can pass."""

from plcsafety.project.tests import Test
from plcsafety_rigs.procedures.common.restart import restart_situations
from plcsafety_rigs.rules.conditions import ALWAYS, Condition, signal
from plcsafety_rigs.rules.rule import StaysOffSituation, StopSituation


def situations(test: Test) -> list[StopSituation | StaysOffSituation]:
    return [
        StopSituation("stop", "the guard's contact opening alone while running", signal("guard_locked")),
        StopSituation("lock", "the lock's contact opening alone while running", ALWAYS),
        *restart_situations(test),
    ]


def lock_situations(test: Test, moving: Condition) -> list[StopSituation | StaysOffSituation]:
    asked, words = signal("unlock_request") & moving & ~signal("output_on"), "a request to unlock while it runs down"
    return [StaysOffSituation("unlock-at-standstill", words, asked, test.limits["response_time"], stopped=False)]
