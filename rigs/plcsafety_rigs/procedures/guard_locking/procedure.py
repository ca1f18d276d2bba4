from collections.abc import Collection

from plcsafety.project.tests import Test
from plcsafety.trace import Trace
from plcsafety_rigs.judge.evaluation import Judgement
from plcsafety_rigs.judge.observations import Occurrence, Window
from plcsafety_rigs.judge.timeline import EPSILON
from plcsafety_rigs.procedure import Procedure, judge_by
from plcsafety_rigs.procedures.common.evaluation import hearing_of, note_working
from plcsafety_rigs.procedures.guard_locking.operator import steps
from plcsafety_rigs.procedures.guard_locking.rule import rule
from plcsafety_rigs.procedures.guard_locking.spec import GUARD, VOCABULARY
from plcsafety_rigs.procedures.guard_locking.stimulus import scenarios
from plcsafety_rigs.procedures.guard_locking.words import WORDS
from plcsafety_rigs.rules.conditions import is_in, signal

_WHILE_ON = "a request to unlock that meets the output on, and then a standstill"


def hear(trace: Trace, test: Test, repeated: Collection[Window]) -> Judgement:
    hearing = hearing_of(rule(test, trace.channels), trace, test, WORDS, repeated)
    note_working(hearing, is_in("restart", "free"))
    note_working(hearing, signal("standstill"), "the guard unlocked at standstill", "unlock")
    hearing.ledger.declare("unlock-while-on", _WHILE_ON)
    history = hearing.history
    for start, end in history.while_surely(is_in("request", "at standstill")):
        # A controller that stops for the request has the output off long before the standstill.
        asked = history.lines["unlock_request"].on.first(start, end)
        met_it_on = asked is not None and history.lines["output_on"].on.first(asked.start.low - EPSILON, end)
        if met_it_on and end - start >= history.blind:
            hearing.ledger.seen("unlock-while-on", _WHILE_ON, sighting=Occurrence(start))
    return hearing.judgement(VOCABULARY.checks)


PROCEDURE = Procedure(
    VOCABULARY,
    scenarios,
    judge_by(hear),
    idle={"reset": False, "standstill": False, "unlock_request": False},
    prompts=WORDS,
    hear=hear,
    steps=steps,
    demands=GUARD,
)
