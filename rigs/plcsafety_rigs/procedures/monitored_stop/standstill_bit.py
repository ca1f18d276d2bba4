"""A robot that gives a standstill bit in place of its speed: whether the bit is live, and what it cannot show."""

from dataclasses import replace

from plcsafety.checks import Check
from plcsafety.trace import Bracket
from plcsafety_rigs.judge.observations import Observations
from plcsafety_rigs.procedures.monitored_stop import criteria
from plcsafety_rigs.procedures.monitored_stop.motion import Motion

_NOT_SHOWN = {
    "stop-on-entry": "the standstill bit cannot show the stopping distance, or braking during a short entry",
    "standstill-held": "the standstill bit cannot show creep below its own threshold",
}


def judge_bit(motion: Motion, observations: Observations) -> None:
    """A bit that misses a forced motion would also miss the robot's own."""
    disturbance = motion.trace.channels.get("disturbance")
    if disturbance is None:
        return
    for push in motion.faster_than_standstill(disturbance).on & motion.visits:
        window = Bracket(push.start.high, push.start.high + 2 * motion.response_time)
        if window.high <= push.end.low and motion.moving.surely(False, window) and motion.power.surely(True, window):
            reason = f"at {window.low:.3f} s the rig moved the robot, and the standstill bit stayed on. Check the bit"
            observations.report(criteria.BIT_MISSED_MOTION, window.low, reason)


def with_what_is_not_shown(check: Check) -> Check:
    if check.verdict != "pass" or check.id not in _NOT_SHOWN:
        return check
    return replace(check, reason=_NOT_SHOWN[check.id])
