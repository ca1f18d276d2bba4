"""The steps of a guided test of a two-hand control."""

from collections.abc import Iterator

from plcsafety.project.tests import Test
from plcsafety_rigs.guided.steps import Step, of_checks, off, on, rounded
from plcsafety_rigs.procedures.common.short_demand import QUICK_STOP, SHORT_DEMAND
from plcsafety_rigs.procedures.two_hand.spec import BUTTONS, SPEC
from plcsafety_rigs.rules.settings import Settings


def steps(test: Test) -> Iterator[Step]:
    synchronous_time = Settings(SPEC, test, test.signals).limit("synchronous_time")
    response_time = test.limits["response_time"]
    numbers = {button: number for number, button in enumerate(BUTTONS, 1)}
    both_orders = (BUTTONS, BUTTONS[::-1])
    starts = [[on(first), on(second, within=synchronous_time)] for first, second in both_orders]

    for button in BUTTONS:
        yield Step(
            f"Press both buttons together. When it runs, let go of button {numbers[button]} alone. Press it again, "
            "and hold both for 2 s: it must not start. Then let go of both.",
            [("stop", button), *of_checks("reinitiation", "works")],
            [[*start, off(button, after=response_time), on(button, after=response_time)] for start in starts],
            wait=2.0,
            from_running=False,
        )
    # One button alone must be held for long enough that a wrong start would show.
    alone = max(synchronous_time, response_time)
    for first, second in both_orders:
        yield Step(
            f"Hold button {numbers[first]} alone for more than {rounded(alone)}, and then press button "
            f"{numbers[second]} too. Hold both for 2 s: it must not start. Then let go of both.",
            [("single-button", first), ("synchronous", second)],
            [[on(first), on(second, after=alone)]],
            wait=2.0,
            from_running=False,
        )
    yield Step(
        "Press both buttons together. When it runs, let go of button 1 and at once press it again, before the machine "
        "has stopped. It must still stop.",
        of_checks(SHORT_DEMAND.id),
        [[*start, off("button_1", after=response_time), on("button_1", within=QUICK_STOP)] for start in starts],
        wait=response_time,
        from_running=False,
    )
