"""Steps of judging that several procedures share."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from plcsafety.trace import Trace
from plcsafety_rigs.judge.evaluation import Evaluation, Judgement
from plcsafety_rigs.judge.observations import Occurrence
from plcsafety_rigs.judge.pulses import digital_lines
from plcsafety_rigs.judge.timeline import Line, Window
from plcsafety_rigs.procedures.common.distance import judge_distance
from plcsafety_rigs.rules.conditions import Condition
from plcsafety_rigs.rules.rule import Rule
from plcsafety_rigs.rules.settings import Settings
from plcsafety_rigs.rules.situations import Situation


def evaluate_rule(
    rule: Rule, settings: Settings, trace: Trace, repeated: Collection[Window], lines: Mapping[str, Line] | None = None
) -> Evaluation:
    """`lines` are the rule's signals, if they are more than the trace's true-or-false roles."""
    return Evaluation(
        rule,
        digital_lines(trace, settings.test) if lines is None else lines,
        trace.end,
        response_time=settings.response_time,
        test_pulse=settings.limit("test_pulse"),
        repeated=repeated,
    )


def note_output_on(evaluation: Evaluation, situation: Situation, role: str = "output_on") -> None:
    """Count the situation each time that the output is on for a while, and the situation's `when` holds."""
    history = evaluation.history
    for start, end in history.while_surely(situation.when):
        runs = history.lines[role].on.touching(start, end)
        if any(run.seconds_surely_within(start, end) >= history.response_time / 2 for run in runs):
            evaluation.observations.saw(situation, Occurrence(start))


def running_situation(allowed: Condition) -> Situation:
    """Staying off is safe, so it cannot fail a check. But a machine that never ran has not shown that it works."""
    return Situation(check="works", id="running", text="the machine running when it may", when=allowed)


def judgement_with_distance(evaluation: Evaluation, settings: Settings) -> Judgement:
    """The judgement, with the check of the safety distance if the test has one."""
    judgement = evaluation.judgement()
    distance = settings.test.distance
    if distance is None:
        return judgement
    stops = {each.check for each in evaluation.rule.main_output.prohibitions if each.demand}
    return replace(judgement, checks=[*judgement.checks, judge_distance(distance, evaluation, stops)])
