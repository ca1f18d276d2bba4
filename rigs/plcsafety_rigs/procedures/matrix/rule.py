"""When one effect of a matrix may be on. `guard_clear` is true while all of its causes are healthy."""

from collections.abc import Collection

from plcsafety.project.tests import Test
from plcsafety_rigs.procedures.common.restart import restart_bans, restart_interlock, restart_situations
from plcsafety_rigs.procedures.matrix.spec import EFFECTS
from plcsafety_rigs.rules.conditions import signal
from plcsafety_rigs.rules.rule import OutputRequirement, Prohibition, Rule

HEALTHY, OUTPUT = "guard_clear", "effect"


def rule(test: Test, roles: Collection[str] = (), limit: float | None = None) -> Rule:
    usual, healthy = (
        test.limits["response_time"],
        signal(HEALTHY).called("its causes are healthy", "a cause is tripped"),
    )
    bans = [Prohibition(~healthy, EFFECTS, "its cause was tripped", demand=True), *restart_bans(test)]
    # A reset may call off a delayed stop that has not come yet.
    latches = limit is None or limit <= usual
    duty = OutputRequirement(
        OUTPUT, limit or usual, bans, restart_situations(test), "switching off", "it came on", latches
    )
    rest = {HEALTHY: True} | ({"reset": False} if test.restart == "manual" else {})
    return Rule([restart_interlock(test, healthy)], [duty], rest)
