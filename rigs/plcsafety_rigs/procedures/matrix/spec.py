"""The roles, limits and checks of a cause-and-effect matrix. Its causes and effects become roles of the test."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from plcsafety.checks import CheckDescription
from plcsafety.project.tests import Test
from plcsafety_rigs.procedures.common import spec as common
from plcsafety_rigs.procedures.common.short_demand import SHORT_DEMAND
from plcsafety_rigs.procedures.matrix.loading import load_matrix, own_limit_name
from plcsafety_rigs.rules.spec import EVERY_TEST, Contradiction, Limit, Role, Spec, When

EFFECTS = "effects"
UNAFFECTED = "unaffected"
RESET_ZONE = "reset-zone"
CAUSE_PLACEHOLDER = "{cause}"  # in the steps to reproduce a failure, until the cause is known


def _needs_the_tests_reset(test: Test, present: Collection[str]) -> bool:
    if not isinstance(test.matrix, dict) or not has_own_resets(test):
        return test.restart == "manual"
    return any(reset_of(test, effect) == "reset" for effect in _switched(test))


RESET = common.reset_role(When("with `restart: manual`, unless each effect has its own", _needs_the_tests_reset))
# The rule is applied to one effect at a time, which it knows by these roles. There, `reset` is that effect's reset.
ROLES = [
    RESET,
    Role(
        "causes_healthy",
        "No cause that has a cross for this effect is tripped.",
        kind="derived",
        rest=True,
        on=f"Restore {CAUSE_PLACEHOLDER}.",
        off=f"Trip {CAUSE_PLACEHOLDER}.",
    ),
    Role("effect", "The effect that is being judged is on.", kind="derived"),
    Role(
        "other_reset",
        "A reset is pressed that is not this effect's own.",
        kind="derived",
        rest=False,
        on="Press the reset of another zone.",
        off="Let go of that reset.",
    ),
]

LIMITS = [common.RESPONSE_TIME, *common.RESET_PULSE_LIMITS, common.TEST_PULSE]

CHECKS = [
    CheckDescription(EFFECTS, "Switch-offs", "Each cause switches off its marked effects in time, and keeps them off."),
    CheckDescription(UNAFFECTED, "Other outputs", "No cause switches off an effect that is not marked for it."),
    common.RESTART_INTERLOCK,
    common.RESET_EDGE,
    common.RESET_PULSE,
    SHORT_DEMAND,
    CheckDescription(RESET_ZONE, "Reset of each zone", "An effect is restarted by its own reset, and by no other."),
]


def crosses(test: Test) -> Mapping[str, Sequence[str]]:
    """Each cause of a loaded test, and the effects that it must switch off."""
    assert isinstance(test.matrix, dict)
    return test.matrix


def limits_of_effects(test: Test) -> dict[str, float]:
    """The response time of each effect, in seconds."""
    return {name: effect.response_time or test.limits["response_time"] for name, effect in test.effects.items()}


def has_own_resets(test: Test) -> bool:
    return any(effect.reset for effect in test.effects.values())


def reset_of(test: Test, effect: str) -> str:
    """The role of the reset that restarts this effect."""
    return test.effects[effect].reset or "reset"


def resets(test: Test) -> list[str]:
    """The roles of all resets of a loaded test."""
    if test.restart == "automatic":
        return []
    roles = [reset_of(test, effect) for effect in _switched(test)]
    roles += [effect.reset for effect in test.effects.values() if effect.reset]
    if "reset" in test.signals or "reset" in test.columns:
        roles.append("reset")
    return list(dict.fromkeys(roles))


def other_resets(test: Test, effect: str) -> list[str]:
    return [role for role in resets(test) if role != reset_of(test, effect)]


def _switched(test: Test) -> list[str]:
    """The effects that have a cross."""
    marked = {effect for effects in crosses(test).values() for effect in effects}
    return [effect for effect in test.effects if effect in marked]


def reset_role_named(name: str) -> Role:
    role = common.reset_role(EVERY_TEST, may_be_unrecorded=False)
    return replace(role, name=name, on=f"Press {name} and hold it.", off=f"Let go of {name}.")


def _for_test(test: Test) -> Spec:
    # An armed run trips the causes that it can drive. The cells of the others stay inconclusive.
    drives_a_cause = any(cause in test.drive for cause in crosses(test))
    causes = [
        Role(
            cause,
            "The cause is healthy.",
            rest=True,
            demand=True,
            on=f"Restore {cause}.",
            off=f"Trip {cause}.",
            self_acting=drives_a_cause and cause not in test.drive,
        )
        for cause in crosses(test)
    ]
    effects = [Role(effect, "The effect is on.", kind="output") for effect in test.effects]
    own_limits = [
        Limit(own_limit_name(name), "The effect's own response time.", of_output=name)
        for name, effect in test.effects.items()
        if effect.response_time
    ]
    own_resets = [reset_role_named(name) for name in resets(test) if name != "reset"]
    tests_reset = replace(RESET, needed_by=(RESET_ZONE,)) if own_resets else RESET
    roles = [*causes, tests_reset, *own_resets, *effects]
    return replace(SPEC, roles=roles, limits=[*LIMITS, *own_limits], on_loading=None, for_test=None)


def _contradictions(test: Test) -> Iterator[Contradiction]:
    yield from common.contradictions(test)
    if test.limits.get("test_pulse", 0) > min(limits_of_effects(test).values()) / 2:
        yield ("limits", "test_pulse"), "above half of an effect's response_time it would hide real demands."


SPEC = Spec(
    "matrix",
    ROLES,
    LIMITS,
    CHECKS,
    options=("matrix", "effects", "restart"),
    relaxations=[common.AUTOMATIC_RESTART, common.TEST_PULSES],
    contradictions=_contradictions,
    on_loading=load_matrix,
    for_test=_for_test,
)
