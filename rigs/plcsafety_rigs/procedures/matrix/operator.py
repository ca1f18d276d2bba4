from collections.abc import Iterator

from plcsafety.project.tests import Test
from plcsafety_rigs.guided.steps import Step
from plcsafety_rigs.procedures.common.operator import Guard, reset_steps, stop_and_wait
from plcsafety_rigs.procedures.matrix.spec import EFFECTS, UNAFFECTED, crosses, limits_of_effects
from plcsafety_rigs.rules.situations import situation_of_effect


def _guard(cause: str) -> Guard:
    return Guard([cause], f"from outside, trip {cause} alone", "restore it")


def steps(test: Test) -> Iterator[Step]:
    wait = max(2.0, *limits_of_effects(test).values())
    for cause in crosses(test):
        checks = (EFFECTS, UNAFFECTED, "restart-interlock")
        shows = [(check, cause) for check in checks]
        shows += [
            ("restart-interlock", situation_of_effect(effect, "during-demand")) for effect in crosses(test)[cause]
        ]  # of an automatic restart
        yield stop_and_wait(test, _guard(cause), shows, wait)
    # Few causes that reach every effect between them.
    left = {effect for effects in crosses(test).values() for effect in effects}
    while left:
        cause = max(crosses(test), key=lambda cause: len(left.intersection(crosses(test)[cause])))
        yield from reset_steps(test, _guard(cause), [e for e in crosses(test)[cause] if e in left])
        left -= {*crosses(test)[cause]}
