"""A trace judged by a rule."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from plcsafety.checks import Check
from plcsafety_rigs.judge.coverage import Coverage
from plcsafety_rigs.judge.expectations import hold_to_promise, look_for_mark
from plcsafety_rigs.judge.history import StateHistory
from plcsafety_rigs.judge.observations import CheckObservations, Observations, Window, gap_text
from plcsafety_rigs.judge.outputs import Answer, Enforcer
from plcsafety_rigs.judge.periods import Period, periods_of
from plcsafety_rigs.judge.steps_to_reproduce import Prompts, Reteller
from plcsafety_rigs.judge.timeline import EPSILON, Line
from plcsafety_rigs.rules.conditions import NEVER
from plcsafety_rigs.rules.rule import Rule


@dataclass(frozen=True, slots=True)
class Judgement:
    """The checks, and the observations behind them."""

    checks: list[Check]
    entries: Mapping[str, CheckObservations]

    @property
    def doubts(self) -> list[float]:
        """When each arose."""
        return [doubt.at for entry in self.entries.values() for doubt in entry.doubts if doubt.at is not None]

    def failures(self, check: str) -> list[float]:
        return [failure.at or 0.0 for failure in self.entries[check].failures] if check in self.entries else []


class Evaluation:
    """Every instant of the lines held to the rule. A procedure can add to `ledger` before it asks for the judgement."""

    def __init__(
        self,
        rule: Rule,
        lines: Mapping[str, Line],
        end: float,
        limits: Mapping[str, float],
        prompts: Prompts,
        repeated: Collection[Window] = (),
    ) -> None:
        self.ledger = ledger = Observations(repeated)
        self.history = history = StateHistory(rule, lines, end, limits["response_time"], repeated)
        self.answers: dict[str, dict[Period, Answer]] = {}
        self._reteller = ledger.retell = Reteller(history, prompts)
        _declare(rule, ledger)
        for duty in rule.duties if history.stretches else ():
            periods, enforcer = (
                periods_of(history, duty),
                Enforcer(history, duty, ledger, limits.get("test_pulse", 0.0)),
            )
            enforcer.enforce(periods)
            Coverage(history, duty, ledger).count(periods, enforcer.answers)
            self.answers.setdefault(duty.role, enforcer.answers)
        for mark in rule.marks:
            look_for_mark(history, mark, ledger)
        for promise in rule.promises:
            hold_to_promise(history, promise, ledger)

    def void_what_could_hide(self) -> None:
        """With the inputs unseen anything can have happened, if there was time for it."""
        history, bans = self.history, [ban for duty in self.history.rule.duties for ban in duty.bans]
        needs = {
            check: min((ban.takes for ban in bans if check in (*ban.if_it_stays, *ban.if_it_starts)), default=0.0)
            for check in self.ledger.entries
        }
        for gap in history.input_gaps if history.stretches else ():
            if gap[1] - gap[0] > history.blind + EPSILON and needs:
                at_rest = self._reteller.last_at_rest(gap[0])
                for check in [c for c, takes in needs.items() if at_rest is None or takes <= gap[1] - at_rest]:
                    self.ledger.unsure(check, max(gap[0], history.start), gap_text(gap))
                    if self.ledger.entries[check].doubts:
                        del needs[check]

    def judgement(self, order: Collection[str]) -> Judgement:
        self.void_what_could_hide()
        return Judgement([self.ledger.result(check) for check in order if check in self.ledger], self.ledger.entries)


def _declare(rule: Rule, ledger: Observations) -> None:
    for duty in rule.duties:
        for ban in (ban for ban in duty.bans if ban.when is not NEVER):
            ledger.declare(ban.check, limit=duty.limit if ban.demand else None)
            for check in (*ban.also, *ban.restart):
                ledger.declare(check)
        for situation in (situation for situation in duty.situations if situation.when is not NEVER):
            ledger.declare(situation.check, situation.words)
    for promise in rule.promises:
        ledger.declare(promise.check, promise.words)
