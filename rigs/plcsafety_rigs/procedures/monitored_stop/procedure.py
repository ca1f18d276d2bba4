from collections.abc import Collection, Mapping

from plcsafety.inventory import Value
from plcsafety.project.tests import Test
from plcsafety.trace import Trace
from plcsafety_rigs.bench.recorder import Thinning
from plcsafety_rigs.judge.evaluation import Evaluation, Judgement
from plcsafety_rigs.judge.observations import Window, gap_text
from plcsafety_rigs.procedure import Procedure, judge_by
from plcsafety_rigs.procedures.monitored_stop import measuring
from plcsafety_rigs.procedures.monitored_stop.braking import judge_braking
from plcsafety_rigs.procedures.monitored_stop.operator import steps
from plcsafety_rigs.procedures.monitored_stop.promises import judge_promises
from plcsafety_rigs.procedures.monitored_stop.rule import rule
from plcsafety_rigs.procedures.monitored_stop.spec import VOCABULARY, axes_among
from plcsafety_rigs.procedures.monitored_stop.stimulus import scenarios
from plcsafety_rigs.procedures.monitored_stop.thresholds import Motion
from plcsafety_rigs.procedures.monitored_stop.words import WORDS


def hear(trace: Trace, test: Test, repeated: Collection[Window]) -> Judgement:
    motion = Motion(trace, test)
    hearing = Evaluation(rule(test, trace.channels), motion.lines, trace.end, test.limits, WORDS, repeated)
    ledger, stops = hearing.ledger, hearing.answers.get("moving", {})
    measuring.note_stopping_distances(motion, stops.items(), ledger)
    judge_braking(motion, ledger)
    sees_drift = measuring.judge_position(motion, ledger)
    judge_promises(motion, [period.began.high for period in stops], ledger, sees_drift=sees_drift)
    for gap in motion.position.gaps if motion.position else ():
        if motion.visits.first(*gap):
            ledger.unsure("standstill-held", gap[0], gap_text(gap))
    return hearing.judgement(VOCABULARY.checks)


def thinning(test: Test) -> Thinning:
    """Of hours of motion only stops matter: speed as it crosses the limit or brakes, and position beside a person."""
    limit, deadband = test.limits["standstill_speed"], test.limits.get("standstill_tolerance", 0.0) / 20
    braking_until, axes = 0.0, axes_among(test.signals)

    def matters(role: str, kept: float, new: float, latest: Mapping[str, Value | None], now: float) -> bool:
        nonlocal braking_until
        # While a device is reconnecting it is not known who is inside, so assume that both are.
        if both := latest["operator_inside"] is not False and latest["robot_inside"] is not False:
            braking_until = now + test.limits["stop_time"]
        if role == "speed":
            crosses = (abs(kept) > limit) != (abs(new) > limit)
            return crosses or (now < braking_until and abs(new - kept) > max(limit, abs(kept) / 50))
        return role not in axes or (both and abs(new - kept) > deadband)

    return Thinning(matters, dict.fromkeys(axes, deadband))


PROCEDURE = Procedure(
    VOCABULARY,
    scenarios,
    judge_by(hear),
    idle={"reset": False, "disturbance": 0.0, "operator_inside": False, "robot_inside": False},
    prompts=WORDS,
    thinning=thinning,
    hear=hear,
    steps=steps,
)
