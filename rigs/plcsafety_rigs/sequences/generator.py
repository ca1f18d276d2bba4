"""The tour: short stories that try every input change in every state of a rule, and then look where it led.

A change that went wrong shows only if the output is then put to the test. So after each one a story goes on to the
nearest stop, or, with the machine stopped, to where only its memory keeps it off.
"""

import heapq
import random
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from plcsafety_rigs.rules.automaton import Automaton, Event
from plcsafety_rigs.rules.conditions import NEVER, Condition
from plcsafety_rigs.rules.rule import Rule

InputSequence = tuple[Event, ...]
_LONGEST_SEQUEL = 14  # steps; more after a story that took longer
_LONGEST_RANDOM = 14
_LONGEST_RANDOM_WAIT = 5.0


class Node(NamedTuple):
    config: int
    running: bool  # as the strictest machine that works would be


@dataclass(frozen=True, slots=True)
class Means:
    """What a tour has to work with. `reset` is the role whose release starts the machine, if it needs one.

    `starts` is what else does. `needs_running` are the roles that only a running machine can change.
    """

    roles: Collection[str]
    step_time: float
    reset: str | None
    starts: Condition = NEVER
    needs_running: Collection[str] = ()


class SequenceGenerator:
    def __init__(self, rule: Rule, means: Means) -> None:
        self.automaton, self._means, self._duty = Automaton(rule), means, rule.main_output
        self.reset = means.reset
        self._is_banned: dict[int, bool] = {}
        self._moves: dict[Node, list[tuple[Event, Node]]] = {}
        self._probes: dict[Node, InputSequence] = {}
        self.origin = Node(
            self.automaton.initial_state({role: rule.normal_inputs.get(role, False) for role in self.automaton.roles}),
            True,
        )

    def is_banned(self, config: int) -> bool:
        if config not in self._is_banned:
            self._is_banned[config] = self.automaton.prohibition(self._duty, config) is not None
        return self._is_banned[config]

    def seconds(self, story: Iterable[Event]) -> float:
        waits = self.automaton.timers
        return sum(self._means.step_time + (waits[name].seconds if value is None else 0.0) for name, value in story)

    def moves(self, node: Node) -> list[tuple[Event, Node]]:
        if node not in self._moves:
            automaton, means = self.automaton, self._means
            inputs = automaton.facts(node.config).inputs
            events: list[Event] = [
                (r, not inputs[r]) for r in means.roles if node.running or r not in means.needs_running
            ]
            events += ((timer, None) for timer in sorted(automaton.states[node.config].running_timers))
            self._moves[node] = [
                (e, self._after(node, e)) for e in events if not automaton.is_implementation_defined(node.config, e)
            ]
        return self._moves[node]

    def _after(self, node: Node, event: Event) -> Node:
        config, means = self.automaton.step(node.config, event), self._means
        released = event == (means.reset, False) and not self.is_banned(node.config)
        starts = means.reset is None or released or self.automaton.holds(means.starts, config)
        return Node(config, not self.is_banned(config) and (node.running or starts))

    def routes(
        self, start: Node, within: Callable[[Node], bool] = lambda node: True
    ) -> Iterator[tuple[InputSequence, Node]]:
        """The quickest way to each node, the nearest first."""
        order, done = count(), set[Node]()
        heap: list[tuple[float, int, InputSequence, Node]] = [(0.0, next(order), (), start)]
        while heap:
            cost, _, story, node = heapq.heappop(heap)
            if node not in done:
                done.add(node)
                yield story, node
                for event, following in self.moves(node):
                    if following not in done and within(following):
                        heapq.heappush(heap, (cost + self.seconds([event]), next(order), (*story, event), following))

    def route(self, config: int, goal: Condition) -> InputSequence:
        """To where `goal` holds, by nothing that is disputed, and without a stop if that can be."""
        start = Node(config, True)
        for within in (lambda node: not self.is_banned(node.config), lambda node: True):
            for story, node in self.routes(start, within):
                if self.automaton.holds(goal, node.config) and all(value is not None for _, value in story):
                    return story
        return ()

    def _probe(self, before: Node, node: Node) -> InputSequence:
        if before.running and self.is_banned(node.config):
            return ()
        if node not in self._probes:
            self._probes[node] = self._to_temptation(node) if self.is_banned(node.config) else self._to_stop(node)
        return self._probes[node]

    def _to_stop(self, start: Node) -> InputSequence:
        for story, node in self.routes(start, lambda node: not self.is_banned(node.config)):
            stops = (
                event for event, after in self.moves(node) if event[1] is not None and self.is_banned(after.config)
            )
            if node.running and (event := next(stops, None)):
                return *story, event
        return ()

    def _to_temptation(self, start: Node) -> InputSequence:
        for story, node in self.routes(start, lambda node: self.is_banned(node.config)):
            if (ban := self.automaton.prohibition(self._duty, node.config)) and not ban.demand:
                return story + self._refused_start(node)
        return ()

    def _refused_start(self, node: Node) -> InputSequence:
        """A reset, where even that must not start it."""
        if self.reset is None or self.reset not in self._means.roles:
            return ()
        is_held = self.automaton.facts(node.config).inputs[self.reset]
        attempt: InputSequence = (*[(self.reset, False)] * is_held, (self.reset, True), (self.reset, False))
        return attempt if all(self.is_banned(each.config) for each in self.follow(attempt, node)) else ()

    def _goals(self, node: Node, event: Event) -> set[Hashable]:
        """Each change in each state, and each transition."""
        automaton, goals = self.automaton, set[Hashable]()
        facts, after = automaton.facts(node.config), automaton.facts(automaton.step(node.config, event))
        for part in (part for part in automaton.rule.machines if part.is_explored):
            source, target = facts.states[part.name], after.states[part.name]
            if source != target:
                goals.add((part.name, source, target, *(facet.holds(facts) for facet in part.explore_for_each)))
            if event[1] is not None:
                goals.add((part.name, source, event))
        return goals

    def _kind(self, node: Node) -> Hashable:
        """Nodes of one kind differ only in what is not toured, so the nearest will do."""
        config = self.automaton.states[node.config]
        states = (
            state
            for state, part in zip(config.machine_states, self.automaton.rule.machines, strict=True)
            if part.is_explored
        )
        return *states, config.inputs, config.elapsed_timers, node.running

    def _is_idle(self, node: Node, after: Node) -> bool:
        return self.automaton.states[node.config].machine_states == self.automaton.states[after.config].machine_states

    def follow(self, story: InputSequence, start: Node | None = None) -> list[Node]:
        nodes = [start or self.origin]
        for event in story:
            nodes.append(self._after(nodes[-1], event))
        return nodes

    def _tried(self, story: InputSequence, start: Node) -> set[Hashable]:
        """The goals whose outcome the story goes on to look at."""
        nodes, tried = self.follow(story, start), set[Hashable]()
        for index, event in enumerate(story):
            probe = self._probe(nodes[index], nodes[index + 1])
            steps = enumerate(story[index + 1 :], index + 1)
            rest = [e for i, e in steps if e in probe or not self._is_idle(nodes[i], nodes[i + 1])]
            if tuple(rest[: len(probe)]) == probe:
                tried |= self._goals(nodes[index], event)
        return tried

    def stories(self, known: Iterable[InputSequence] = ()) -> list[InputSequence]:
        """From the running machine at rest, the quickest first. What the `known` stories try is left out."""
        ways: dict[Hashable, tuple[InputSequence, Node]] = {}
        firsts: dict[Hashable, Node] = {}
        for story, node in self.routes(self.origin, lambda node: firsts.setdefault(self._kind(node), node) == node):
            for event, _ in self.moves(node):
                for goal in self._goals(node, event):
                    ways.setdefault(goal, ((*story, event), node))
        left = set(ways).difference(*(self._tried(story, self.origin) for story in known))
        stories = []
        for goal in sorted(ways, key=lambda goal: (-self.seconds(ways[goal][0]), ways[goal][0].__repr__())):
            if goal in left:
                story, before = ways[goal]
                story += self._probe(before, self._after(before, story[-1]))
                left -= {goal} | self._tried(story, self.origin)
                most = max(_LONGEST_SEQUEL, round(self.seconds(story) / self._means.step_time))
                stories.append(story + self._sequel(self.follow(story)[-1], left, most))
        return sorted(stories, key=self.seconds)

    def _sequel(self, node: Node, left: set[Hashable], most: int) -> InputSequence:
        """While the machine is stopped anyway, what else is near and can be tried without starting it."""
        sequel: InputSequence = ()
        while self.is_banned(node.config):
            steps = next(self._near(node, left), None)
            if steps is None or len(sequel) + len(steps) > most:
                break
            left -= self._tried(steps, node)
            sequel, node = sequel + steps, self.follow(steps, node)[-1]
        return sequel

    def _near(self, start: Node, left: set[Hashable]) -> Iterator[InputSequence]:
        for story, node in self.routes(start, lambda node: self.is_banned(node.config)):
            if len(story) > 1 or any(value is None for _, value in story):
                return
            for event, after in self.moves(node):
                if event[1] is not None and self.is_banned(after.config) and self._goals(node, event) & left:
                    yield *story, event, *self._probe(node, after)

    def random_sequences(self, steps: int, seed: int) -> Iterator[InputSequence]:
        """So many random steps in all. They favour what changes a state, or a walk would seldom get far."""
        rng = random.Random(seed)
        while steps > 0:
            node, story = self.origin, list[Event]()
            for _ in range(min(steps, rng.randint(4, _LONGEST_RANDOM))):
                moves = [
                    move
                    for move in self.moves(node)
                    if self.seconds(move[:1]) <= _LONGEST_RANDOM_WAIT + self._means.step_time
                ]
                weights = [(1 if self._is_idle(node, after) else 2) * (2 if after.running else 1) for _, after in moves]
                event, node = rng.choices(moves, weights)[0]
                story.append(event)
            steps -= len(story)
            yield tuple(story)

    def shorter(self, story: InputSequence) -> Iterator[InputSequence]:
        """The story less one step and whatever that makes impossible, the shortest first."""
        variants = {self._possible_of((*story[:index], *story[index + 1 :])) for index in range(len(story))}
        return iter(sorted(variants - {()}, key=lambda each: (len(each), repr(each))))

    def _possible_of(self, events: Sequence[Event]) -> InputSequence:
        node, kept = self.origin, []
        for event in events:
            if after := dict(self.moves(node)).get(event):
                node = after
                kept.append(event)
        return tuple(kept)


def title_of(story: InputSequence) -> str:
    return ", ".join(f"past {name}" if value is None else f"{name} {'on' if value else 'off'}" for name, value in story)
