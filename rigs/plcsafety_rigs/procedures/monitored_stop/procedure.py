"""The procedure `monitored_stop`."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from plcsafety.inventory import Value
from plcsafety.project.tests import Test
from plcsafety.trace import Trace
from plcsafety_rigs.bench.recorder import Thinning
from plcsafety_rigs.judge.evaluation import Judgement
from plcsafety_rigs.judge.timeline import Window
from plcsafety_rigs.procedures.common.built_in import built_in_procedure
from plcsafety_rigs.procedures.common.evaluation import evaluate_rule, judgement_with_distance
from plcsafety_rigs.procedures.monitored_stop.availability import judge_availability
from plcsafety_rigs.procedures.monitored_stop.braking import judge_braking
from plcsafety_rigs.procedures.monitored_stop.motion import Motion
from plcsafety_rigs.procedures.monitored_stop.operator import steps
from plcsafety_rigs.procedures.monitored_stop.position import (
    judge_position,
    note_position_gaps,
    note_stopping_distances,
)
from plcsafety_rigs.procedures.monitored_stop.rule import rule
from plcsafety_rigs.procedures.monitored_stop.spec import SPEC, axes_among
from plcsafety_rigs.procedures.monitored_stop.standstill_bit import judge_bit, with_what_is_not_shown
from plcsafety_rigs.procedures.monitored_stop.stimulus import scenarios
from plcsafety_rigs.rules.settings import Settings


def evaluate(settings: Settings, trace: Trace, repeated: Collection[Window]) -> Judgement:
    motion = Motion(trace, settings)
    evaluation = evaluate_rule(rule(settings), settings, trace, repeated, motion.lines)
    observations = evaluation.observations
    stops = evaluation.responses.get("moving", {})

    if motion.has_speed:
        note_stopping_distances(motion, stops, observations)
        judge_braking(motion, observations)
    else:
        judge_bit(motion, observations)
    drift_would_show = judge_position(motion, observations)
    stop_times = [period.cause.high for period in stops]
    judge_availability(motion, stop_times, observations, drift_would_show=drift_would_show)
    note_position_gaps(motion, observations)

    judgement = judgement_with_distance(evaluation, settings)
    if motion.has_speed:
        return judgement
    return replace(judgement, checks=[with_what_is_not_shown(check) for check in judgement.checks])


def thinning(test: Test) -> Thinning:
    """In hours of production, keep only the samples that the judge uses.

    These are the speed where it crosses standstill_speed or the robot brakes, and the position while both are inside.
    """
    standstill_speed = test.limits.get("standstill_speed", 0.0)
    deadband = test.limits.get("standstill_tolerance", 0.0) / 20
    axes = axes_among(test.signals)
    braking_until = 0.0

    def matters(role: str, kept: float, new: float, latest: Mapping[str, Value | None], now: float) -> bool:
        nonlocal braking_until
        # While a device is reconnecting its values are None. It is then assumed that both are inside.
        both_inside = latest["operator_inside"] is not False and latest["robot_inside"] is not False
        if both_inside:
            braking_until = now + test.limits["stop_time"]
        if role == "speed":
            crosses = (abs(kept) > standstill_speed) != (abs(new) > standstill_speed)
            has_changed = abs(new - kept) > max(standstill_speed, abs(kept) / 50)
            return crosses or (now < braking_until and has_changed)
        if role in axes:
            return both_inside and abs(new - kept) > deadband
        return True

    return Thinning(matters, dict.fromkeys(axes, deadband))


PROCEDURE = built_in_procedure(SPEC, evaluate, scenarios, steps, thinning=thinning)
