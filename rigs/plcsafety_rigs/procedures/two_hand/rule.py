"""When a machine under a two-hand control may run."""

from collections.abc import Collection

from plcsafety.project.tests import Test
from plcsafety_rigs.procedures.two_hand.situations import situations
from plcsafety_rigs.procedures.two_hand.spec import BUTTONS, SYNCHRONOUS_TIME
from plcsafety_rigs.rules.conditions import after, is_in, signal
from plcsafety_rigs.rules.rule import ANY, OutputRequirement, Prohibition, Rule, StateMachine, Transition


def rule(test: Test, roles: Collection[str]) -> Rule:
    first, second = map(signal, BUTTONS)
    both, none = (first & second).called("both are pressed", "one is released"), ~first & ~second
    window = test.limits.get("synchronous_time", SYNCHRONOUS_TIME)
    table = [
        Transition(ANY, none.called("both are released"), "released"),
        Transition("released", first | second, "one pressed"),
        Transition("one pressed", after("synchronous_time", window, is_in("hands", "one pressed")), "late"),
        Transition("one pressed", both, "together"),
        Transition("together", ~both, "let go"),
    ]
    led = [Transition(ANY, none, "none"), *(Transition("none", signal(button), button) for button in BUTTONS)]
    bans = [
        Prohibition(~both & is_in("hands", "let go", "released"), "stop", "a button was released", demand=True),
        Prohibition(~both, "single-button", "only one button was pressed", demand=True),
        Prohibition(is_in("hands", "late"), "synchronous", "the second button had come too late", takes=window),
        Prohibition(is_in("hands", "let go"), "reinitiation", "only one button had been released and pressed again"),
    ]
    parts = [
        StateMachine("hands", "together", table, facets=[first, second]),
        StateMachine("first", "none", led, toured=False),
    ]
    rest = dict.fromkeys(BUTTONS, True) | ({"reset": False} if "reset" in roles else {})
    return Rule(parts, [OutputRequirement("output_on", test.limits["response_time"], bans, situations(test))], rest)
