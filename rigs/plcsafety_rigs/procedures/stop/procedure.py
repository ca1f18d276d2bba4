"""The procedure `stop`."""

from collections.abc import Collection
from dataclasses import replace

from plcsafety.checks import Check
from plcsafety.trace import Trace
from plcsafety_rigs.judge.evaluation import Judgement
from plcsafety_rigs.judge.timeline import Window
from plcsafety_rigs.procedures.common.built_in import built_in_procedure
from plcsafety_rigs.procedures.common.evaluation import evaluate_rule, judgement_with_distance
from plcsafety_rigs.procedures.stop.operator import steps
from plcsafety_rigs.procedures.stop.rule import rule
from plcsafety_rigs.procedures.stop.spec import SPEC
from plcsafety_rigs.procedures.stop.stimulus import scenarios
from plcsafety_rigs.procedures.stop.stuck_feedback import judge_stuck_feedback
from plcsafety_rigs.rules.settings import Settings

_NOT_MONITORED = Check(
    "channel-fault", "waived", reason="channel_monitoring is false, so a fault of one channel may go unseen"
)


def evaluate(settings: Settings, trace: Trace, repeated: Collection[Window]) -> Judgement:
    evaluation = evaluate_rule(rule(settings), settings, trace, repeated)
    if settings.is_stated("feedback_time") and settings.has("feedback_closed"):
        judge_stuck_feedback(evaluation, settings)
    judgement = judgement_with_distance(evaluation, settings)
    if settings.test.channel_monitoring or settings.has("guard_clear"):
        return judgement
    # The rule then has no such check. It is listed even so, so that the report says what was not tested.
    return replace(judgement, checks=[*judgement.checks, _NOT_MONITORED])


PROCEDURE = built_in_procedure(SPEC, evaluate, scenarios, steps)
