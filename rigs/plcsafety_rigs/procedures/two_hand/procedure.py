from collections.abc import Collection
from itertools import pairwise

from plcsafety.project.tests import Test
from plcsafety.trace import Trace
from plcsafety_rigs.judge.evaluation import Evaluation, Judgement
from plcsafety_rigs.judge.observations import Window
from plcsafety_rigs.procedure import Procedure, judge_by
from plcsafety_rigs.procedures.common.evaluation import WORKS, hearing_of, judgement_of, note_working
from plcsafety_rigs.procedures.two_hand.operator import steps
from plcsafety_rigs.procedures.two_hand.rule import rule
from plcsafety_rigs.procedures.two_hand.spec import BUTTONS, SYNCHRONOUS_TIME, VOCABULARY
from plcsafety_rigs.procedures.two_hand.stimulus import scenarios
from plcsafety_rigs.procedures.two_hand.words import WORDS
from plcsafety_rigs.rules.conditions import is_in

_OWED = 0.8  # of synchronous_time; a controller's may be a little shorter
_PATIENCE = 1.0  # seconds


def hear(trace: Trace, test: Test, repeated: Collection[Window]) -> Judgement:
    hearing = hearing_of(rule(test, trace.channels), trace, test, WORDS, repeated)
    note_working(hearing, is_in("hands", "together"))
    if "reset" not in trace.channels:
        _note_refusals(hearing, _OWED * test.limits.get("synchronous_time", SYNCHRONOUS_TIME))
    return judgement_of(hearing, test, VOCABULARY.checks)


def _note_refusals(hearing: Evaluation, owed: float) -> None:
    """A sound press that follows a run, with no error in between, should start it."""
    history, output = hearing.history, hearing.history.lines["output_on"]
    presses = list(history.while_perhaps(is_in("hands", "one pressed", "late")))
    for before, (start, end) in pairwise(history.while_surely(is_in("hands", "together"))):
        if end - start >= _PATIENCE and output.on.first(*before) and not output.on.first(start, end):
            between = [last - first for first, last in presses if before[1] <= first < start]
            if len(between) == 1 and between[0] <= owed:
                reason = f"at {start:.3f} s both buttons were pressed in time, and it did not start"
                hearing.ledger.unsure(WORKS, start, f"{reason}. Check that it was ready, and its synchronous time")


PROCEDURE = Procedure(
    VOCABULARY, scenarios, judge_by(hear), idle={"reset": False}, prompts=WORDS, hear=hear, steps=steps, demands=BUTTONS
)
