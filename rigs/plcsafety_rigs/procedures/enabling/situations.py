"""What must have been seen before an enabling device's checks can pass."""

from plcsafety.project.tests import Test
from plcsafety_rigs.rules.conditions import ALWAYS, is_in, signal
from plcsafety_rigs.rules.rule import StaysOffSituation, StopSituation


def situations(test: Test) -> list[StopSituation | StaysOffSituation]:
    back = "the switch eased back to the middle from pressed through"
    return [
        StopSituation("stop", "the switch released while running", signal("panic_closed")),
        StopSituation("pressed-through", "the switch pressed through while running", ALWAYS),
        StaysOffSituation("return", back, is_in("switch", "returned"), test.limits["response_time"]),
    ]
