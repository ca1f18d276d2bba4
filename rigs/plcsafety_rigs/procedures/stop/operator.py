from collections.abc import Iterator

from plcsafety.project.tests import Test
from plcsafety_rigs.guided.steps import Step, of_checks, off, on, rounded
from plcsafety_rigs.procedures.common.operator import Guard, reset_steps, stop_and_wait
from plcsafety_rigs.procedures.stop.spec import CHANNELS, SPEC
from plcsafety_rigs.rules.settings import Settings


def steps(test: Test) -> Iterator[Step]:
    roles = ["guard_clear"] if "guard_clear" in test.signals else CHANNELS
    guard = Guard(roles, "from outside, press the emergency stop or open the guard", "release or close it")
    discrepancy = Settings(SPEC, test, test.signals).limit("discrepancy_time")
    start = [on("reset"), off("reset")] * (test.restart == "manual")
    then_start = "press reset" if start else "wait"
    yield stop_and_wait(test, guard, of_checks("stop", "restart-interlock"))
    for role in CHANNELS:
        text = f"Open channel {role[-1]} alone, at its test terminal. Then open the other too, and close both."
        yield Step(text, [("each-channel", role)], [[off(role)]])
    yield Step(
        f"Open one channel alone for more than {rounded(discrepancy)}, close it, and {then_start}. "
        "For 2 s it must not start. Then open and close both.",
        of_checks("channel-fault"),
        [[off(role), on(role, after=discrepancy), *start] for role in CHANNELS],
        wait=2.0,
    )
    yield from reset_steps(test, guard)
    yield Step(
        f"Stop the machine with the guard, and open the contactors' feedback loop. Close the guard, and {then_start}. "
        "For 2 s it must not start. Then close the loop.",
        of_checks("feedback"),
        guard.ways(test, [off("feedback_closed")], start),
        wait=2.0,
    )
