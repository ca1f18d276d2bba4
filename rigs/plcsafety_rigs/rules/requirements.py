"""What a rule requires of the machine. Nothing but these can make a check fail, and the manual lists them all."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

from plcsafety_rigs.rules.conditions import NEVER, Condition
from plcsafety_rigs.rules.situations import ShortDemandSituation, Situation
from plcsafety_rigs.rules.source import Source


@dataclass(frozen=True, slots=True, kw_only=True)
class Prohibition:
    """While `when` holds, the output must be off. If several prohibitions hold, the first one listed is reported.

    Attributes:
        check: The check that fails if the output stays on.
        text: The state of things, in the past tense. It completes "the output came on while ...".
        also_fails: Further checks that fail with `check`.
        start_fails: The checks that fail if the output comes on. By default they are those for staying on.
        demand: This is a demand to stop, so the time until the output goes off is measured.
        low_priority: If a second demand begins before the output goes off, report under that demand's check.
        may_be_missed_if_short: If it is over within the time limit, a sound controller may not have noticed it.
            An output that stays on is then inconclusive, and not a fail.
        time_to_provoke: The least time in seconds from normal running until `when` can hold. A shorter gap in the
            samples cannot hide a violation.
        advice: A usual cause and its remedy, in sentences. It is added to the reason if the output comes on.
    """

    when: Condition
    check: str
    text: str
    source: Source
    also_fails: tuple[str, ...] = ()
    start_fails: tuple[str, ...] = ()
    demand: bool = False
    low_priority: bool = False
    may_be_missed_if_short: bool = False
    time_to_provoke: float = 0.0
    advice: str = ""

    @property
    def checks_if_it_stays_on(self) -> tuple[str, ...]:
        return self.check, *self.also_fails

    @property
    def checks_if_it_comes_on(self) -> tuple[str, ...]:
        return self.start_fails or self.checks_if_it_stays_on

    @property
    def checks(self) -> tuple[str, ...]:
        return self.check, *self.also_fails, *self.start_fails


@dataclass(frozen=True, slots=True)
class OutputRequirement:
    """The output `role` must be off within `limit` seconds of the start of each prohibition, and stay off.

    Attributes:
        situations: What a trace must show of this output before the checks can pass.
        going_off, coming_on: The words for its edges in messages.
        latches: The output must go off even if the prohibition is over before the limit.
        starts_only: The output may stay on under a prohibition. It only must not come on.
    """

    role: str
    limit: float
    prohibitions: Sequence[Prohibition]
    situations: Sequence[Situation] = ()
    _: KW_ONLY
    going_off: str = "the stop"
    coming_on: str = "the output came on"
    latches: bool = True
    starts_only: bool = False

    @property
    def short_demands(self) -> list[ShortDemandSituation]:
        return [each for each in self.situations if isinstance(each, ShortDemandSituation) and each.when is not NEVER]


@dataclass(frozen=True, slots=True, kw_only=True)
class ForbiddenState:
    """A condition that must never hold, whatever the outputs do.

    Attributes:
        text: What happened, in the past tense.
        verdict: What the check is if the condition surely held.
        only_in_gap: The condition may hold. But the check is inconclusive if it may have held during a gap.
    """

    when: Condition
    check: str
    text: str
    source: Source
    verdict: Literal["fail", "inconclusive"] = "fail"
    only_in_gap: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class Expectation:
    """Something that a working machine does: `role` has `value` throughout `during`. It is also a situation.

    Attributes:
        id, text: As for a situation.
        failure_text: What happened if it fails, in the past tense.
        only_if_once: It applies only if this holds at some time in `during`, and the role had the value at first.
        complete_when: It counts as seen only if this holds at some time in `during`.
        only_while_on: It applies only while this output is on.
    """

    check: str
    id: str
    text: str
    role: str
    value: bool
    during: Condition
    failure_text: str
    source: Source
    only_if_once: Condition | None = None
    complete_when: Condition | None = None
    only_while_on: str | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Criterion:
    """A requirement that the procedure's own code evaluates, because it needs more than states and timers.

    Braking is an example. That code can report only a criterion that its rule lists.

    Attributes:
        checks: It is reported under one of these.
        verdict: What that check then is.
        text: When it is reported, as one sentence for the manual.
    """

    checks: tuple[str, ...]
    verdict: Literal["fail", "inconclusive"]
    text: str
    source: Source
