"""When an axis under a limited speed may have power. `within_limit` is a threshold of its speed."""

from collections.abc import Collection

from plcsafety.project.tests import Test
from plcsafety_rigs.procedures.common.restart import restart_bans, restart_interlock
from plcsafety_rigs.procedures.limited_speed.situations import situations
from plcsafety_rigs.rules.conditions import after, signal
from plcsafety_rigs.rules.rule import OutputRequirement, Prohibition, Rule


def rule(test: Test, roles: Collection[str]) -> Rule:
    settled = after("settle_time", test.limits["settle_time"], signal("selected"))
    too_fast = (settled & ~signal("within_limit")).called("it is settled and too fast", "it is not too fast")
    guard = test.model_copy(update={"restart": "manual" if "reset" in roles else "automatic"})
    bans = [
        Prohibition(
            too_fast, "overspeed", "it was too fast", ("restart-interlock",), demand=True, may_be_missed_if_short=True
        ),
        *restart_bans(guard),
    ]
    duty = OutputRequirement(
        "drive_power",
        test.limits["response_time"],
        bans,
        situations(guard),
        "the removal of power",
        "its power came on",
    )
    rest = {"selected": True, "within_limit": True} | ({"reset": False} if "reset" in roles else {})
    return Rule([restart_interlock(guard, ~too_fast)], [duty], rest)
