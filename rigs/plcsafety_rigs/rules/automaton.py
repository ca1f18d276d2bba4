"""A rule at work. Each combination of inputs, states and timers gets a number, and each step is worked out once."""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import NamedTuple

from plcsafety_rigs.rules.conditions import Condition, Facts
from plcsafety_rigs.rules.rule import OutputRequirement, Prohibition, Rule, Transition

Event = tuple[str, bool | None]  # an input and its new value, or a timer that elapses and None
_MOST_TRANSITIONS = 50


class Config(NamedTuple):
    inputs: tuple[bool, ...]
    states: tuple[str, ...]
    running: frozenset[str]  # timers
    elapsed: frozenset[str]


class Automaton:
    def __init__(self, rule: Rule) -> None:
        conditions = list(rule.conditions())
        self.rule = rule
        self.roles = tuple(sorted({*rule.rest, *(role for condition in conditions for role in condition.roles)}))
        self.timers = {timer.name: timer for condition in conditions for timer in condition.timers}
        self.configs: list[Config] = []
        self._facts: list[Facts] = []
        self._numbers: dict[Config, int] = {}
        self._steps: dict[tuple[int, Event], int] = {}
        self._disputed: set[tuple[int, Event]] = set()
        self._possible: dict[tuple[bool, ...], tuple[int, ...]] = {}
        self._tables: dict[str, dict[str, list[Transition]]] = {}
        for part in rule.parts:
            table = part.transitions
            self._tables[part.name] = {s: [go for go in table if s in (go.sources or [s])] for s in part.states}

    def facts(self, config: int) -> Facts:
        return self._facts[config]

    def holds(self, condition: Condition, config: int) -> bool:
        return condition.holds(self._facts[config])

    def ban(self, duty: OutputRequirement, config: int) -> Prohibition | None:
        facts = self._facts[config]
        return next((ban for ban in duty.bans if ban.when.holds(facts)), None)

    def begin(self, inputs: Mapping[str, bool]) -> int:
        """With every part in its first state."""
        return self._settled(Facts(inputs, {part.name: part.first for part in self.rule.parts}, frozenset()))[0]

    def step(self, config: int, event: Event) -> int:
        if (after := self._steps.get((config, event))) is None:
            (name, value), before = event, self._facts[config]
            if value is None:
                facts = Facts(before.inputs, dict(before.states), {*before.elapsed, name})
            else:
                changed = name if before.inputs[name] != value else None
                facts = Facts({**before.inputs, name: value}, dict(before.states), before.elapsed, changed)
            after, implementation_defined = self._settled(facts)
            self._steps[config, event] = after
            if implementation_defined:
                self._disputed.add((config, event))
        return after

    def is_implementation_defined(self, config: int, event: Event) -> bool:
        self.step(config, event)
        return (config, event) in self._disputed

    def possible(self, inputs: tuple[bool, ...]) -> tuple[int, ...]:
        """All that it could be in with these inputs, if nothing is known of the past."""
        if inputs not in self._possible:
            self._possible[inputs] = tuple(self._resting(dict(zip(self.roles, inputs, strict=True))))
        return self._possible[inputs]

    def _resting(self, inputs: Mapping[str, bool]) -> Iterator[int]:
        parts = self.rule.parts
        for states in product(*(part.states for part in parts)):
            facts = Facts(inputs, dict(zip(self._tables, states, strict=True)), frozenset())
            pairs = list(zip(parts, states, strict=True))
            if any(self._next(part.name, facts) for part in parts):
                continue
            if all(state not in part.presumed or part.presumed[state].holds(facts) for part, state in pairs):
                yield self._settled(facts)[0]

    def _next(self, part: str, facts: Facts) -> Transition | None:
        state = facts.states[part]
        for go in self._tables[part][state]:
            if go.when.holds(facts):
                return go if go.target != state else None
        return None

    def _settled(self, facts: Facts) -> tuple[int, bool]:
        """A change shows only to each part's first transition, and a timer is cleared only after the parts saw it."""
        implementation_defined, changed = False, facts.changed
        for _ in range(_MOST_TRANSITIONS):
            moved = False
            for part in self._tables:
                facts.changed = changed
                while go := self._next(part, facts):
                    facts.states[part], facts.changed = go.target, None
                    moved, implementation_defined = True, implementation_defined or go.implementation_defined
            facts.changed = changed = None
            active = frozenset(name for name, timer in self.timers.items() if timer.running.holds(facts))
            elapsed = active.intersection(facts.elapsed)
            if not moved and len(elapsed) == len(facts.elapsed):
                inputs = tuple(facts.inputs[role] for role in self.roles)
                config = Config(inputs, tuple(facts.states.values()), active - elapsed, elapsed)
                if config not in self._numbers:
                    self._numbers[config] = len(self.configs)
                    self.configs.append(config)
                    self._facts.append(facts)
                return self._numbers[config], implementation_defined
            facts.elapsed = elapsed
        raise RuntimeError(f"the rule does not settle from {facts.states}")
