"""A guarded output's trace, judged by its rule."""

from collections.abc import Collection
from dataclasses import replace

from plcsafety.project.tests import Test
from plcsafety.trace import Trace
from plcsafety_rigs.judge.evaluation import Evaluation, Judgement
from plcsafety_rigs.judge.observations import Occurrence, Window
from plcsafety_rigs.judge.pulses import without_test_pulses
from plcsafety_rigs.judge.steps_to_reproduce import Prompts
from plcsafety_rigs.procedures.common.distance import judge_distance
from plcsafety_rigs.rules.conditions import Condition
from plcsafety_rigs.rules.rule import Rule

WORKS = "works"
_A_START = "the machine running when it may"


def hearing_of(rule: Rule, trace: Trace, test: Test, words: Prompts, repeated: Collection[Window]) -> Evaluation:
    pulse = test.limits.get("test_pulse", 0.0)
    lines = {role: without_test_pulses(channel, pulse, dark=False) for role, channel in trace.channels.items()}
    return Evaluation(rule, lines, trace.end, test.limits, words, repeated)


def note_working(hearing: Evaluation, allowed: Condition, words: str = _A_START, role: str = "output_on") -> None:
    """To stay off is safe, so this cannot fail. But it takes a machine that works to pass."""
    history = hearing.history
    hearing.ledger.declare(WORKS, words)
    for start, end in history.while_surely(allowed):
        runs = history.lines[role].on.touching(start, end)
        if any(min(run.end.low, end) - max(run.start.high, start) >= history.blind / 2 for run in runs):
            hearing.ledger.seen(WORKS, words, sighting=Occurrence(start))


def hear_guard(
    rule: Rule, trace: Trace, test: Test, order: Collection[str], words: Prompts, repeated: Collection[Window]
) -> Judgement:
    return judgement_of(hearing_of(rule, trace, test, words, repeated), test, order)


def judgement_of(hearing: Evaluation, test: Test, order: Collection[str]) -> Judgement:
    """With the safety distance, if the test has one."""
    judgement = hearing.judgement(order)
    if test.distance is None:
        return judgement
    stops = {ban.check for ban in hearing.history.rule.duties[0].bans if ban.demand}
    return replace(judgement, checks=[*judgement.checks, judge_distance(test.distance, hearing.ledger, stops)])
