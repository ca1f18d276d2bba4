"""The steps of a guided test of guard locking."""

from collections.abc import Iterator

from plcsafety.project.tests import Test
from plcsafety_rigs.guided.steps import Step, of_checks, off, on, rounded
from plcsafety_rigs.procedures.common.operator import Guard, reset_steps, short_demand_step, stop_and_wait

RUN_DOWN = 12.0  # seconds; longer than a timer that stands in for the standstill signal is likely to be


def steps(test: Test) -> Iterator[Step]:
    guard = Guard(["guard_closed"], "open the guard's contact at its test terminal", "close it")
    yield stop_and_wait(test, guard, [*of_checks("stop", "restart-interlock"), ("works", "running")])
    yield Step(
        "Release the lock with its auxiliary release, or open its contact. Then let it engage again.",
        of_checks("lock"),
        [[off("guard_locked")]],
    )
    yield short_demand_step(guard, test.limits["response_time"])
    yield from reset_steps(test, guard)
    yield Step(
        "Stop the machine with the guard's contact, and keep the standstill signal off at its test terminal. Ask for "
        f"the guard to be unlocked, and hold that for {rounded(RUN_DOWN)}. It must stay locked.",
        of_checks("unlock-at-standstill"),
        [[off("guard_closed"), on("unlock_request")]],
        wait=RUN_DOWN,
    )
    yield Step(
        "While the machine runs, ask for the guard to be unlocked. Hold that until it stands and the guard unlocks.",
        [*of_checks("unlock-while-on"), ("works", "unlocked")],
        [[on("unlock_request"), on("standstill")]],
    )
