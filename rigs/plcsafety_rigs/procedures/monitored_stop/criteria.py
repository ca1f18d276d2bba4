"""The requirements of a monitored stop that need the course of the speed or the position.

braking.py, position.py, standstill_bit.py and availability.py evaluate them. A `visit` is a time in which both are
inside.
"""

from plcsafety_rigs.procedures.common import sources
from plcsafety_rigs.procedures.common.stop_category import STOP_CATEGORIES
from plcsafety_rigs.rules.requirements import Criterion
from plcsafety_rigs.rules.situations import Situation
from plcsafety_rigs.rules.source import Source

MONITORED_STOP = Source.recalled("ISO 10218-1:2011, 5.10.2, safety-rated monitored stop")
STANDSTILL_MONITORING = Source.recalled("ISO 10218-1:2011, 5.5.3, motion in a monitored standstill causes category 0")
_ENTRY_CHECKS = ("stop-on-entry", "robot-entry")

# Braking.
DID_NOT_BRAKE = Criterion(
    checks=_ENTRY_CHECKS,
    verdict="fail",
    text="Both were inside for longer than response_time but less than stop_time, and the robot had hardly slowed.",
    source=MONITORED_STOP,
)
BRAKED_TOO_LITTLE = Criterion(
    checks=_ENTRY_CHECKS,
    verdict="inconclusive",
    text="Both were inside for less than stop_time. The robot slowed by less than three quarters of what even braking "
    "gives, or by little more than its speed had varied before.",
    source=sources.NOT_SHOWN,
)
STARTED_AGAIN = Criterion(
    checks=("standstill-held",),
    verdict="fail",
    text="With both inside, the robot sped up from standstill by a fifth of its top speed, and no trip followed.",
    source=MONITORED_STOP,
)
SPED_UP_WHILE_BRAKING = Criterion(
    checks=_ENTRY_CHECKS,
    verdict="inconclusive",
    text="With both inside, the robot slowed and then sped up by a fifth of its top speed, and no trip followed.",
    source=MONITORED_STOP,
)

# Position.
NO_POSITION = Criterion(
    checks=("standstill-held",),
    verdict="inconclusive",
    text="The test gives standstill_tolerance, and `position` is not recorded.",
    source=sources.NOT_SHOWN,
)
DRIFT_NEAR_TOLERANCE = Criterion(
    checks=("standstill-held",),
    verdict="inconclusive",
    text="In a long recording that keeps only larger changes of position, a drift came that close to its tolerance.",
    source=sources.NOT_SHOWN,
)
POSITION_DISAGREES = Criterion(
    checks=("standstill-held",),
    verdict="inconclusive",
    text="The travel by `position` and by `speed` differ by more than a factor of two, so a drift could go unseen.",
    source=sources.NOT_SHOWN,
)

# The standstill bit.
BIT_MISSED_MOTION = Criterion(
    checks=("motion-trips",),
    verdict="inconclusive",
    text="The rig forced a motion for twice response_time, and both `standstill` and the power stayed on.",
    source=sources.NOT_SHOWN,
)
POSITION_FROZEN = Criterion(
    checks=("standstill-held",),
    verdict="inconclusive",
    text="`standstill` was off for 0.5 s or more, and `position` did not change, so a drift could go unseen.",
    source=sources.NOT_SHOWN,
)

# Availability.
POWER_REMOVED_WITHOUT_CAUSE = Criterion(
    checks=("stop-category",),
    verdict="fail",
    text="Under category 2, power was removed although the robot had not moved or overrun stop_time.",
    source=STOP_CATEGORIES,
)
POWER_REMOVED_CAUSE_UNKNOWN = Criterion(
    checks=("stop-category",),
    verdict="inconclusive",
    text="Under category 2, power was removed at standstill, and `position` cannot show whether the robot had drifted.",
    source=sources.NOT_SHOWN,
)
DID_NOT_RESUME = Criterion(
    checks=("resume",),
    verdict="fail",
    text="The robot was allowed to resume, and had not moved after twice stop_time and at least 1 s.",
    source=sources.MUST_WORK,
)
STOPPED_WHILE_APART = Criterion(
    checks=("continues-outside",),
    verdict="fail",
    text="The robot stopped when only one of the two entered, and stood for at least 0.5 s until that one left.",
    source=sources.MUST_WORK,
)

ALL = (
    DID_NOT_BRAKE,
    BRAKED_TOO_LITTLE,
    STARTED_AGAIN,
    SPED_UP_WHILE_BRAKING,
    NO_POSITION,
    DRIFT_NEAR_TOLERANCE,
    POSITION_DISAGREES,
    BIT_MISSED_MOTION,
    POSITION_FROZEN,
    POWER_REMOVED_WITHOUT_CAUSE,
    POWER_REMOVED_CAUSE_UNKNOWN,
    DID_NOT_RESUME,
    STOPPED_WHILE_APART,
)

RESUMES = Situation(
    check="resume", id="resumes", text="the operator leaving a stopped robot, and time for it to resume"
)
WORKS_WHILE_APART = Situation(
    check="continues-outside", id="working", text="the robot working for a while with only one of the two inside"
)
