"""The procedure `limited_speed`, and the criteria and situations that its rule leaves to code."""

import math
from collections.abc import Collection, Iterator, Mapping

import numpy as np

from plcsafety.inventory import Value
from plcsafety.project.tests import Test
from plcsafety.project.vocabulary import named_roles
from plcsafety.trace import Bracket, Trace
from plcsafety_rigs.bench.recorder import Thinning
from plcsafety_rigs.judge.evaluation import Evaluation, Judgement
from plcsafety_rigs.judge.observations import Occurrence
from plcsafety_rigs.judge.pulses import digital_lines
from plcsafety_rigs.judge.timeline import EPSILON, Line, Window
from plcsafety_rigs.procedures.common.built_in import built_in_procedure
from plcsafety_rigs.procedures.common.evaluation import evaluate_rule
from plcsafety_rigs.procedures.limited_speed.operator import steps
from plcsafety_rigs.procedures.limited_speed.rule import (
    MOVING,
    OVERSPEED,
    POWER_RETURNS,
    STAYS_OFF,
    TRIPS_TOO_EARLY,
    rule,
)
from plcsafety_rigs.procedures.limited_speed.spec import SPEC
from plcsafety_rigs.procedures.limited_speed.stimulus import scenarios
from plcsafety_rigs.rules.settings import Settings

# Shares of max_speed.
_CLEARLY_MOVING = 0.1
_NEAR_THE_LIMIT = 0.8  # a drive's monitor may trip a little below the limit


def evaluate(settings: Settings, trace: Trace, repeated: Collection[Window]) -> Judgement:
    speed = trace.channels["speed"]
    share = np.abs(speed.values) / settings.limit("max_speed")
    lines = {**digital_lines(trace, settings.test), "within_limit": Line(speed, share <= 1 + EPSILON)}
    evaluation = evaluate_rule(rule(settings), settings, trace, repeated, lines)

    moving = Line(speed, (share >= _CLEARLY_MOVING) & (share <= 1))
    near_limit = Line(speed, share > _NEAR_THE_LIMIT)
    _judge_normal_motion(evaluation, moving, near_limit, settings.limit("settle_time"))
    if not settings.has("reset"):
        _judge_without_reset(evaluation, settings)
    return evaluation.judgement()


def _judge_normal_motion(evaluation: Evaluation, moving: Line, near_limit: Line, settle_time: float) -> None:
    history = evaluation.history
    selected = history.lines["selected"]
    response = history.response_time
    for run in selected.on & history.lines["drive_power"].on:
        start = run.start.high + settle_time
        end = min(run.end.low, history.end)
        if any(motion.seconds_surely_within(start, end) >= response for motion in moving.on.touching(start, end)):
            evaluation.observations.saw(MOVING, Occurrence(start))

        # If it is still selected after the run, the run ended because the power was removed.
        at = run.end.high
        lost_power = math.isfinite(at) and at > start and selected.surely(True, Bracket(at, at + response))
        if not lost_power or not moving.on.first(end - response, end):
            continue
        if not near_limit.on.first(end - 2 * response, at + response):
            reason = f"at {at:.3f} s its power was removed well below max_speed. Check the monitor's own limit"
            evaluation.observations.report(TRIPS_TOO_EARLY, at, reason)


def _judge_without_reset(evaluation: Evaluation, settings: Settings) -> None:
    history = evaluation.history
    observations = evaluation.observations
    trips = {response.off.high for response in evaluation.responses.get("drive_power", {}).values()}
    # An axis with no reset can be tripped only once. So a trip just before the end of settle_time has to count.
    if "reset" not in named_roles(settings.test):
        for early in set(_early_trips(evaluation, settings.limit("settle_time"))) - trips:
            observations.saw(OVERSPEED, Occurrence(early))
            trips.add(early)

    for trip in sorted(trips):
        off = history.lines["drive_power"].off.first(trip + 2 * EPSILON)
        if off is None:
            continue
        if math.isfinite(off.end.high):
            at = off.end.high
            reason = f"at {at:.3f} s its power came back after an overspeed, and no reset is recorded. Add that role"
            observations.report(POWER_RETURNS, at, reason)
        elif history.end - off.start.high >= max(1.0, 2 * history.response_time):
            observations.saw(STAYS_OFF, Occurrence(trip, lasted=history.end - trip))


def _early_trips(evaluation: Evaluation, settle_time: float) -> Iterator[float]:
    """The times at which an overspeed removed the power before settle_time was over."""
    lines = evaluation.history.lines
    response = evaluation.history.response_time
    for run in lines["drive_power"].on:
        just_before = run.end.low - response, run.end.low
        selection = lines["selected"].on.first(*just_before)
        if selection is None or selection.end.low <= run.end.high or not lines["within_limit"].off.first(*just_before):
            continue
        if settle_time / 4 < run.end.high - selection.start.high <= settle_time + response:
            yield run.end.high


def thinning(test: Test) -> Thinning:
    """In hours of production, keep only the samples at which the speed crosses a threshold that the judge uses."""
    thresholds = [share * test.limits["max_speed"] for share in (_CLEARLY_MOVING, _NEAR_THE_LIMIT, 1)]

    def matters(role: str, kept: float, new: float, latest: Mapping[str, Value | None], now: float) -> bool:
        return any((abs(kept) > threshold) != (abs(new) > threshold) for threshold in thresholds)

    return Thinning(matters, {})


PROCEDURE = built_in_procedure(SPEC, evaluate, scenarios, steps, thinning=thinning)
