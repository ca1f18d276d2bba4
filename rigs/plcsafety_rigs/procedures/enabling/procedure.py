"""The procedure `enabling`."""

from collections.abc import Collection

from plcsafety.trace import Trace
from plcsafety_rigs.judge.evaluation import Judgement
from plcsafety_rigs.judge.timeline import Window
from plcsafety_rigs.procedures.common.built_in import built_in_procedure
from plcsafety_rigs.procedures.common.evaluation import evaluate_rule, note_output_on
from plcsafety_rigs.procedures.enabling.operator import steps
from plcsafety_rigs.procedures.enabling.rule import RUNNING, rule
from plcsafety_rigs.procedures.enabling.spec import SPEC
from plcsafety_rigs.procedures.enabling.stays_open import note_returns_with_open_contact
from plcsafety_rigs.procedures.enabling.stimulus import scenarios
from plcsafety_rigs.rules.settings import Settings


def evaluate(settings: Settings, trace: Trace, repeated: Collection[Window]) -> Judgement:
    evaluation = evaluate_rule(rule(settings), settings, trace, repeated)
    note_output_on(evaluation, RUNNING)
    note_returns_with_open_contact(evaluation)
    return evaluation.judgement()


PROCEDURE = built_in_procedure(SPEC, evaluate, scenarios, steps)
