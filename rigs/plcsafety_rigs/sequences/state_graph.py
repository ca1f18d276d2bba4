"""A rule as a graph that a rig can search: its states are the nodes, and the rig's possible steps are the edges."""

import heapq
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from plcsafety_rigs.rules.automaton import Automaton, Event
from plcsafety_rigs.rules.conditions import NEVER, Condition
from plcsafety_rigs.rules.rule import Rule

InputSequence = tuple[Event, ...]


class Node(NamedTuple):
    """A state of the rule, and whether the machine runs in it.

    The rule only says when a machine may run. `running` is true if every machine that works must be running.
    """

    state: int
    running: bool


@dataclass(frozen=True, slots=True)
class RigAbilities:
    """What the rig can do to the machine.

    Attributes:
        roles: The inputs that it can change.
        step_time: The seconds from one input change to the next.
        reset: The role whose release starts the machine. None if the machine starts by itself.
        starts_when: Where the machine starts without a reset, as it does with an override.
        only_while_running: The roles that only a running machine can change, such as a robot's position.
    """

    roles: Collection[str]
    step_time: float
    reset: str | None
    starts_when: Condition = NEVER
    only_while_running: Collection[str] = ()


def is_input_change(event: Event) -> bool:
    """Every other event is a wait until a timer has elapsed."""
    return event[1] is not None


def title_of(sequence: InputSequence) -> str:
    return ", ".join(map(_title_of_event, sequence))


def _title_of_event(event: Event) -> str:
    name, value = event
    if value is None:
        return f"past {name}"
    return f"{name} on" if value else f"{name} off"


class StateGraph:
    """It has no edge for an implementation-defined transition, because the machine's state after one is unknown.

    Attributes:
        origin: The running machine with normal inputs. Every generated sequence begins there.
    """

    def __init__(self, rule: Rule, rig: RigAbilities) -> None:
        self.automaton = Automaton(rule)
        self.rig = rig
        normal_inputs = {role: rule.normal_inputs.get(role, False) for role in self.automaton.roles}
        self.origin = Node(self.automaton.initial_state(normal_inputs), running=True)
        self._is_prohibited: dict[int, bool] = {}
        self._edges: dict[Node, dict[Event, Node]] = {}

    def is_prohibited(self, state: int) -> bool:
        """Whether the main output must be off."""
        if state not in self._is_prohibited:
            prohibition = self.automaton.prohibition(self.automaton.rule.main_output, state)
            self._is_prohibited[state] = prohibition is not None
        return self._is_prohibited[state]

    def must_be_off(self, node: Node) -> bool:
        return self.is_prohibited(node.state)

    def may_run(self, node: Node) -> bool:
        return not self.is_prohibited(node.state)

    def holds(self, condition: Condition, node: Node) -> bool:
        return self.automaton.holds(condition, node.state)

    def input_value(self, role: str, node: Node) -> bool:
        return self.automaton.facts(node.state).inputs[role]

    def changes_a_state_machine(self, before: Node, after: Node) -> bool:
        states = self.automaton.states
        return states[before.state].machine_states != states[after.state].machine_states

    def duration(self, sequence: Iterable[Event]) -> float:
        """An estimate in seconds. A wait for a timer counts with the timer's whole length."""
        return sum(map(self._duration_of_event, sequence))

    def _duration_of_event(self, event: Event) -> float:
        if is_input_change(event):
            return self.rig.step_time
        timer, _ = event
        return self.rig.step_time + self.automaton.timers[timer].seconds

    def edges(self, node: Node) -> dict[Event, Node]:
        """Each step that the rig can take from the node, and where it leads."""
        if node not in self._edges:
            self._edges[node] = {
                event: self.after(node, event)
                for event in self._possible_events(node)
                if not self.automaton.is_implementation_defined(node.state, event)
            }
        return self._edges[node]

    def _possible_events(self, node: Node) -> Iterator[Event]:
        for role in self.rig.roles:
            if node.running or role not in self.rig.only_while_running:
                yield role, not self.input_value(role, node)
        for timer in sorted(self.automaton.states[node.state].running_timers):
            yield timer, None

    def after(self, node: Node, event: Event) -> Node:
        state = self.automaton.step(node.state, event)
        if self.is_prohibited(state):
            return Node(state, running=False)
        starts_by_itself = self.rig.reset is None or self.automaton.holds(self.rig.starts_when, state)
        is_reset = event == (self.rig.reset, False) and self.may_run(node)
        return Node(state, running=node.running or starts_by_itself or is_reset)

    def nodes_along(self, sequence: InputSequence, start: Node) -> list[Node]:
        """`start`, and then the node after each step."""
        nodes = [start]
        for event in sequence:
            nodes.append(self.after(nodes[-1], event))
        return nodes

    def end_of(self, sequence: InputSequence, start: Node) -> Node:
        return self.nodes_along(sequence, start)[-1]

    def routes(self, start: Node, within: Callable[[Node], bool]) -> Iterator[tuple[InputSequence, Node]]:
        """The quickest route to each node, nearest first (Dijkstra's algorithm). It enters only nodes `within`."""
        arrival_order = count()  # decides between routes of the same duration, so that runs are repeatable
        visited: set[Node] = set()
        queue: list[tuple[float, int, InputSequence, Node]] = [(0.0, next(arrival_order), (), start)]
        while queue:
            seconds, _, route, node = heapq.heappop(queue)
            if node in visited:
                continue
            visited.add(node)
            yield route, node
            for event, following in self.edges(node).items():
                if following not in visited and within(following):
                    total = seconds + self._duration_of_event(event)
                    heapq.heappush(queue, (total, next(arrival_order), (*route, event), following))

    def route_to(self, goal: Condition, state: int) -> InputSequence:
        """Input changes that lead to where `goal` holds, without a stop if possible. Empty if there are none."""
        start = Node(state, running=True)
        for within in (self.may_run, lambda node: True):
            for route, node in self.routes(start, within):
                if self.holds(goal, node) and all(map(is_input_change, route)):
                    return route
        return ()
