"""The procedure `mode_selection`."""

from collections.abc import Collection

from plcsafety.trace import Trace
from plcsafety_rigs.judge.evaluation import Judgement
from plcsafety_rigs.judge.timeline import Window
from plcsafety_rigs.procedures.common.built_in import built_in_procedure
from plcsafety_rigs.procedures.common.evaluation import evaluate_rule
from plcsafety_rigs.procedures.mode_selection.operator import steps
from plcsafety_rigs.procedures.mode_selection.rule import rule
from plcsafety_rigs.procedures.mode_selection.spec import SPEC
from plcsafety_rigs.procedures.mode_selection.stimulus import scenarios
from plcsafety_rigs.rules.settings import Settings


def evaluate(settings: Settings, trace: Trace, repeated: Collection[Window]) -> Judgement:
    return evaluate_rule(rule(settings), settings, trace, repeated).judgement()


PROCEDURE = built_in_procedure(SPEC, evaluate, scenarios, steps)
