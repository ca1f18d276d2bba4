"""What a rule can ask: plain booleans and exact times, joined with &, | and ~. Each condition can say itself."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import reduce


@dataclass(slots=True)
class Facts:
    """One moment of a rule. `changed` is the input that has just changed."""

    inputs: Mapping[str, bool]
    states: dict[str, str]
    elapsed: Collection[str]
    changed: str | None = None


@dataclass(frozen=True, slots=True, eq=False)
class Timer:
    """An on-delay: it has elapsed once its condition has held for `seconds` without a break."""

    name: str
    seconds: float
    running: "Condition"


@dataclass(frozen=True, slots=True, eq=False)
class Condition:
    text: str
    holds: Callable[[Facts], bool]
    roles: frozenset[str] = frozenset()
    timers: tuple[Timer, ...] = ()
    joint: str = ""  # the outermost word of its text, for brackets
    opposite: str | None = None

    def __and__(self, other: "Condition") -> "Condition":
        if NEVER in (self, other) or ALWAYS in (self, other):
            return NEVER if NEVER in (self, other) else other if self is ALWAYS else self
        first, second = self.holds, other.holds
        return self._joined(other, "and", lambda facts: first(facts) and second(facts))

    def __or__(self, other: "Condition") -> "Condition":
        if NEVER in (self, other) or ALWAYS in (self, other):
            return ALWAYS if ALWAYS in (self, other) else other if self is NEVER else self
        first, second = self.holds, other.holds
        return self._joined(other, "or", lambda facts: first(facts) or second(facts))

    def __invert__(self) -> "Condition":
        if self in (NEVER, ALWAYS):
            return ALWAYS if self is NEVER else NEVER
        holds, text = self.holds, self.opposite or f"not {self._within('not')}"
        return Condition(text, lambda facts: not holds(facts), self.roles, self.timers, opposite=self.text)

    def called(self, text: str, opposite: str | None = None) -> "Condition":
        return self if self in (NEVER, ALWAYS) else replace(self, text=text, joint="", opposite=opposite)

    def _within(self, joint: str) -> str:
        return f"({self.text})" if self.joint not in ("", joint) else self.text

    def _joined(self, other: "Condition", joint: str, holds: Callable[[Facts], bool]) -> "Condition":
        text = f"{self._within(joint)} {joint} {other._within(joint)}"
        return Condition(text, holds, self.roles | other.roles, self.timers + other.timers, joint)


ALWAYS = Condition("always", lambda facts: True)
NEVER = Condition("never", lambda facts: False)


def given(flag: bool) -> Condition:
    """For what a test's options settle beforehand."""
    return ALWAYS if flag else NEVER


def signal(role: str) -> Condition:
    return Condition(role, lambda facts: facts.inputs[role], frozenset({role}))


def rises(role: str) -> Condition:
    return Condition(f"{role} comes on", lambda f: f.changed == role and f.inputs[role], frozenset({role}))


def is_in(part: str, *states: str) -> Condition:
    return Condition(f"{part} is {' or '.join(states)}", lambda facts: facts.states[part] in states, joint="is")


def after(name: str, seconds: float, running: Condition) -> Condition:
    """`name` stands for the timer throughout the rule."""
    if math.isinf(seconds) or running is NEVER:
        return NEVER
    timers = (*running.timers, Timer(name, seconds, running))
    return Condition(
        f"after {name}", lambda facts: name in facts.elapsed, running.roles, timers, opposite=f"within {name}"
    )


def any_of(conditions: Iterable[Condition]) -> Condition:
    return reduce(Condition.__or__, conditions, NEVER)


def all_of(conditions: Iterable[Condition]) -> Condition:
    return reduce(Condition.__and__, conditions, ALWAYS)
