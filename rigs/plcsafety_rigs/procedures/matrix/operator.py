"""The steps of a guided test of a cause-and-effect matrix."""

from collections.abc import Iterator

from plcsafety.project.tests import Test
from plcsafety_rigs.guided.steps import Step
from plcsafety_rigs.procedures.common.operator import Guard, reset_steps, short_demand_step, stop_and_wait
from plcsafety_rigs.procedures.matrix.spec import EFFECTS, UNAFFECTED, crosses, limits_of_effects
from plcsafety_rigs.rules.situations import situation_of_effect


def _guard(cause: str) -> Guard:
    return Guard([cause], f"from outside, trip {cause} alone", "restore it")


def steps(test: Test) -> Iterator[Step]:
    effects_of = crosses(test)
    wait = max(2.0, *limits_of_effects(test).values())
    for cause, effects in effects_of.items():
        shows = [(check, cause) for check in (EFFECTS, UNAFFECTED, "restart-interlock")]
        # With an automatic restart, the interlock has a situation for each effect, and none for each cause.
        shows += [("restart-interlock", situation_of_effect(effect, "during-demand")) for effect in effects]
        yield stop_and_wait(test, _guard(cause), shows, wait)
        yield short_demand_step(_guard(cause), wait, cause)

    # The reset is tested once for each effect. To save steps, take the cause that reaches most untested effects.
    untested = {effect for effects in effects_of.values() for effect in effects}
    while untested:
        cause = max(effects_of, key=lambda cause: len(untested.intersection(effects_of[cause])))
        reached = [effect for effect in effects_of[cause] if effect in untested]
        yield from reset_steps(test, _guard(cause), reached)
        untested -= set(reached)
