"""The procedure `two_hand`, and the criterion that its rule leaves to code."""

from collections.abc import Collection
from itertools import pairwise

from plcsafety.trace import Trace
from plcsafety_rigs.judge.evaluation import Evaluation, Judgement
from plcsafety_rigs.judge.timeline import Window
from plcsafety_rigs.procedures.common.built_in import built_in_procedure
from plcsafety_rigs.procedures.common.evaluation import evaluate_rule, judgement_with_distance, note_output_on
from plcsafety_rigs.procedures.two_hand.operator import steps
from plcsafety_rigs.procedures.two_hand.rule import HANDS, RUNNING, START_REFUSED, rule
from plcsafety_rigs.procedures.two_hand.spec import SPEC
from plcsafety_rigs.procedures.two_hand.stimulus import scenarios
from plcsafety_rigs.rules.settings import Settings

_SURELY_IN_TIME = 0.8  # of synchronous_time; a controller's own timer may be a little shorter
_TIME_TO_START = 1.0  # seconds


def evaluate(settings: Settings, trace: Trace, repeated: Collection[Window]) -> Judgement:
    evaluation = evaluate_rule(rule(settings), settings, trace, repeated)
    note_output_on(evaluation, RUNNING)
    # A controller with a reset may be waiting for it, so a refused start says nothing.
    if not settings.has("reset"):
        _note_refused_starts(evaluation, _SURELY_IN_TIME * settings.limit("synchronous_time"))
    return judgement_with_distance(evaluation, settings)


def _note_refused_starts(evaluation: Evaluation, in_time: float) -> None:
    history = evaluation.history
    output = history.lines["output_on"]
    one_button = list(history.while_possibly(HANDS.is_in("one pressed", "late")))
    for previous, (start, end) in pairwise(history.while_surely(HANDS.is_in("together"))):
        is_refused = end - start >= _TIME_TO_START and not output.on.first(start, end)
        if not is_refused or not output.on.first(*previous):
            continue
        # After a wrong press a controller may lock out, so exactly one attempt must lie between the two.
        attempts = [last - first for first, last in one_button if previous[1] <= first < start]
        if len(attempts) == 1 and attempts[0] <= in_time:
            reason = (
                f"at {start:.3f} s both buttons were pressed in time, and it did not start. "
                "Check that it was ready, and its synchronous time"
            )
            evaluation.observations.report(START_REFUSED, start, reason)


PROCEDURE = built_in_procedure(SPEC, evaluate, scenarios, steps)
