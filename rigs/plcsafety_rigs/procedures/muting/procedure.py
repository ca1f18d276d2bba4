"""The procedure `muting`."""

from collections.abc import Collection

from plcsafety.trace import Trace
from plcsafety_rigs.judge.evaluation import Judgement
from plcsafety_rigs.judge.timeline import Window
from plcsafety_rigs.procedures.common.built_in import built_in_procedure
from plcsafety_rigs.procedures.common.evaluation import evaluate_rule, judgement_with_distance
from plcsafety_rigs.procedures.muting.operator import steps
from plcsafety_rigs.procedures.muting.situations import full_rule
from plcsafety_rigs.procedures.muting.spec import SPEC
from plcsafety_rigs.procedures.muting.stimulus import budget, scenarios
from plcsafety_rigs.rules.settings import Settings


def evaluate(settings: Settings, trace: Trace, repeated: Collection[Window]) -> Judgement:
    return judgement_with_distance(evaluate_rule(full_rule(settings), settings, trace, repeated), settings)


PROCEDURE = built_in_procedure(SPEC, evaluate, scenarios, steps, budget=budget)
