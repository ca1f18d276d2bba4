"""When a machine under an enabling device may run."""

from collections.abc import Collection

from plcsafety.project.tests import Test
from plcsafety_rigs.procedures.enabling.situations import situations
from plcsafety_rigs.rules.conditions import is_in, signal
from plcsafety_rigs.rules.rule import ANY, Ban, Duty, Go, Part, Rule


def rule(test: Test, roles: Collection[str]) -> Rule:
    enable, through = signal("enable_closed"), (~signal("panic_closed")).called("it is pressed through")
    table = [
        Go(ANY, through, "pressed through"),
        Go(ANY, ~enable, "released"),
        Go("released", enable, "enabled"),
        Go("pressed through", enable, "returned"),
    ]
    bans = [
        Ban(through, "pressed-through", "the switch was pressed through", demand=True),
        Ban(~enable, "stop", "the switch was released", demand=True, yields=True),
        Ban(is_in("switch", "returned"), "return", "the switch had come back to the middle from pressed through"),
    ]
    rest = {"enable_closed": True, "panic_closed": True} | ({"reset": False} if "reset" in roles else {})
    duty = Duty("output_on", test.limits["response_time"], bans, situations(test))
    return Rule([Part("switch", "enabled", table, facets=[enable])], [duty], rest)
