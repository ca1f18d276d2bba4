import math
from collections.abc import Collection, Iterator, Mapping

import numpy as np

from plcsafety.inventory import Value
from plcsafety.project.tests import Test
from plcsafety.trace import Bracket, Trace
from plcsafety_rigs.bench.recorder import Thinning
from plcsafety_rigs.judge.evaluation import Evaluation, Judgement
from plcsafety_rigs.judge.observations import Occurrence, Window
from plcsafety_rigs.judge.pulses import without_test_pulses
from plcsafety_rigs.judge.timeline import EPSILON, Line
from plcsafety_rigs.procedure import Procedure, judge_by
from plcsafety_rigs.procedures.common.evaluation import WORKS
from plcsafety_rigs.procedures.limited_speed.operator import steps
from plcsafety_rigs.procedures.limited_speed.rule import rule
from plcsafety_rigs.procedures.limited_speed.situations import OVERSPEED
from plcsafety_rigs.procedures.limited_speed.spec import VOCABULARY
from plcsafety_rigs.procedures.limited_speed.stimulus import scenarios
from plcsafety_rigs.procedures.limited_speed.words import WORDS

_WORKS = "the axis moving within its limited speed"
_STAYS_OFF = "the power staying off for a while after an overspeed"
_MOVING, _OWED = 0.1, 0.8  # of max_speed; a monitor may trip a little below it


def hear(trace: Trace, test: Test, repeated: Collection[Window]) -> Judgement:
    speed, pulse = trace.channels["speed"], test.limits.get("test_pulse", 0.0)
    share = np.abs(speed.values) / test.limits["max_speed"]
    lines = {role: without_test_pulses(c, pulse, dark=False) for role, c in trace.channels.items() if not c.analog}
    lines["within_limit"] = Line(speed, share <= 1 + EPSILON)
    hearing = Evaluation(rule(test, trace.channels), lines, trace.end, test.limits, WORDS, repeated)
    _note_working(hearing, Line(speed, (share >= _MOVING) & (share <= 1)), Line(speed, share > _OWED), test)
    if "reset" not in lines:
        _without_reset(hearing, test.limits["settle_time"])
    return hearing.judgement(VOCABULARY.checks)


def _note_working(hearing: Evaluation, moving: Line, near: Line, test: Test) -> None:
    lines, limit, settle = hearing.history.lines, hearing.history.blind, test.limits["settle_time"]
    hearing.ledger.declare(WORKS, _WORKS)
    for run in lines["selected"].on & lines["drive_power"].on:
        start, end = run.start.high + settle, min(run.end.low, hearing.history.end)
        if any(
            min(each.end.low, end) - max(each.start.high, start) >= limit for each in moving.on.touching(start, end)
        ):
            hearing.ledger.seen(WORKS, _WORKS, sighting=Occurrence(start))
        at = run.end.high
        is_cut = math.isfinite(at) and at > start and lines["selected"].surely(True, Bracket(at, at + limit))
        if is_cut and moving.on.first(end - limit, end) and not near.on.first(end - 2 * limit, at + limit):
            reason = f"at {at:.3f} s its power was removed well below max_speed. Check the monitor's own limit"
            hearing.ledger.unsure(WORKS, at, reason)


def _early_trips(hearing: Evaluation, settle: float) -> Iterator[float]:
    """A monitor may begin somewhat before settle_time is up. Where it can trip only once, that has to do."""
    lines = hearing.history.lines
    for run in lines["drive_power"].on:
        chosen, fast = (
            spans.first(run.end.low - hearing.history.blind, run.end.low)
            for spans in (lines["selected"].on, lines["within_limit"].off)
        )
        if (
            chosen
            and fast
            and chosen.end.low > run.end.high
            and settle / 4 < run.end.high - chosen.start.high <= settle + hearing.history.blind
        ):
            yield run.end.high


def _without_reset(hearing: Evaluation, settle: float) -> None:
    ledger, history = hearing.ledger, hearing.history
    ledger.declare("restart-interlock", _STAYS_OFF)
    trips = {answer.off.high for answer in hearing.answers.get("drive_power", {}).values()}
    for early in set(_early_trips(hearing, settle)) - trips:
        ledger.seen("overspeed", OVERSPEED, sighting=Occurrence(early))
        trips.add(early)
    for trip in sorted(trips):
        off = history.lines["drive_power"].off.first(trip + 2 * EPSILON)
        if off and math.isfinite(off.end.high):
            reason = f"at {off.end.high:.3f} s its power came back after an overspeed, and no reset is recorded"
            ledger.unsure("restart-interlock", off.end.high, f"{reason}. Add that role")
        elif off and history.end - off.start.high >= max(1.0, 2 * history.blind):
            ledger.seen("restart-interlock", _STAYS_OFF, sighting=Occurrence(trip, lasted=history.end - trip))


def thinning(test: Test) -> Thinning:
    """Of hours of motion, only the speeds that the judge asks about."""
    bounds = [share * test.limits["max_speed"] for share in (_MOVING, _OWED, 1)]

    def matters(role: str, kept: float, new: float, latest: Mapping[str, Value | None], now: float) -> bool:
        return any((abs(kept) > bound) != (abs(new) > bound) for bound in bounds)

    return Thinning(matters, {})


PROCEDURE = Procedure(
    VOCABULARY,
    scenarios,
    judge_by(hear),
    idle={"reset": False, "disturbance": 0.0, "selected": False},
    prompts=WORDS,
    thinning=thinning,
    hear=hear,
    steps=steps,
)
