"""The roles, limits and checks of an emergency stop, a door or a plain light curtain."""

import math
from collections.abc import Collection, Iterator

from plcsafety.checks import CheckDescription
from plcsafety.project.tests import Test
from plcsafety_rigs.procedures.common import spec as common
from plcsafety_rigs.procedures.common.short_demand import SHORT_DEMAND
from plcsafety_rigs.rules.spec import OPTIONAL, Contradiction, Limit, Relaxation, Role, Spec, When

CHANNELS = ("channel_1", "channel_2")


def _has_a_channel(test: Test, present: Collection[str]) -> bool:
    return any(role in present for role in CHANNELS)


def _uses_channels(test: Test, present: Collection[str]) -> bool:
    return "guard_clear" not in test.signals


def _uses_guard_clear(test: Test, present: Collection[str]) -> bool:
    """If the test names neither, and a recording has both, the channels show more."""
    return "guard_clear" in test.signals or not all(role in present for role in CHANNELS)


def _channel(number: int) -> Role:
    return Role(
        f"channel_{number}",
        f"Channel {number} of a two-channel device is closed.",
        rest=True,
        demand=True,
        on=f"Close channel {number}.",
        off=f"Open channel {number}.",
        required=When("without `guard_clear`", _has_a_channel),
        used=When("without `guard_clear`", _uses_channels),
        needed_by=("each-channel",),
    )


ROLES = [
    Role(
        "guard_clear",
        "The emergency stop is released, the guard is closed, or the field is clear.",
        rest=True,
        demand=True,
        on="Release the emergency stop, close the guard, or take the test piece out.",
        off="From outside, press the emergency stop, open the guard, or put the test piece in the field.",
        required=When("without the two channels", lambda test, present: not _has_a_channel(test, present)),
        used=When("without the two channels", _uses_guard_clear),
    ),
    _channel(1),
    _channel(2),
    Role(
        "feedback_closed",
        "The contactors' feedback loop is closed, so they have dropped out.",
        rest=True,
        on="Close the feedback loop.",
        off="Open the contactors' feedback loop at its test terminal.",
        required=When("with `feedback_time`", lambda test, present: "feedback_time" in test.limits),
        needed_by=("feedback",),
        timed=False,
        self_acting=True,
    ),
    common.reset_role(common.WITH_MANUAL_RESTART),
    common.OUTPUT_ON,
]

LIMITS = [
    common.RESPONSE_TIME,
    Limit(
        "discrepancy_time",
        "If the two channels differ for longer, that is a fault.",
        default=1.0,
        required=OPTIONAL,
        measured_between=CHANNELS,
    ),
    Limit(
        "feedback_time",
        "If the feedback loop stays closed for longer while the output is on, that is a fault. The output must then "
        "go off within response_time.",
        default=math.inf,
        required=OPTIONAL,
        measured_between=(),
    ),
    *common.RESET_PULSE_LIMITS,
    common.TEST_PULSE,
]

CHECKS = [
    CheckDescription("stop", "Stop", "A demand stops the machine in time."),
    CheckDescription("each-channel", "Each channel", "Either channel alone stops the machine, and keeps it stopped."),
    CheckDescription(
        "channel-fault",
        "Channel fault",
        "After only one channel was open for too long, the machine does not start until both have been open.",
    ),
    common.RESTART_INTERLOCK,
    common.RESET_EDGE,
    common.RESET_PULSE,
    CheckDescription("feedback", "Feedback loop", "The machine does not start while a contactor has not dropped out."),
    CheckDescription(
        "feedback-stuck", "Stuck feedback loop", "A feedback loop that never opens stops the machine, and keeps it off."
    ),
    SHORT_DEMAND,
    common.SAFETY_DISTANCE,
]

RELAXATIONS = [
    common.AUTOMATIC_RESTART,
    common.TEST_PULSES,
    Relaxation(
        When("`channel_monitoring: false`", lambda test, present: not test.channel_monitoring),
        "The two channels are not compared, so a fault of one may go unnoticed.",
    ),
]


def _contradictions(test: Test) -> Iterator[Contradiction]:
    yield from common.protective_field_contradictions(test)
    if "guard_clear" in test.signals and _has_a_channel(test, test.signals):
        yield (), "give either guard_clear, or channel_1 and channel_2."


SPEC = Spec(
    "stop",
    ROLES,
    LIMITS,
    CHECKS,
    options=("distance", "restart", "channel_monitoring"),
    relaxations=RELAXATIONS,
    contradictions=_contradictions,
)
