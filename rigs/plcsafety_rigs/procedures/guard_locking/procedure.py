"""The procedure `guard_locking`, and the situations that its rule leaves to code."""

from collections.abc import Collection
from dataclasses import replace

from plcsafety.trace import Trace
from plcsafety_rigs.judge.evaluation import Evaluation, Judgement
from plcsafety_rigs.judge.observations import Occurrence
from plcsafety_rigs.judge.timeline import EPSILON, Window
from plcsafety_rigs.procedures.common.built_in import built_in_procedure
from plcsafety_rigs.procedures.common.evaluation import evaluate_rule, note_output_on
from plcsafety_rigs.procedures.guard_locking.one_signal import has_one_signal, lock_repeats_guard
from plcsafety_rigs.procedures.guard_locking.operator import steps
from plcsafety_rigs.procedures.guard_locking.rule import RUNNING, request_while_on, rule, unlocked
from plcsafety_rigs.procedures.guard_locking.spec import SPEC
from plcsafety_rigs.procedures.guard_locking.stimulus import scenarios
from plcsafety_rigs.procedures.guard_locking.timer import judge_timer
from plcsafety_rigs.rules.settings import Settings
from plcsafety_rigs.rules.situations import Situation


def evaluate(settings: Settings, trace: Trace, repeated: Collection[Window]) -> Judgement:
    if has_one_signal(settings.test) and lock_repeats_guard(trace):
        settings = replace(settings, roles=set(settings.roles) - {"guard_locked"})
    evaluation = evaluate_rule(rule(settings), settings, trace, repeated)
    note_output_on(evaluation, RUNNING)
    note_output_on(evaluation, unlocked(settings), "unlock")
    _note_requests_while_on(evaluation, request_while_on(settings))
    if settings.is_stated("unlock_delay"):
        judge_timer(evaluation, settings)
    return evaluation.judgement()


def _note_requests_while_on(evaluation: Evaluation, situation: Situation) -> None:
    history = evaluation.history
    for start, end in history.while_surely(situation.when):
        request = history.lines["unlock_request"].on.first(start, end)
        if request is None or end - start < history.response_time:
            continue
        # Look from the start of the request: a controller that stops for it has the output off before the standstill.
        if history.lines["output_on"].on.first(request.start.low - EPSILON, end):
            evaluation.observations.saw(situation, Occurrence(start))


PROCEDURE = built_in_procedure(SPEC, evaluate, scenarios, steps)
