"""The procedure `guard_locking`, and the situations that its rule leaves to code."""

from collections.abc import Collection

from plcsafety.trace import Trace
from plcsafety_rigs.judge.evaluation import Evaluation, Judgement
from plcsafety_rigs.judge.observations import Occurrence
from plcsafety_rigs.judge.timeline import EPSILON, Window
from plcsafety_rigs.procedures.common.built_in import built_in_procedure
from plcsafety_rigs.procedures.common.evaluation import evaluate_rule, note_output_on
from plcsafety_rigs.procedures.guard_locking.operator import steps
from plcsafety_rigs.procedures.guard_locking.rule import REQUEST_WHILE_ON, RUNNING, UNLOCKED, rule
from plcsafety_rigs.procedures.guard_locking.spec import SPEC
from plcsafety_rigs.procedures.guard_locking.stimulus import scenarios
from plcsafety_rigs.rules.settings import Settings


def evaluate(settings: Settings, trace: Trace, repeated: Collection[Window]) -> Judgement:
    evaluation = evaluate_rule(rule(settings), settings, trace, repeated)
    note_output_on(evaluation, RUNNING)
    note_output_on(evaluation, UNLOCKED, "unlock")
    _note_requests_while_on(evaluation)
    return evaluation.judgement()


def _note_requests_while_on(evaluation: Evaluation) -> None:
    history = evaluation.history
    for start, end in history.while_surely(REQUEST_WHILE_ON.when):
        request = history.lines["unlock_request"].on.first(start, end)
        if request is None or end - start < history.response_time:
            continue
        # Look from the start of the request: a controller that stops for it has the output off before the standstill.
        if history.lines["output_on"].on.first(request.start.low - EPSILON, end):
            evaluation.observations.saw(REQUEST_WHILE_ON, Occurrence(start))


PROCEDURE = built_in_procedure(SPEC, evaluate, scenarios, steps)
