"""The roles, limits and checks of a cause-and-effect matrix. Its causes and effects become roles of the test."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from plcsafety.checks import CheckDescription
from plcsafety.project.tests import Test
from plcsafety_rigs.procedures.common import spec as common
from plcsafety_rigs.procedures.common.short_demand import SHORT_DEMAND
from plcsafety_rigs.procedures.matrix.loading import load_matrix, own_limit_name
from plcsafety_rigs.rules.spec import Contradiction, Limit, Role, Spec

EFFECTS = "effects"
UNAFFECTED = "unaffected"
CAUSE_PLACEHOLDER = "{cause}"  # in the steps to reproduce a failure, until the cause is known

RESET = common.reset_role(common.WITH_MANUAL_RESTART)
# The rule is applied to one effect at a time, which it knows by these two roles.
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
]

LIMITS = [common.RESPONSE_TIME, *common.RESET_PULSE_LIMITS, common.TEST_PULSE]

CHECKS = [
    CheckDescription(EFFECTS, "Switch-offs", "Each cause switches off its marked effects in time, and keeps them off."),
    CheckDescription(UNAFFECTED, "Other outputs", "No cause switches off an effect that is not marked for it."),
    common.RESTART_INTERLOCK,
    common.RESET_EDGE,
    common.RESET_PULSE,
    SHORT_DEMAND,
]


def crosses(test: Test) -> Mapping[str, Sequence[str]]:
    """Each cause of a loaded test, and the effects that it must switch off."""
    assert isinstance(test.matrix, dict)
    return test.matrix


def limits_of_effects(test: Test) -> dict[str, float]:
    """The response time of each effect, in seconds."""
    return {name: effect.response_time or test.limits["response_time"] for name, effect in test.effects.items()}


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
    return replace(
        SPEC, roles=[*causes, RESET, *effects], limits=[*LIMITS, *own_limits], on_loading=None, for_test=None
    )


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
