"""The minimum distance of ISO 13855, S = K·T + C, from the worst time that was measured. Lengths are in mm."""

import math
from collections.abc import Collection

from plcsafety.checks import Check
from plcsafety.project.tests import Distance, Test
from plcsafety.trace import Bracket
from plcsafety_rigs.judge.evaluation import Evaluation
from plcsafety_rigs.judge.observations import rounded
from plcsafety_rigs.procedures.common import sources
from plcsafety_rigs.procedures.common.reach import COARSEST_CURTAIN, Reach, reaches
from plcsafety_rigs.rules.requirements import Criterion
from plcsafety_rigs.rules.source import Source

_CHECK = "safety-distance"
_ISO_13855 = Source.quoted("ISO 13855", by="makers' manuals and guides")
# K in mm/s. The hand's speed applies up to a distance of 500 mm, and the distance is then at least 100 mm.
_HAND_SPEED = 2000
_WALKING_SPEED = 1600
_HAND_RANGE = 500
_LEAST_DISTANCE = 100
_ROUNDING = 1e-3  # mm

TOO_CLOSE = Criterion(
    checks=(_CHECK,),
    verdict="fail",
    text="The installed distance is less than the worst stop needs, even at the low end of its bracket.",
    source=_ISO_13855,
)
MAY_BE_TOO_CLOSE = Criterion(
    checks=(_CHECK,),
    verdict="inconclusive",
    text="The installed distance is enough only for a part of the worst stop's bracket.",
    source=_ISO_13855,
)
NOT_TIMED = Criterion(
    checks=(_CHECK,),
    verdict="inconclusive",
    text="No stop was timed, or one of the stops could not be.",
    source=sources.NOT_SHOWN,
)
BEAMS_UNKNOWN = Criterion(
    checks=(_CHECK,),
    verdict="inconclusive",
    text="The resolution is above 70 mm and `beams` is not given, and the distance is too short for a single beam.",
    source=_ISO_13855,
)


def distance_criteria(test: Test) -> list[Criterion]:
    return [TOO_CLOSE, MAY_BE_TOO_CLOSE, NOT_TIMED, BEAMS_UNKNOWN] if test.distance else []


def _needed_for(reach: Reach, seconds: float) -> float:
    start_or_resume = _WALKING_SPEED * seconds + reach.millimetres
    if not reach.by_hand:
        return start_or_resume
    by_hand = _HAND_SPEED * seconds + reach.millimetres
    if by_hand <= _HAND_RANGE:
        return max(by_hand, _LEAST_DISTANCE)
    return max(start_or_resume, _HAND_RANGE)


def minimum_distance(distance: Distance, seconds: float) -> float:
    """For the way of reaching the hazard that needs the most."""
    return max(_needed_for(reach, seconds) for reach in reaches(distance)) + distance.supplement


def longest_time(distance: Distance) -> float | None:
    """The stopping time that the installed distance allows, if it allows any."""
    if distance.installed < minimum_distance(distance, 0):
        return None
    room = distance.installed - distance.supplement
    times = []
    for reach in reaches(distance):
        speed = _HAND_SPEED if reach.by_hand and room < _HAND_RANGE else _WALKING_SPEED
        times.append((room - reach.millimetres) / speed)
    return min(times)


def judge_distance(distance: Distance, evaluation: Evaluation, stops: Collection[str]) -> Check:
    """The check `safety-distance`, from the worst time of the checks in `stops`."""
    observations = evaluation.observations
    limit = longest_time(distance)
    worst = observations.worst_time(stops)
    if worst is None:
        # Unless there is a doubt, another recording of the same test can supply the stop.
        unseen = None if observations.may_lack_a_stop_time(stops) else ()
        return Check(_CHECK, NOT_TIMED.verdict, None, limit, "no stop was timed", unseen=unseen)

    worst += distance.run_down_time
    all_are_timed = observations.any_was_seen(stops) and not observations.may_lack_a_stop_time(stops)
    criterion, reason = _compare(distance, worst, all_are_timed=all_are_timed)
    verdict = criterion.verdict if criterion else "pass"
    if math.isinf(worst.high):
        return Check(_CHECK, verdict, None, limit, reason)
    figures = {"required_distance": round(minimum_distance(distance, worst.high), 3)}
    return Check(_CHECK, verdict, rounded(worst), limit, reason, 1, figures)


def _compare(distance: Distance, worst: Bracket, *, all_are_timed: bool) -> tuple[Criterion | None, str]:
    """The criterion that applies, if any, and the reason."""
    least = minimum_distance(distance, worst.low)
    most = minimum_distance(distance, worst.high)
    installed = f"{distance.installed:g} mm are installed"
    if least > distance.installed + _ROUNDING:
        if math.isinf(most):
            return TOO_CLOSE, "a stop never came, so no distance is enough"
        how = max(reaches(distance), key=lambda reach: _needed_for(reach, worst.low)).how
        return TOO_CLOSE, f"it needs at least {least:.0f} mm for reaching {how}, and {installed}"
    if most > distance.installed + _ROUNDING:
        return MAY_BE_TOO_CLOSE, f"it needs between {least:.0f} and {most:.0f} mm, and {installed}"
    if not all_are_timed:
        return NOT_TIMED, "not every stop could be timed"
    if _is_too_close_if_one_beam(distance, worst.high):
        return BEAMS_UNKNOWN, "that is enough for several beams, and not for one. Say how many it has, with 'beams'"
    is_upright_field = (distance.resolution or distance.beams) and distance.field_height is None
    if is_upright_field and not distance.top_edge:
        return None, "reaching over is not counted. Give 'top_edge' and 'hazard_height'"
    return None, ""


def _is_too_close_if_one_beam(distance: Distance, seconds: float) -> bool:
    is_coarse = (distance.resolution or 0) > COARSEST_CURTAIN
    if not is_coarse or distance.beams or distance.field_height is not None:
        return False
    one_beam = distance.model_copy(update={"beams": 1})
    return minimum_distance(one_beam, seconds) > distance.installed + _ROUNDING
