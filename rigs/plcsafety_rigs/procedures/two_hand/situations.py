"""What must have been seen before a two-hand control's checks can pass."""

from plcsafety.project.tests import Test
from plcsafety_rigs.procedures.two_hand.spec import BUTTONS
from plcsafety_rigs.rules.conditions import is_in, signal
from plcsafety_rigs.rules.rule import StaysOffSituation, StopSituation


def situations(test: Test) -> list[StopSituation | StaysOffSituation]:
    limit, both = test.limits["response_time"], signal(BUTTONS[0]) & signal(BUTTONS[1])
    again = is_in("hands", "let go") & both
    found: list[StopSituation | StaysOffSituation] = [
        StaysOffSituation("reinitiation", "one button released and pressed again", again, limit)
    ]
    for button, other in (BUTTONS, BUTTONS[::-1]):
        alone, late = is_in("hands", "one pressed", "late") & ~signal(other), is_in("hands", "late") & both
        found += (
            StopSituation("stop", f"{other} alone released while running", signal(button)),
            StaysOffSituation("single-button", f"{button} pressed alone", alone, limit, stopped=False),
            StaysOffSituation(
                "synchronous", f"{other} pressed too late", late & is_in("first", button), limit, stopped=False
            ),
        )
    return found
