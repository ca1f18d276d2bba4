from collections.abc import Collection

from plcsafety.project.tests import Test
from plcsafety.project.vocabulary import Vocabulary
from plcsafety_rigs.procedures.common import spec as guarding

CHANNELS = ("channel_1", "channel_2")
DEFAULT_DISCREPANCY = 1.0  # seconds


def _needs(test: Test, present: Collection[str]) -> dict[str, bool]:
    has_channels = any(role in present for role in CHANNELS)
    return {"guard_clear": not has_channels, **dict.fromkeys(CHANNELS, has_channels), "reset": test.restart == "manual"}


def _ignores(test: Test, present: Collection[str]) -> Collection[str]:
    return CHANNELS if "guard_clear" in test.signals else ["guard_clear"] * all(role in present for role in CHANNELS)


def _objections(test: Test) -> guarding.Objections:
    yield from guarding.field_objections(test)
    if "guard_clear" in test.signals and test.signals.keys() & {*CHANNELS}:
        yield (), "give either guard_clear, or channel_1 and channel_2."


VOCABULARY = Vocabulary(
    inputs=("guard_clear", *CHANNELS, "feedback_closed", "reset"),
    outputs=("output_on",),
    limits={"response_time": "duration", "discrepancy_time": "duration", **guarding.OPTIONAL_LIMITS},
    checks=(
        "stop",
        "each-channel",
        "channel-fault",
        *guarding.RESTART_CHECKS,
        "reset-pulse",
        "feedback",
        "safety-distance",
    ),
    optional=frozenset({"feedback_closed", "discrepancy_time", *guarding.OPTIONAL_LIMITS}),
    options=("distance", "restart", "channel_monitoring"),
    needs=_needs,
    ignores=_ignores,
    objections=_objections,
    untimed=frozenset({"reset", "feedback_closed"}),
    rig_only=frozenset({"reset"}),
    between={"discrepancy_time": CHANNELS, "reset_min_time": ("reset",)},
)
