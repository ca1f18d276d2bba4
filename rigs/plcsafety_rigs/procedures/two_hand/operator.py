from collections.abc import Iterator

from plcsafety.project.tests import Test
from plcsafety_rigs.guided.steps import Step, of_checks, off, on, rounded
from plcsafety_rigs.procedures.two_hand.spec import BUTTONS, SPEC
from plcsafety_rigs.rules.settings import Settings


def steps(test: Test) -> Iterator[Step]:
    window, limit = Settings(SPEC, test, test.signals).limit("synchronous_time"), test.limits["response_time"]
    for button in BUTTONS:
        yield Step(
            f"Press both buttons together. When it runs, let go of button {button[-1]} alone. Press it again, and "
            "hold both for 2 s: it must not start. Then let go of both.",
            [("stop", button), *of_checks("reinitiation", "works")],
            [[on(a), on(b, within=window), off(button), on(button, after=limit)] for a, b in (BUTTONS, BUTTONS[::-1])],
            wait=2.0,
            from_running=False,
        )
    for button, other in (BUTTONS, BUTTONS[::-1]):
        yield Step(
            f"Hold button {button[-1]} alone for more than {rounded(window)}, and then press button {other[-1]} too. "
            "Hold both for 2 s: it must not start. Then let go of both.",
            [("single-button", button), ("synchronous", other)],
            [[on(button), on(other, after=window)]],
            wait=2.0,
            from_running=False,
        )
