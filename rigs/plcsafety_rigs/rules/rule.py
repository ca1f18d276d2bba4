"""A rule: small state machines over the inputs, and when the most permissive lawful machine may have an output on.

It knows nothing of brackets, gaps or samples.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from plcsafety_rigs.rules.conditions import NEVER, Condition

ANY: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Transition:
    """A transition. One is `implementation_defined` if blocks that follow a standard differ on it: it is judged, but not provoked."""

    source: str | tuple[str, ...]
    when: Condition
    target: str
    implementation_defined: bool = False

    @property
    def sources(self) -> tuple[str, ...]:
        return (self.source,) if isinstance(self.source, str) else self.source


@dataclass(frozen=True, slots=True)
class StateMachine:
    """One state machine. Of its transitions the first that fits is taken, until none does.

    `presumed` narrows the states it is taken to be in where its past was not seen. The tour tries each input change
    in each state of one that is `toured`, and again for each answer to `facets`.
    """

    name: str
    first: str
    table: Sequence[Transition]
    facets: Sequence[Condition] = ()
    presumed: Mapping[str, Condition] = field(default_factory=dict)
    toured: bool = True

    @property
    def transitions(self) -> list[Transition]:
        """Those that the test's options leave possible."""
        reached, table = {self.first}, [go for go in self.table if go.when is not NEVER]
        while more := {go.target for go in table if not go.sources or reached & {*go.sources}} - reached:
            reached |= more
        return [go for go in table if not go.sources or reached & {*go.sources}]

    @property
    def states(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([self.first, *(go.target for go in self.transitions)]))


@dataclass(frozen=True, slots=True)
class Prohibition:
    """While `when` holds the output may not be on. Of several that hold, the first names the checks.

    Staying on fails `check`, and with it `also`. Coming on fails `restart`, or else the same. A `demand` is timed.
    It `low_priority` its name to one that follows before the stop. If a `may_be_missed_if_short` one is over before the limit, the machine
    may rightly have missed it. `takes` is how long it needs to come about.
    """

    when: Condition
    check: str
    words: str
    restart: tuple[str, ...] = ()
    also: tuple[str, ...] = ()
    demand: bool = False
    low_priority: bool = False
    may_be_missed_if_short: bool = False
    takes: float = 0.0

    @property
    def if_it_stays(self) -> tuple[str, ...]:
        return self.check, *self.also

    @property
    def if_it_starts(self) -> tuple[str, ...]:
        return self.restart or self.if_it_stays


@dataclass(frozen=True, slots=True)
class StopSituation:
    """A situation: a demand in which `when` holds stops the running machine.

    A controller may lock out sooner, at what leads up to the demand. It counts if it was running as `since` began.
    """

    check: str
    words: str
    when: Condition
    since: Condition = NEVER


@dataclass(frozen=True, slots=True)
class StaysOffSituation:
    """A situation: the output stays off for `seconds` while `when` holds; with `stopped`, after a seen stop."""

    check: str
    words: str
    when: Condition
    seconds: float
    stopped: bool = True


@dataclass(frozen=True, slots=True)
class OutputRequirement:
    """What one output owes. It must be off within `limit` of a ban.

    It `latches` if even a demand that is over by then must have switched it off. With `starts_only` it may stay on
    under a ban, but not come on.
    """

    role: str
    limit: float
    bans: Sequence[Prohibition]
    situations: Sequence[StopSituation | StaysOffSituation] = ()
    going_off: str = "the stop"
    coming_on: str = "the output came on"
    latches: bool = True
    starts_only: bool = False


@dataclass(frozen=True, slots=True)
class ForbiddenState:
    """A state that is itself a failure, or with `doubt` a reason why the check cannot pass.

    With `in_gap` it is a doubt only where samples are missing.
    """

    when: Condition
    check: str
    words: str
    doubt: bool = False
    in_gap: bool = False


@dataclass(frozen=True, slots=True)
class Expectation:
    """A situation with an expectation: `role` has `value` throughout `during`.

    With `once`, it is only owed if that comes to hold on the way, and if the role had the value to begin with. With
    `unless_off`, it is only owed while that output is on. It counts if `complete` comes to hold.
    """

    check: str
    words: str
    role: str
    value: bool
    during: Condition
    broken: str
    once: Condition | None = None
    complete: Condition | None = None
    unless_off: str | None = None


@dataclass(frozen=True, slots=True)
class Rule:
    """The first duty is the machine's main output. `rest` is where the inputs are when nothing is going on."""

    parts: Sequence[StateMachine]
    duties: Sequence[OutputRequirement]
    rest: Mapping[str, bool]
    marks: Sequence[ForbiddenState] = ()
    promises: Sequence[Expectation] = ()

    def conditions(self) -> Iterator[Condition]:
        for part in self.parts:
            yield from (go.when for go in part.transitions)
        for duty in self.duties:
            yield from (ban.when for ban in duty.bans)
            yield from (situation.when for situation in duty.situations)
        yield from (mark.when for mark in self.marks)
        for promise in self.promises:
            yield from filter(None, (promise.during, promise.once, promise.complete))
