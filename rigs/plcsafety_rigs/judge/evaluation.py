"""Judges one trace by one rule. Start here to read the judge.

1. `StateHistory` runs the inputs through the monitor, which finds the states that the rule could be in.
2. `periods_of` divides the trace into periods in which an output is allowed, prohibited or unknown.
3. `OutputJudge` notes a failure or a doubt wherever the output is on and not allowed.
4. `Coverage` notes which situations were seen.
5. `Observations` turns all of these into a verdict for each check.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from plcsafety.checks import Check
from plcsafety_rigs.judge.coverage import Coverage
from plcsafety_rigs.judge.expectations import judge_expectation, judge_forbidden_state
from plcsafety_rigs.judge.history import StateHistory
from plcsafety_rigs.judge.observations import CheckObservations, Observations
from plcsafety_rigs.judge.outputs import OutputJudge, Response
from plcsafety_rigs.judge.periods import Period, periods_of
from plcsafety_rigs.judge.steps_to_reproduce import StepsToReproduce
from plcsafety_rigs.judge.timeline import EPSILON, Line, Window
from plcsafety_rigs.rules.conditions import NEVER
from plcsafety_rigs.rules.rule import Rule


@dataclass(frozen=True, slots=True)
class Judgement:
    """The results of the checks, and by check the observations behind them.

    Attributes:
        not_provoked: The rule's implementation-defined transitions, in words.
    """

    checks: list[Check]
    observed: Mapping[str, CheckObservations]
    not_provoked: tuple[str, ...] = ()

    @property
    def doubt_times(self) -> list[float]:
        return [doubt.at for each in self.observed.values() for doubt in each.doubts if doubt.at is not None]

    def failure_times(self, check: str) -> list[float]:
        failures = self.observed[check].failures if check in self.observed else []
        return [failure.at or 0.0 for failure in failures]


class Evaluation:
    """Judges the trace when it is created. A procedure can add its criteria before it asks for the `judgement`.

    Attributes:
        responses: By output, how it responded to each demand.
    """

    def __init__(
        self,
        rule: Rule,
        lines: Mapping[str, Line],
        end: float,
        *,
        response_time: float,
        test_pulse: float = 0.0,
        repeated: Collection[Window] = (),
    ) -> None:
        """`lines` are the rule's signals, which end at `end`. `repeated` are the windows that were done again."""
        self.rule = rule
        self.history = StateHistory(rule, lines, end, response_time, repeated)
        self.observations = Observations(repeated, rule.criteria)
        self.responses: dict[str, dict[Period, Response]] = {}
        self._steps = StepsToReproduce(self.history)
        self.observations.steps_to = self._steps.up_to

        self._declare_checks()
        if self.history.intervals:
            self._judge_outputs(test_pulse)
        for forbidden in rule.forbidden_states:
            judge_forbidden_state(self.history, forbidden, self.observations)
        for expectation in rule.expectations:
            judge_expectation(self.history, expectation, self.observations)

    def _declare_checks(self) -> None:
        """Those that the test's options leave possible."""
        for output in self.rule.outputs:
            for prohibition in output.prohibitions:
                if prohibition.when is NEVER:
                    continue
                self.observations.declare(prohibition.check, limit=output.limit if prohibition.demand else None)
                for check in prohibition.checks:
                    self.observations.declare(check)
        for forbidden in self.rule.forbidden_states:
            if forbidden.when is not NEVER:
                self.observations.declare(forbidden.check)
        for situation in self.rule.required_situations:
            self.observations.declare(situation.check, {situation.id: situation.text})

    def _judge_outputs(self, test_pulse: float) -> None:
        for output in self.rule.outputs:
            periods = periods_of(self.history, output)
            judge = OutputJudge(self.history, output, self.observations, test_pulse)
            judge.judge(periods)
            Coverage(self.history, output, self.observations).count(periods, judge.responses)
            self.responses.setdefault(output.role, judge.responses)

    def note_long_gaps(self) -> None:
        """While the inputs were not seen, any violation may have happened for which there was time."""
        history = self.history
        if not history.intervals:
            return
        # A check needs only one such doubt, so it is dropped from this table after its first.
        time_needed = {check: self._time_to_provoke(check) for check in self.observations.by_check}
        for gap in history.input_gaps:
            start, end = gap
            if end - start <= history.response_time + EPSILON or not time_needed:
                continue
            normal_until = self._steps.last_normal_time(start)
            for check, seconds in list(time_needed.items()):
                if normal_until is None or seconds <= end - normal_until:
                    self.observations.report_gap(check, max(start, history.start), gap)
                    if self.observations.by_check[check].doubts:
                        del time_needed[check]

    def _time_to_provoke(self, check: str) -> float:
        return min((each.time_to_provoke for each in self.rule.prohibitions if check in each.checks), default=0.0)

    def judgement(self) -> Judgement:
        """Every check that was declared, in the order of the spec."""
        self.note_long_gaps()
        spec = self.rule.spec
        # `Spec.check` raises for an unknown id, so no check can be left out unnoticed.
        ordered = sorted(self.observations.by_check, key=lambda check: spec.checks.index(spec.check(check)))
        checks = [self.observations.result(check) for check in ordered]
        not_provoked = dict.fromkeys(text for machine in self.rule.machines for text in machine.not_provoked)
        return Judgement(checks, self.observations.by_check, tuple(not_provoked))
