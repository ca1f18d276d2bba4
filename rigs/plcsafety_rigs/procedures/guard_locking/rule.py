"""When a machine behind a locked guard may run, and when the guard may be unlocked."""

from collections.abc import Collection

from plcsafety.project.tests import Test
from plcsafety_rigs.procedures.common.restart import restart_bans, restart_interlock
from plcsafety_rigs.procedures.guard_locking.situations import lock_situations, situations
from plcsafety_rigs.rules.conditions import after, signal
from plcsafety_rigs.rules.rule import ANY, OutputRequirement, Prohibition, Rule, StateMachine, Transition


def rule(test: Test, roles: Collection[str]) -> Rule:
    limit, closed, locked = test.limits["response_time"], signal("guard_closed"), signal("guard_locked")
    request, standstill = signal("unlock_request"), signal("standstill")
    bans = [
        Prohibition(~closed, "stop", "the guard was open", ("restart-interlock",), demand=True),
        Prohibition(~locked, "lock", "the guard was not locked", demand=True),
        *restart_bans(test),
    ]
    # A command that was given at standstill may still be on its way.
    moving = after("response_time", limit, ~standstill)
    unlock_bans = [
        Prohibition(signal("output_on"), "unlock-while-on", "the output was on"),
        Prohibition(moving, "unlock-at-standstill", "there was no standstill"),
    ]
    unlocked = Prohibition(after("response_time unlocked", limit, signal("unlock")), "unlock-while-on", "unlock was on")
    duties = [
        OutputRequirement("output_on", limit, bans, situations(test)),
        OutputRequirement(
            "unlock", limit, unlock_bans, lock_situations(test, moving), coming_on="unlock came on", starts_only=True
        ),
        OutputRequirement("output_on", limit, [unlocked], starts_only=True),
    ]
    asking = [
        Transition(ANY, ~request, "no"),
        Transition(ANY, standstill, "at standstill"),
        Transition(ANY, request, "in motion"),
    ]
    parts = [
        restart_interlock(test, (closed & locked).called("it is closed and locked", "it is open or unlocked")),
        StateMachine("request", "no", asking, facets=[standstill]),
    ]
    rest = {"guard_closed": True, "guard_locked": True, "standstill": False, "unlock_request": False, "reset": False}
    return Rule(parts, duties, rest)
