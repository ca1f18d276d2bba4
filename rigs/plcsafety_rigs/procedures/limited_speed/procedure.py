"""The procedure `limited_speed`, and the criteria and situations that its rule leaves to code."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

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
from plcsafety_rigs.procedures.limited_speed.braking import BrakingJudge, moving_line
from plcsafety_rigs.procedures.limited_speed.criteria import MOVES_WITHOUT_KNOWN_RESET
from plcsafety_rigs.procedures.limited_speed.operator import steps
from plcsafety_rigs.procedures.limited_speed.rule import (
    MOVING,
    OVERSPEED,
    POWER_RETURNS,
    STAYS_OFF,
    TRIPS_TOO_EARLY,
    rule,
)
from plcsafety_rigs.procedures.limited_speed.spec import SPEC, brakes, standstill_speed_of, stop_time_of
from plcsafety_rigs.procedures.limited_speed.stimulus import scenarios
from plcsafety_rigs.rules.settings import Settings

# Shares of max_speed.
_CLEARLY_MOVING = 0.1
_NEAR_THE_LIMIT = 0.8  # a drive's monitor may trip a little below the limit


def evaluate(settings: Settings, trace: Trace, repeated: Collection[Window]) -> Judgement:
    speed = trace.channels["speed"]
    share = np.abs(speed.values) / settings.limit("max_speed")
    lines = {**digital_lines(trace, settings.test), "within_limit": Line(speed, share <= 1 + EPSILON)}
    if brakes(settings.test):
        lines["moving"] = moving_line(speed, settings)
    evaluation = evaluate_rule(rule(settings), settings, trace, repeated, lines)

    moving = Line(speed, (share >= _CLEARLY_MOVING) & (share <= 1))
    near_limit = Line(speed, share > _NEAR_THE_LIMIT)
    _judge_normal_motion(evaluation, moving, near_limit, settings)
    if not brakes(settings.test):
        if not settings.has("reset"):
            _judge_without_reset(evaluation, settings)
        return evaluation.judgement()

    BrakingJudge(evaluation, trace, settings).judge()
    if not settings.has("reset"):
        _judge_standing_without_reset(evaluation, settings)
    return _with_assumed_limits(evaluation.judgement(), settings)


def _with_assumed_limits(judgement: Judgement, settings: Settings) -> Judgement:
    """A pass says so if it rests on a limit that the test does not state."""
    remarks = []
    if not settings.is_stated("stop_time"):
        remarks.append("No stop_time is stated, so response_time plus settle_time is used")
    if not settings.is_stated("standstill_speed"):
        remarks.append("No standstill_speed is stated, so 2 % of max_speed is used")
    checks = [
        replace(check, reason=". ".join(remarks)) if (check.id, check.verdict) == ("overspeed", "pass") else check
        for check in judgement.checks
    ]
    return replace(judgement, checks=checks)


def _judge_normal_motion(evaluation: Evaluation, moving: Line, near_limit: Line, settings: Settings) -> None:
    history = evaluation.history
    selected = history.lines["selected"]
    response = history.response_time
    settle_time = settings.limit("settle_time")
    braking_time = stop_time_of(settings) if brakes(settings.test) else 0.0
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
        if not near_limit.on.first(end - 2 * response - braking_time, at + response):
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
            _report_power_returns(evaluation, off.end.high)
        elif history.end - off.start.high >= max(1.0, 2 * history.response_time):
            observations.saw(STAYS_OFF, Occurrence(trip, lasted=history.end - trip))


def _judge_standing_without_reset(evaluation: Evaluation, settings: Settings) -> None:
    history = evaluation.history
    observations = evaluation.observations
    for period, response in evaluation.responses.get("moving", {}).items():
        if not response.in_time:
            continue
        stood = response.off.high
        # Until the end of stop_time it may still swing out.
        run = history.lines["moving"].on.first(period.start + stop_time_of(settings))
        unpowered = history.lines["drive_power"].off.first(period.start)
        if run is not None:
            at = run.start.high
            reason = f"at {at:.3f} s it moved again after an overspeed, and no reset is recorded. Add that role"
            observations.report(MOVES_WITHOUT_KNOWN_RESET, at, reason)
        elif unpowered is not None and math.isfinite(unpowered.end.high):
            _report_power_returns(evaluation, unpowered.end.high)
        elif history.end - stood >= max(1.0, 2 * history.response_time):
            observations.saw(STAYS_OFF, Occurrence(stood, lasted=history.end - stood))


def _report_power_returns(evaluation: Evaluation, at: float) -> None:
    reason = f"at {at:.3f} s its power came back after an overspeed, and no reset is recorded. Add that role"
    evaluation.observations.report(POWER_RETURNS, at, reason)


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
    """In hours of production, keep only the samples at which the speed crosses a threshold that the judge uses.

    A drive that brakes also needs the course of its speed, for stop_time after it was too fast.
    """
    settings = Settings(SPEC, test, test.signals)
    max_speed = settings.limit("max_speed")
    thresholds = [share * max_speed for share in (_CLEARLY_MOVING, _NEAR_THE_LIMIT, 1)]
    if brakes(test):
        thresholds.append(standstill_speed_of(settings))
    braking_until = -math.inf

    def matters(role: str, kept: float, new: float, latest: Mapping[str, Value | None], now: float) -> bool:
        nonlocal braking_until
        if brakes(test):
            # While a device is reconnecting its values are None. It is then assumed that the limit is selected.
            if latest["selected"] is not False and max(abs(kept), abs(new)) > max_speed:
                braking_until = now + stop_time_of(settings)
            if now < braking_until:
                return True
        return any((abs(kept) > threshold) != (abs(new) > threshold) for threshold in thresholds)

    return Thinning(matters, {})


PROCEDURE = built_in_procedure(SPEC, evaluate, scenarios, steps, thinning=thinning)
