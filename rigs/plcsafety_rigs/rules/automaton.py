"""A rule's state machines and timers, run together as one automaton.

Each combination of input values, states and timers gets a number when it first occurs. Each step from a number is
computed once and then looked up, which keeps the judge fast on long traces.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from plcsafety_rigs.rules.conditions import ALWAYS, Condition, Facts
from plcsafety_rigs.rules.errors import RuleError
from plcsafety_rigs.rules.requirements import OutputRequirement, Prohibition
from plcsafety_rigs.rules.rule import Rule
from plcsafety_rigs.rules.state_machines import StateMachine, Transition

Event = tuple[str, bool | None]  # an input and its new value, or a timer that elapses and None
_MOST_TRANSITIONS = 50  # after one event; more means that the rule goes round in a circle


class RuleState(NamedTuple):
    """The state of a whole rule. Elsewhere it goes by its number, which is called `state`."""

    inputs: tuple[bool, ...]  # in the order of `Automaton.roles`
    machine_states: tuple[str, ...]  # in the order of the rule's state machines
    running_timers: frozenset[str]
    elapsed_timers: frozenset[str]


def _machines_read_by(machine: StateMachine) -> set[str]:
    conditions = [*(transition.when for transition in machine.table), *machine.assumed_only_if.values()]
    return {machine.name, *(states.name for condition in conditions for states in condition.machines)}


class Automaton:
    """Steps a rule from event to event.

    Attributes:
        roles: Those that the rule reads.
        states: Each `RuleState` that has occurred, by its number.
    """

    def __init__(self, rule: Rule) -> None:
        conditions = list(rule.conditions())
        self.rule = rule
        self.roles = tuple(sorted({*rule.inputs, *(role for condition in conditions for role in condition.roles)}))
        self.timers = {timer.name: timer for condition in conditions for timer in condition.timers}
        self.states: list[RuleState] = []
        self._facts: list[Facts] = []
        self._numbers: dict[RuleState, int] = {}
        self._steps: dict[tuple[int, Event], int] = {}
        self._implementation_defined: set[tuple[int, Event]] = set()
        self._possible: dict[tuple[bool, ...], tuple[int, ...]] = {}
        # By state machine and state: the transitions that leave it.
        self._tables: dict[str, dict[str, list[Transition]]] = {}
        for machine in rule.machines:
            transitions = machine.transitions
            self._tables[machine.name] = {
                state: [each for each in transitions if each.leaves(state)] for state in machine.states
            }

    def facts(self, state: int) -> Facts:
        return self._facts[state]

    def holds(self, condition: Condition, state: int) -> bool:
        return condition.holds(self._facts[state])

    def prohibition(self, output: OutputRequirement, state: int) -> Prohibition | None:
        """The first of the output's prohibitions that holds, or None if the output may be on."""
        facts = self._facts[state]
        return next((each for each in output.prohibitions if each.when.holds(facts)), None)

    def initial_state(self, inputs: Mapping[str, bool]) -> int:
        """The state with these inputs, starting from each state machine's first state."""
        initial = {machine.name: machine.declared.initial for machine in self.rule.machines}
        state, _ = self._settle(Facts(inputs, initial, frozenset()))
        return state

    def step(self, state: int, event: Event) -> int:
        """The state after the event."""
        following = self._steps.get((state, event))
        if following is None:
            following, is_implementation_defined = self._settle(self._facts_after(state, event))
            self._steps[state, event] = following
            if is_implementation_defined:
                self._implementation_defined.add((state, event))
        return following

    def is_implementation_defined(self, state: int, event: Event) -> bool:
        """Whether the event takes a transition on which certified blocks differ."""
        self.step(state, event)
        return (state, event) in self._implementation_defined

    def possible_states(self, inputs: tuple[bool, ...]) -> tuple[int, ...]:
        """Every state that fits these inputs, if nothing is known of the past."""
        if inputs not in self._possible:
            self._possible[inputs] = tuple(self._stable_states(dict(zip(self.roles, inputs, strict=True))))
        return self._possible[inputs]

    def _facts_after(self, state: int, event: Event) -> Facts:
        name, value = event
        before = self._facts[state]
        if value is None:
            return Facts(before.inputs, dict(before.states), {*before.elapsed, name})
        changed = name if before.inputs[name] != value else None
        return Facts({**before.inputs, name: value}, dict(before.states), before.elapsed, changed)

    def _stable_states(self, inputs: Mapping[str, bool]) -> Iterator[int]:
        """The state machines are added one by one, and a combination in which one cannot rest is dropped at once."""
        combinations: list[dict[str, str]] = [{}]
        unchecked = list(self.rule.machines)
        added: set[str] = set()
        for name, states in self._tables.items():
            added.add(name)
            decided = [machine for machine in unchecked if _machines_read_by(machine) <= added]
            unchecked = [machine for machine in unchecked if not _machines_read_by(machine) <= added]
            longer = ({**combination, name: state} for combination in combinations for state in states)
            combinations = [each for each in longer if self._can_rest(decided, Facts(inputs, each, frozenset()))]
        for combination in combinations:
            state, _ = self._settle(Facts(inputs, combination, frozenset()))
            yield state

    def _can_rest(self, machines: list[StateMachine], facts: Facts) -> bool:
        for machine in machines:
            assumption = machine.assumed_only_if.get(facts.states[machine.name], ALWAYS)
            if self._next_transition(machine.name, facts) or not assumption.holds(facts):
                return False
        return True

    def _next_transition(self, machine: str, facts: Facts) -> Transition | None:
        current = facts.states[machine]
        for transition in self._tables[machine][current]:
            if transition.when.holds(facts):
                return transition if transition.target != current else None
        return None

    def _run_machine(self, machine: str, facts: Facts, changed: str | None) -> list[Transition]:
        """Take one state machine's transitions until none applies. Only the first of them sees the input's edge."""
        taken: list[Transition] = []
        facts.changed = changed
        while transition := self._next_transition(machine, facts):
            facts.states[machine] = transition.target
            facts.changed = None
            taken.append(transition)
            if len(taken) > _MOST_TRANSITIONS:
                raise RuleError(f"the state machine '{machine}' does not settle from {facts.states}")
        facts.changed = None
        return taken

    def _settle(self, facts: Facts) -> tuple[int, bool]:
        """Run all state machines until nothing changes.

        Return the state, and whether an implementation-defined transition was taken.
        """
        is_implementation_defined = False
        changed = facts.changed
        for _ in range(_MOST_TRANSITIONS):
            taken = [each for machine in self._tables for each in self._run_machine(machine, facts, changed)]
            is_implementation_defined |= any(transition.implementation_defined for transition in taken)
            changed = facts.changed = None
            # A timer is cleared only here, so every state machine has seen that it elapsed.
            active = frozenset(name for name, timer in self.timers.items() if timer.running.holds(facts))
            elapsed = active.intersection(facts.elapsed)
            if not taken and len(elapsed) == len(facts.elapsed):
                return self._number_of(facts, active - elapsed, elapsed), is_implementation_defined
            facts.elapsed = elapsed
        raise RuleError(f"the rule does not settle from {facts.states}")

    def _number_of(self, facts: Facts, running: frozenset[str], elapsed: frozenset[str]) -> int:
        inputs = tuple(facts.inputs[role] for role in self.roles)
        state = RuleState(inputs, tuple(facts.states.values()), running, elapsed)
        if state not in self._numbers:
            self._numbers[state] = len(self.states)
            self.states.append(state)
            self._facts.append(facts)
        return self._numbers[state]
