"""The steps of a guided test of guard locking."""

from collections.abc import Iterator

from plcsafety.project.quantities import show_duration
from plcsafety.project.tests import Test
from plcsafety_rigs.guided.steps import Step, of_checks, off, on, rounded
from plcsafety_rigs.procedures.common.operator import Guard, reset_steps, short_demand_step, stop_and_wait
from plcsafety_rigs.procedures.guard_locking.spec import uses_standstill

RUN_DOWN = 12.0  # seconds; longer than a timer that stands in for the standstill signal is likely to be
_WELL_BEYOND = 1.2  # of unlock_delay; an operator has no stopwatch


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
    yield from _unlock_steps(test)


def _unlock_steps(test: Test) -> Iterator[Step]:
    delay = test.limits.get("unlock_delay", 0.0)
    has_standstill = uses_standstill(test)
    # While the timer runs, it may be what keeps the guard locked. So only the wait after it counts.
    end_of_request = [off("unlock_request", after=delay + RUN_DOWN)] if delay else []
    yield Step(
        "Stop the machine with the guard's contact, and keep the standstill signal off at its test terminal. Ask for "
        f"the guard to be unlocked, and hold that for {rounded(delay + RUN_DOWN)}. It must stay locked.",
        [("unlock-at-standstill", "running-down")],
        [[off("guard_closed"), on("unlock_request"), *end_of_request]],
        wait=RUN_DOWN,
    )
    stop = [off("guard_closed"), on("guard_closed", after=test.limits["response_time"])]
    standstill = [on("standstill")] if has_standstill else []
    yield Step(
        "Stop the machine with the guard's contact, start it again, and stop it once more. "
        + ("Let the standstill signal come on. " if has_standstill else "")
        + f"Ask for the guard to be unlocked at once, and hold that for {rounded(_WELL_BEYOND * delay)}. "
        f"It must stay locked for {show_duration(delay)} after the second stop.",
        [("unlock-at-standstill", "early")],
        [[*stop, on("reset"), off("reset"), off("guard_closed"), *standstill, on("unlock_request")]],
        wait=delay,
    )
    # A controller need not stop at a request, and may act only on its edge.
    yield Step(
        "While the machine runs, ask for the guard to be unlocked. Hold that until it stands and the guard unlocks. "
        "If it stays locked, stop the machine, and ask again when it stands.",
        [*of_checks("unlock-while-on"), ("works", "unlocked")],
        [[on("unlock_request"), *standstill]],
        wait=delay + test.limits["response_time"],
    )
