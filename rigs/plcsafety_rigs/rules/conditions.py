"""Conditions on inputs, states and timers, joined with `&`, `|` and `~`.

A condition sees exact values and exact times. It carries its own text for the manual, and lists what it refers to so
that the rule can be validated.
"""

import math
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import reduce

from plcsafety_rigs.rules.errors import RuleError, require_declared


@dataclass(slots=True)
class Facts:
    """All that a condition can see at one moment.

    Attributes:
        inputs: The value of each role.
        states: The state of each state machine.
        elapsed: The timers that have run out.
        changed: The role that has just changed, if any.
    """

    inputs: Mapping[str, bool]
    states: dict[str, str]
    elapsed: Collection[str]
    changed: str | None = None


@dataclass(frozen=True, slots=True, eq=False)
class Timer:
    """An on-delay timer. It has elapsed once `running` has held for `seconds` without a break."""

    name: str
    seconds: float
    running: "Condition"


@dataclass(frozen=True, slots=True, eq=False)
class Condition:
    """Something that is true or false at each moment.

    Attributes:
        roles, timers, machines: What it refers to.
        operator: The outermost operator in `text`, which decides where brackets are needed.
        opposite_text: The text of its negation, where "not ..." would read badly.
    """

    text: str
    holds: Callable[[Facts], bool]
    roles: frozenset[str] = frozenset()
    timers: tuple[Timer, ...] = ()
    machines: "frozenset[States]" = frozenset()
    operator: str = ""
    opposite_text: str | None = None

    # ALWAYS and NEVER are simplified away. So what a test's options rule out is NEVER itself, and can be left out.

    def __and__(self, other: "Condition") -> "Condition":
        if self is NEVER or other is ALWAYS:
            return self
        if other is NEVER or self is ALWAYS:
            return other
        first = self.holds
        second = other.holds
        return self._joined(other, "and", lambda facts: first(facts) and second(facts))

    def __or__(self, other: "Condition") -> "Condition":
        if self is ALWAYS or other is NEVER:
            return self
        if other is ALWAYS or self is NEVER:
            return other
        first = self.holds
        second = other.holds
        return self._joined(other, "or", lambda facts: first(facts) or second(facts))

    def __invert__(self) -> "Condition":
        if self is NEVER:
            return ALWAYS
        if self is ALWAYS:
            return NEVER
        holds = self.holds
        text = self.opposite_text or f"not {self._as_operand_of('not')}"
        return replace(self, text=text, holds=lambda facts: not holds(facts), operator="", opposite_text=self.text)

    def __bool__(self) -> bool:
        # Python's `a and b` would drop `a` without a word.
        raise RuleError("join conditions with &, | and ~, and not with 'and', 'or' and 'not'")

    def named(self, text: str, opposite: str | None = None) -> "Condition":
        """The same condition with another text for the manual."""
        if self is NEVER or self is ALWAYS:
            return self
        return replace(self, text=text, operator="", opposite_text=opposite)

    def _as_operand_of(self, operator: str) -> str:
        return self.text if self.operator in ("", operator) else f"({self.text})"

    def _joined(self, other: "Condition", operator: str, holds: Callable[[Facts], bool]) -> "Condition":
        text = f"{self._as_operand_of(operator)} {operator} {other._as_operand_of(operator)}"
        return Condition(
            text, holds, self.roles | other.roles, self.timers + other.timers, self.machines | other.machines, operator
        )


ALWAYS = Condition("always", lambda facts: True)
NEVER = Condition("never", lambda facts: False)


@dataclass(frozen=True, slots=True, eq=False)
class States:
    """The states of one state machine, each with its meaning. The first is that of a machine that runs normally."""

    name: str
    meanings: Mapping[str, str]

    @property
    def initial(self) -> str:
        return next(iter(self.meanings))

    def require(self, *states: str) -> None:
        for state in states:
            require_declared(state, self.meanings, "state", f"the state machine '{self.name}'")

    def is_in(self, *states: str) -> Condition:
        """True while the state machine is in one of these states."""
        if not states:
            raise RuleError(f"name at least one state of '{self.name}'")
        self.require(*states)
        name = self.name
        text = f"{name} is {' or '.join(states)}"
        return Condition(text, lambda facts: facts.states[name] in states, machines=frozenset({self}), operator="is")


def if_option(is_set: bool) -> Condition:
    """A condition that the test's options decide before the run."""
    return ALWAYS if is_set else NEVER


def signal(role: str) -> Condition:
    """True while the role is true."""
    return Condition(role, lambda facts: facts.inputs[role], frozenset({role}))


def rises(role: str) -> Condition:
    """True at the moment at which the role turns true. Only a transition can see that moment."""
    return Condition(f"{role} comes on", lambda facts: facts.changed == role and facts.inputs[role], frozenset({role}))


def after(timer: str, seconds: float, running: Condition) -> Condition:
    """True once `running` has held for `seconds` without a break. Each timer of a rule needs its own name."""
    if math.isinf(seconds) or running is NEVER:
        return NEVER
    return Condition(
        f"after {timer}",
        lambda facts: timer in facts.elapsed,
        running.roles,
        (*running.timers, Timer(timer, seconds, running)),
        running.machines,
        opposite_text=f"within {timer}",
    )


def any_of(conditions: Iterable[Condition]) -> Condition:
    return reduce(Condition.__or__, conditions, NEVER)


def all_of(conditions: Iterable[Condition]) -> Condition:
    return reduce(Condition.__and__, conditions, ALWAYS)
