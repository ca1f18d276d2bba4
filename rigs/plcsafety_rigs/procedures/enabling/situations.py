"""What must have been seen before an enabling device's checks can pass."""

from plcsafety.project.tests import Test
from plcsafety_rigs.rules.conditions import ALWAYS, is_in, signal
from plcsafety_rigs.rules.rule import Hold, Stop


def situations(test: Test) -> list[Stop | Hold]:
    back = "the switch eased back to the middle from pressed through"
    return [
        Stop("stop", "the switch released while running", signal("panic_closed")),
        Stop("pressed-through", "the switch pressed through while running", ALWAYS),
        Hold("return", back, is_in("switch", "returned"), test.limits["response_time"]),
    ]
