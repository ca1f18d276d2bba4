from collections.abc import Collection

from plcsafety.project.tests import Test
from plcsafety.trace import Trace
from plcsafety_rigs.judge.evaluation import Judgement
from plcsafety_rigs.judge.observations import Window
from plcsafety_rigs.procedure import Procedure, judge_by
from plcsafety_rigs.procedures.common.evaluation import hearing_of, note_working
from plcsafety_rigs.procedures.enabling.operator import steps
from plcsafety_rigs.procedures.enabling.rule import rule
from plcsafety_rigs.procedures.enabling.spec import VOCABULARY
from plcsafety_rigs.procedures.enabling.stimulus import scenarios
from plcsafety_rigs.procedures.enabling.words import WORDS
from plcsafety_rigs.rules.conditions import is_in


def hear(trace: Trace, test: Test, repeated: Collection[Window]) -> Judgement:
    hearing = hearing_of(rule(test, trace.channels), trace, test, WORDS, repeated)
    note_working(hearing, is_in("switch", "enabled"))
    return hearing.judgement(VOCABULARY.checks)


PROCEDURE = Procedure(
    VOCABULARY,
    scenarios,
    judge_by(hear),
    idle={"reset": False},
    prompts=WORDS,
    hear=hear,
    steps=steps,
    demands=("enable_closed", "panic_closed"),
)
