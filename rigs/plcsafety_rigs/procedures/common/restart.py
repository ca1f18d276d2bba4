"""The restart interlock, as a part of a rule: after a demand, the machine waits for a new reset."""

import math

from plcsafety.project.tests import Test
from plcsafety_rigs.rules.conditions import NEVER, Condition, after, given, is_in, signal
from plcsafety_rigs.rules.rule import ANY, Ban, Go, Hold, Part

WORDS = {("reset", True): "Press reset and hold it.", ("reset", False): "Let go of reset."}
RESET_GIVEN = is_in("restart", "free")
_ON_THE_LIMIT = 1e-6


def restart_interlock(test: Test, clear: Condition, excused: Condition = NEVER) -> Part:
    """`clear` says that nothing demands a stop. While `excused` holds, it may run with no reset."""
    if test.restart == "automatic":
        return Part("restart", "free", [Go(ANY, ~clear & ~excused, "open"), Go("open", clear | excused, "free")])
    reset = signal("reset")
    shortest, longest = test.limits.get("reset_min_time"), test.limits.get("reset_max_time", math.inf)
    is_timed = given(bool(shortest) or math.isfinite(longest))
    short = ~after("reset_min_time", shortest - _ON_THE_LIMIT, reset) if shortest else NEVER
    long = after("reset_max_time", longest, reset)
    table = [
        Go(ANY, excused, "free"),
        Go(ANY, ~clear, "open"),
        Go("open", clear & reset, "held"),
        Go("open", clear, "waiting"),
        Go(("waiting", "too short", "too long"), reset & is_timed, "pressed"),
        Go("waiting", reset & ~is_timed, "free"),
        Go(("held", "pressed"), ~reset & short, "too short"),
        Go(("held", "pressed"), ~reset & long, "too long"),
        Go(("held", "pressed"), ~reset, "free"),
        Go("pressed", ~short & is_timed & given(math.isinf(longest)), "free"),
    ]
    return Part("restart", "free", table, facets=[reset])


def restart_bans(test: Test) -> list[Ban]:
    if test.restart == "automatic":
        return []
    is_timed = given(bool(test.limits.keys() & {"reset_min_time", "reset_max_time"}))
    return [
        Ban(is_in("restart", "waiting"), "restart-interlock", "no new reset had been given"),
        Ban(is_in("restart", "held"), "restart-interlock", "reset was still held", also=("reset-edge",)),
        Ban(is_in("restart", "pressed") & is_timed, "reset-pulse", "the reset pulse was not yet complete"),
        Ban(is_in("restart", "too short") & is_timed, "reset-pulse", "the reset pulse had been too short"),
        Ban(is_in("restart", "too long") & is_timed, "reset-pulse", "the reset pulse had been too long"),
    ]


def restart_situations(test: Test) -> list[Hold]:
    limit = test.limits["response_time"]
    if test.restart == "automatic":
        return [
            Hold("restart-interlock", "a stop that lasts while the demand does", is_in("restart", "open"), limit / 2)
        ]
    waiting = "a stop, then a clear field or guard for a while without a reset"
    return [
        Hold("restart-interlock", waiting, is_in("restart", "waiting"), limit),
        Hold("reset-edge", "a reset held from before the field or guard cleared", is_in("restart", "held"), limit),
        *(
            Hold("reset-pulse", f"a reset pulse that is {state}", is_in("restart", state), limit)
            for state, name in (("too short", "reset_min_time"), ("too long", "reset_max_time"))
            if name in test.limits
        ),
    ]
