"""Generates input sequences from a rule, so that every state is tested without anybody listing the tests.

Theory of operation:

1. The rule is searched as a graph (`state_graph`). A step changes one input, or waits for one timer.
2. The *coverage goals* are each input change in each state of each state machine, and each transition.
3. A goal's sequence is the quickest route from the running machine to that step.
4. The rig cannot see the controller's state, but only its output. A wrong transition stays hidden until the output
   depends on it. So a *follow-up* is added after the step:

   - If the machine may run there: the nearest demand. The machine must stop.
   - If it must be off: the nearest state with no demand, where only an interlock keeps it off, and a reset if
     even that must be refused. The machine must stay off.
   - If the step itself stops the machine: nothing, because the stop shows the result.

5. A goal is *covered* by any sequence that has its step and then its follow-up. The slowest goals are planned first,
   because their long routes cover many others.
6. A start costs time. So a sequence that ends with the machine off is extended by nearby goals that need no start.

For a guard with a manual reset, take the goal "press reset while the guard is open". Its route opens the guard and
presses reset. Its follow-up closes the guard, and the machine must stay off.

This module only plans. `procedures.common.generated_scenarios` plays the sequences, and the judge gives the verdict
from the trace alone.
"""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

from plcsafety_rigs.rules.automaton import Event
from plcsafety_rigs.sequences.state_graph import InputSequence, Node, StateGraph, is_input_change

Goal = Hashable

# In steps. A longer extension would save few starts, and a failure in it would be hard to read.
_USUAL_LONGEST_EXTENSION = 14


class _StepToTest(NamedTuple):
    route: InputSequence  # from the origin to `node`
    node: Node
    event: Event

    @property
    def sequence(self) -> InputSequence:
        return *self.route, self.event


