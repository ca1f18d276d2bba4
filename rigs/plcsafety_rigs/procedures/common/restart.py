"""The restart interlock, as a part of a rule: after a demand, the machine waits for a new reset."""

import math

from plcsafety.project.tests import Test
from plcsafety_rigs.rules.conditions import NEVER, Condition, after, given, is_in, signal
from plcsafety_rigs.rules.rule import ANY, Prohibition, StateMachine, StaysOffSituation, Transition

WORDS = {("reset", True): "Press reset and hold it.", ("reset", False): "Let go of reset."}
RESET_GIVEN = is_in("restart", "free")
_ON_THE_LIMIT = 1e-6


def restart_interlock(test: Test, clear: Condition, excused: Condition = NEVER) -> StateMachine:
    """`clear` says that nothing demands a stop. While `excused` holds, it may run with no reset."""
    if test.restart == "automatic":
        return StateMachine(
            "restart", "free", [Transition(ANY, ~clear & ~excused, "open"), Transition("open", clear | excused, "free")]
        )
    reset = signal("reset")
    shortest, longest = test.limits.get("reset_min_time"), test.limits.get("reset_max_time", math.inf)
    is_timed = given(bool(shortest) or math.isfinite(longest))
    short = ~after("reset_min_time", shortest - _ON_THE_LIMIT, reset) if shortest else NEVER
    long = after("reset_max_time", longest, reset)
    table = [
        Transition(ANY, excused, "free"),
        Transition(ANY, ~clear, "open"),
        Transition("open", clear & reset, "held"),
        Transition("open", clear, "waiting"),
        Transition(("waiting", "too short", "too long"), reset & is_timed, "pressed"),
        Transition("waiting", reset & ~is_timed, "free"),
        Transition(("held", "pressed"), ~reset & short, "too short"),
        Transition(("held", "pressed"), ~reset & long, "too long"),
        Transition(("held", "pressed"), ~reset, "free"),
        Transition("pressed", ~short & is_timed & given(math.isinf(longest)), "free"),
    ]
    return StateMachine("restart", "free", table, facets=[reset])


def restart_bans(test: Test) -> list[Prohibition]:
    if test.restart == "automatic":
        return []
    is_timed = given(bool(test.limits.keys() & {"reset_min_time", "reset_max_time"}))
    return [
        Prohibition(is_in("restart", "waiting"), "restart-interlock", "no new reset had been given"),
        Prohibition(is_in("restart", "held"), "restart-interlock", "reset was still held", also=("reset-edge",)),
        Prohibition(is_in("restart", "pressed") & is_timed, "reset-pulse", "the reset pulse was not yet complete"),
        Prohibition(is_in("restart", "too short") & is_timed, "reset-pulse", "the reset pulse had been too short"),
        Prohibition(is_in("restart", "too long") & is_timed, "reset-pulse", "the reset pulse had been too long"),
    ]


def restart_situations(test: Test) -> list[StaysOffSituation]:
    limit = test.limits["response_time"]
    if test.restart == "automatic":
        return [
            StaysOffSituation(
                "restart-interlock", "a stop that lasts while the demand does", is_in("restart", "open"), limit / 2
            )
        ]
    waiting = "a stop, then a clear field or guard for a while without a reset"
    return [
        StaysOffSituation("restart-interlock", waiting, is_in("restart", "waiting"), limit),
        StaysOffSituation(
            "reset-edge", "a reset held from before the field or guard cleared", is_in("restart", "held"), limit
        ),
        *(
            StaysOffSituation("reset-pulse", f"a reset pulse that is {state}", is_in("restart", state), limit)
            for state, name in (("too short", "reset_min_time"), ("too long", "reset_max_time"))
            if name in test.limits
        ),
    ]
