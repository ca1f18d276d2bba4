"""The steps of a guided test of an emergency stop, a door or a plain light curtain."""

from collections.abc import Iterator

from plcsafety.project.tests import Test
from plcsafety_rigs.guided.steps import Step, of_checks, off, on, rounded
from plcsafety_rigs.procedures.common.operator import Guard, reset_steps, short_demand_step, stop_and_wait
from plcsafety_rigs.procedures.stop.spec import CHANNELS, SPEC
from plcsafety_rigs.rules.settings import Settings


def steps(test: Test) -> Iterator[Step]:
    roles = ["guard_clear"] if "guard_clear" in test.signals else CHANNELS
    guard = Guard(roles, "from outside, press the emergency stop or open the guard", "release or close it")
    discrepancy_time = Settings(SPEC, test, test.signals).limit("discrepancy_time")
    if test.restart == "manual":
        start = [on("reset"), off("reset")]
        then_start = "press reset"
    else:
        start = []
        then_start = "wait"

    yield stop_and_wait(test, guard, of_checks("stop", "restart-interlock"))
    for number, role in enumerate(CHANNELS, 1):
        text = f"Open channel {number} alone, at its test terminal. Then open the other too, and close both."
        yield Step(text, [("each-channel", role)], [[off(role)]])
    yield Step(
        f"Open one channel alone for more than {rounded(discrepancy_time)}, close it, and {then_start}. "
        "For 2 s it must not start. Then open and close both.",
        of_checks("channel-fault"),
        [[off(role), on(role, after=discrepancy_time), *start] for role in CHANNELS],
        wait=2.0,
    )
    yield short_demand_step(guard, test.limits["response_time"])
    yield from reset_steps(test, guard)
    yield Step(
        f"Stop the machine with the guard, and open the contactors' feedback loop. Close the guard, and {then_start}. "
        "For 2 s it must not start. Then close the loop.",
        of_checks("feedback"),
        guard.variants(test, while_open=[off("feedback_closed")], then=start),
        wait=2.0,
    )
    yield Step(
        "Stop the machine with the guard, and bridge the contactors' feedback loop at its test terminal. "
        f"Close the guard, and {then_start}. It must start, stop by itself, and stay off for 2 s. "
        "Then remove the bridge.",
        of_checks("feedback-stuck"),
        guard.variants(test, then=start),
        wait=2.0,
    )
