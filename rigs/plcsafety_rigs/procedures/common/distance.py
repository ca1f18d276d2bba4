"""The minimum distance of ISO 13855, from the worst time that was measured."""

import math
from collections.abc import Collection

from plcsafety.checks import Check, CheckVerdict
from plcsafety.project.tests import Distance
from plcsafety_rigs.judge.observations import Observations
from plcsafety_rigs.procedures.common.reach import COARSEST_CURTAIN, Reach, reaches

_NOISE = 1e-3  # mm


def _needed(reach: Reach, seconds: float) -> float:
    fast, slow = (speed * seconds + reach.millimetres for speed in (2000, 1600))
    return slow if not reach.by_hand else max(fast, 100) if fast <= 500 else max(slow, 500)


def minimum_distance(distance: Distance, seconds: float) -> float:
    return max(_needed(reach, seconds) for reach in reaches(distance)) + distance.supplement


def longest_time(distance: Distance) -> float | None:
    """The stopping time that the installed distance allows, if it allows any."""
    if distance.installed < minimum_distance(distance, 0):
        return None
    room = distance.installed - distance.supplement
    return min(
        (room - reach.millimetres) / (2000 if reach.by_hand and room < 500 else 1600) for reach in reaches(distance)
    )


def _may_be_one_beam(distance: Distance, seconds: float) -> bool:
    is_unsaid = (distance.resolution or 0) > COARSEST_CURTAIN and not distance.beams and distance.field_height is None
    return (
        is_unsaid and minimum_distance(distance.model_copy(update={"beams": 1}), seconds) > distance.installed + _NOISE
    )


def judge_distance(distance: Distance, ledger: Observations, stops: Collection[str]) -> Check:
    """From the worst time of the checks in `stops`."""
    limit = longest_time(distance)
    worst = ledger.worst_time(stops)
    if worst is None:
        return Check(
            "safety-distance",
            "inconclusive",
            None,
            limit,
            "no stop was timed",
            unseen=None if ledger.in_doubt(stops) else (),
        )
    worst += distance.run_down_time
    least, most = (minimum_distance(distance, seconds) for seconds in (worst.low, worst.high))
    verdict: CheckVerdict = "inconclusive"
    if least > distance.installed + _NOISE and math.isinf(most):
        verdict, reason = "fail", "a stop never came, so no distance is enough"
    elif least > distance.installed + _NOISE:
        how = max(reaches(distance), key=lambda reach: _needed(reach, worst.low)).how
        reason = f"it needs at least {least:.0f} mm for reaching {how}, and {distance.installed:g} mm are installed"
        verdict = "fail"
    elif most > distance.installed + _NOISE:
        reason = f"it needs between {least:.0f} and {most:.0f} mm, and {distance.installed:g} mm are installed"
    elif ledger.in_doubt(stops) or not any(ledger.entries[check].count for check in stops if check in ledger):
        reason = "not every stop could be timed"
    elif _may_be_one_beam(distance, worst.high):
        reason = "that is enough for several beams, and not for one. Say how many it has, with 'beams'"
    else:
        is_upright = (distance.resolution or distance.beams) and distance.field_height is None
        unsaid = "reaching over is not counted. Give 'top_edge' and 'hazard_height'"
        verdict, reason = "pass", unsaid if is_upright and not distance.top_edge else ""
    if math.isinf(most):
        return Check("safety-distance", verdict, None, limit, reason)
    measured = round(worst.low, 6), round(worst.high, 6)
    return Check("safety-distance", verdict, measured, limit, reason, 1, {"required_distance": round(most, 3)})
