"""When a machine under an enabling device may run."""

from collections.abc import Collection

from plcsafety.project.tests import Test
from plcsafety_rigs.procedures.enabling.situations import situations
from plcsafety_rigs.rules.conditions import is_in, signal
from plcsafety_rigs.rules.rule import ANY, OutputRequirement, Prohibition, Rule, StateMachine, Transition


def rule(test: Test, roles: Collection[str]) -> Rule:
    enable, through = signal("enable_closed"), (~signal("panic_closed")).called("it is pressed through")
    table = [
        Transition(ANY, through, "pressed through"),
        Transition(ANY, ~enable, "released"),
        Transition("released", enable, "enabled"),
        Transition("pressed through", enable, "returned"),
    ]
    bans = [
        Prohibition(through, "pressed-through", "the switch was pressed through", demand=True),
        Prohibition(~enable, "stop", "the switch was released", demand=True, low_priority=True),
        Prohibition(
            is_in("switch", "returned"), "return", "the switch had come back to the middle from pressed through"
        ),
    ]
    rest = {"enable_closed": True, "panic_closed": True} | ({"reset": False} if "reset" in roles else {})
    duty = OutputRequirement("output_on", test.limits["response_time"], bans, situations(test))
    return Rule([StateMachine("switch", "enabled", table, facets=[enable])], [duty], rest)