class SequenceGenerator:
    def __init__(self, graph: StateGraph) -> None:
        self._graph = graph
        self._automaton = graph.automaton
        self._follow_ups: dict[Node, InputSequence] = {}

    def sequences(self, already_planned: Iterable[InputSequence] = ()) -> list[InputSequence]:
        """Sequences for all goals that `already_planned` does not cover, the quickest first."""
        graph = self._graph
        steps = self._quickest_step_for_each_goal()
        open_goals = set(steps)
        for sequence in already_planned:
            open_goals -= self._goals_covered_by(sequence, graph.origin)

        def slowest_first(goal: Goal) -> tuple[float, str]:
            sequence = steps[goal].sequence
            return -graph.duration(sequence), repr(sequence)  # the text only makes the order repeatable

        sequences = []
        for goal in sorted(steps, key=slowest_first):
            if goal not in open_goals:
                continue
            step = steps[goal]
            sequence = step.sequence + self._follow_up(step.node, graph.after(step.node, step.event))
            open_goals.discard(goal)
            open_goals -= self._goals_covered_by(sequence, graph.origin)
            extension, open_goals = self._extension(sequence, open_goals)
            sequences.append(sequence + extension)
        return sorted(sequences, key=graph.duration)

    # Coverage goals

    def _goals_of(self, node: Node, event: Event) -> set[Goal]:
        before = self._automaton.facts(node.state)
        after = self._automaton.facts(self._automaton.step(node.state, event))
        goals: set[Goal] = set()
        for machine in self._automaton.rule.machines:
            if not machine.is_explored:
                continue
            source = before.states[machine.name]
            target = after.states[machine.name]
            if source != target:
                variant = [condition.holds(before) for condition in machine.explore_for_each]
                goals.add((machine.name, source, target, *variant))
            if is_input_change(event):
                goals.add((machine.name, source, event))
        return goals

    def _quickest_step_for_each_goal(self) -> dict[Goal, _StepToTest]:
        graph = self._graph
        first_of_class: dict[Hashable, Node] = {}

        def is_first_of_its_class(node: Node) -> bool:
            return first_of_class.setdefault(self._equivalence_class(node), node) == node

        steps: dict[Goal, _StepToTest] = {}
        for route, node in graph.routes(graph.origin, is_first_of_its_class):
            for event in graph.edges(node):
                for goal in self._goals_of(node, event):
                    steps.setdefault(goal, _StepToTest(route, node, event))
        return steps

    def _equivalence_class(self, node: Node) -> Hashable:
        """Nodes of one class differ only in state machines that are not explored, so one of them is enough."""
        state = self._automaton.states[node.state]
        machines = zip(self._automaton.rule.machines, state.machine_states, strict=True)
        explored_states = tuple(name for machine, name in machines if machine.is_explored)
        return explored_states, state.inputs, state.elapsed_timers, node.running

    def _goals_covered_by(self, sequence: InputSequence, start: Node) -> set[Goal]:
        """The goals of each step that has its follow-up after it. Steps that change no state may come between."""
        graph = self._graph
        nodes = graph.nodes_along(sequence, start)
        covered: set[Goal] = set()
        for index, event in enumerate(sequence):
            follow_up = self._follow_up(nodes[index], nodes[index + 1])
            relevant_later_steps = tuple(
                sequence[later]
                for later in range(index + 1, len(sequence))
                if sequence[later] in follow_up or graph.changes_a_state_machine(nodes[later], nodes[later + 1])
            )
            if relevant_later_steps[: len(follow_up)] == follow_up:
                covered |= self._goals_of(nodes[index], event)
        return covered

    # Follow-ups

    def _follow_up(self, before: Node, after: Node) -> InputSequence:
        """The steps that make the output show whether the controller went from `before` to `after`."""
        must_be_off = self._graph.must_be_off(after)
        if before.running and must_be_off:
            return ()
        if after not in self._follow_ups:
            self._follow_ups[after] = self._route_to_interlock(after) if must_be_off else self._route_to_stop(after)
        return self._follow_ups[after]

    def _route_to_stop(self, start: Node) -> InputSequence:
        """Start the machine if it does not run, and then demand a stop."""
        graph = self._graph
        for route, node in graph.routes(start, graph.may_run):
            if not node.running:
                continue
            for event, after in graph.edges(node).items():
                if is_input_change(event) and graph.must_be_off(after):
                    return *route, event
        return ()

    def _route_to_interlock(self, start: Node) -> InputSequence:
        """End the demand, so that only what the controller remembers keeps the machine off."""
        graph = self._graph
        for route, node in graph.routes(start, graph.must_be_off):
            prohibition = self._automaton.prohibition(self._automaton.rule.main_output, node.state)
            if prohibition and not prohibition.demand:
                return route + self._reset_that_must_be_refused(node)
        return ()

    def _reset_that_must_be_refused(self, node: Node) -> InputSequence:
        """A press of reset. Empty if the machine may start at it, or if the rig has no reset."""
        graph = self._graph
        reset = graph.rig.reset
        if reset is None or reset not in graph.rig.roles:
            return ()
        press: InputSequence = ((reset, True), (reset, False))
        if graph.input_value(reset, node):
            press = ((reset, False), *press)
        stays_prohibited = all(map(graph.must_be_off, graph.nodes_along(press, node)))
        return press if stays_prohibited else ()

    # Extensions

    def _extension(self, sequence: InputSequence, open_goals: set[Goal]) -> tuple[InputSequence, set[Goal]]:
        """Steps to add while the machine is off, and the goals that are still open after them."""
        graph = self._graph
        # A slow sequence is expensive to repeat, so its extension may take as long again.
        duration_in_steps = round(graph.duration(sequence) / graph.rig.step_time)
        most_steps = max(_USUAL_LONGEST_EXTENSION, duration_in_steps)
        node = graph.end_of(sequence, graph.origin)
        extension: InputSequence = ()
        while graph.must_be_off(node):
            steps = self._test_of_nearby_goal(node, open_goals)
            if not steps or len(extension) + len(steps) > most_steps:
                break
            open_goals = open_goals - self._goals_covered_by(steps, node)
            extension += steps
            node = graph.end_of(steps, node)
        return extension, open_goals

    def _test_of_nearby_goal(self, start: Node, open_goals: set[Goal]) -> InputSequence:
        """An open goal at most one input change away, with its follow-up. The machine must be off throughout."""
        graph = self._graph
        for route, node in graph.routes(start, graph.must_be_off):
            if len(route) > 1 or not all(map(is_input_change, route)):
                break
            for event, after in graph.edges(node).items():
                if is_input_change(event) and graph.must_be_off(after) and self._goals_of(node, event) & open_goals:
                    return *route, event, *self._follow_up(node, after)
        return ()
