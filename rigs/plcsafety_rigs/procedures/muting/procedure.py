from collections.abc import Collection

from plcsafety.project.tests import Test
from plcsafety.trace import Trace
from plcsafety_rigs.judge.evaluation import Judgement
from plcsafety_rigs.judge.observations import Window
from plcsafety_rigs.procedure import Procedure, judge_by
from plcsafety_rigs.procedures.common.evaluation import hear_guard
from plcsafety_rigs.procedures.muting.operator import steps
from plcsafety_rigs.procedures.muting.rule import rule
from plcsafety_rigs.procedures.muting.situations import with_situations
from plcsafety_rigs.procedures.muting.spec import SENSORS, VOCABULARY
from plcsafety_rigs.procedures.muting.stimulus import budget, scenarios
from plcsafety_rigs.procedures.muting.words import WORDS


def hear(trace: Trace, test: Test, repeated: Collection[Window]) -> Judgement:
    whole = with_situations(rule(test, trace.channels), test, trace.channels)
    return hear_guard(whole, trace, test, VOCABULARY.checks, WORDS, repeated)


PROCEDURE = Procedure(
    VOCABULARY,
    scenarios,
    judge_by(hear),
    idle={**dict.fromkeys(("reset", "override", *SENSORS), False), "curtain_clear": True, "muting_enable": True},
    prompts=WORDS,
    hear=hear,
    steps=steps,
    demands=("curtain_clear",),
    budget=budget,
)
