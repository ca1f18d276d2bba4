"""The steps of a guided test of a cause-and-effect matrix."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace

from plcsafety.project.tests import Test
from plcsafety_rigs.guided.steps import Step, off, on
from plcsafety_rigs.procedures.common.operator import Guard, reset_steps, short_demand_step, stop_and_wait
from plcsafety_rigs.procedures.matrix.spec import (
    EFFECTS,
    RESET_ZONE,
    UNAFFECTED,
    crosses,
    limits_of_effects,
    reset_of,
    resets,
)
from plcsafety_rigs.rules.situations import situation_of_effect


def _guard(cause: str) -> Guard:
    return Guard([cause], f"from outside, trip {cause} alone", "restore it")


def steps(test: Test) -> Iterator[Step]:
    wait = max(2.0, *limits_of_effects(test).values())
    for cause, effects in crosses(test).items():
        shows = [(check, cause) for check in (EFFECTS, UNAFFECTED, "restart-interlock")]
        # With an automatic restart, the interlock has a situation for each effect, and none for each cause.
        shows += [("restart-interlock", situation_of_effect(effect, "during-demand")) for effect in effects]
        step = stop_and_wait(test, _guard(cause), shows, wait)
        yield _with_reset(step, reset_of(test, effects[0])) if effects else step
        yield short_demand_step(_guard(cause), wait, cause)

    for reset in resets(test):
        own = [effect for effect in test.effects if reset_of(test, effect) == reset]
        for cause, reached in _causes_that_reach(test, own):
            for step in reset_steps(test, _guard(cause), reached):
                named = replace(step, text=f"Use {reset} as the reset. {step.text}") if len(resets(test)) > 1 else step
                yield _with_reset(named, reset)
        for cause, reached in _causes_that_reach(test, test.effects.keys() - own):
            yield _other_reset_step(test, cause, reset, reached)


def _causes_that_reach(test: Test, effects: Collection[str]) -> Iterator[tuple[str, list[str]]]:
    """A reset is tested once for each effect. To save steps, take the cause that reaches most untested effects."""
    effects_of = crosses(test)
    untested = {effect for marked in effects_of.values() for effect in marked if effect in effects}
    while untested:
        cause = max(effects_of, key=lambda cause: len(untested.intersection(effects_of[cause])))
        reached = [effect for effect in effects_of[cause] if effect in untested]
        yield cause, reached
        untested -= set(reached)


def _with_reset(step: Step, reset: str) -> Step:
    """The step with this role in place of `reset` in its moves."""
    variants = [
        [replace(move, role=reset) if move.role == "reset" else move for move in moves] for moves in step.variants
    ]
    return replace(step, variants=variants)


def _other_reset_step(test: Test, cause: str, reset: str, effects: list[str]) -> Step:
    release = off(
        reset, after=test.limits.get("reset_min_time", 0.0), within=test.limits.get("reset_max_time", math.inf)
    )
    return Step(
        f"From outside, trip {cause} alone. When the machine has stopped, restore it. Press only {reset}, and let go. "
        f"For 2 s, {', '.join(effects)} must stay off.",
        [(RESET_ZONE, situation_of_effect(effect, reset)) for effect in effects],
        _guard(cause).variants(test, then=[on(reset, after=max(limits_of_effects(test).values())), release]),
        wait=2.0,
    )
