from collections.abc import Collection
from dataclasses import replace

from plcsafety.checks import Check
from plcsafety.project.tests import Test
from plcsafety.trace import Trace
from plcsafety_rigs.judge.evaluation import Judgement
from plcsafety_rigs.judge.observations import Window
from plcsafety_rigs.procedure import Procedure, judge_by
from plcsafety_rigs.procedures.common.evaluation import hear_guard
from plcsafety_rigs.procedures.stop.operator import steps
from plcsafety_rigs.procedures.stop.rule import rule
from plcsafety_rigs.procedures.stop.spec import CHANNELS, VOCABULARY
from plcsafety_rigs.procedures.stop.stimulus import scenarios
from plcsafety_rigs.procedures.stop.words import WORDS

_GUARD = ("guard_clear", *CHANNELS)


def hear(trace: Trace, test: Test, repeated: Collection[Window]) -> Judgement:
    judgement = hear_guard(rule(test, trace.channels), trace, test, VOCABULARY.checks, WORDS, repeated)
    if test.channel_monitoring or "guard_clear" in trace.channels:
        return judgement
    aside = Check(
        "channel-fault", "waived", reason="channel_monitoring is false, so a fault of one channel may go unseen"
    )
    return replace(judgement, checks=sorted([*judgement.checks, aside], key=lambda c: VOCABULARY.checks.index(c.id)))


PROCEDURE = Procedure(
    VOCABULARY,
    scenarios,
    judge_by(hear),
    idle={"reset": False, **dict.fromkeys((*_GUARD, "feedback_closed"), True)},
    prompts=WORDS,
    hear=hear,
    steps=steps,
    demands=_GUARD,
)
