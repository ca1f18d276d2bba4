"""The monitor holds all doubt about the inputs, once, for every rule.

Two edges whose brackets overlap may have come in either order, a timer may or may not have elapsed, and nothing is
known of the time before the trace or inside a gap. So it follows every world that the samples leave possible. It is
told of events one at a time, in order.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from plcsafety_rigs.rules.automaton import Automaton, Event

_ON_THE_LIMIT = 1e-7  # seconds; a time that is exactly on a limit is within it
Window = tuple[float, float]
Deadlines = Mapping[str, Window]  # of the running timers


@dataclass(frozen=True, slots=True, eq=False)
class Edge:
    event: Event
    window: Window


class Hypothesis(NamedTuple):
    """A `remote` one needs a change that hid in a short gap. It can excuse the machine, but not accuse it."""

    config: int
    passed: frozenset[Edge]  # of those that are due
    remote: bool


@dataclass(frozen=True, slots=True)
class Interval:
    """A time in which the same worlds are possible. `due` spans the brackets of all that is under way."""

    start: float
    end: float
    configs: frozenset[int]
    remote: frozenset[int]
    due: Window | None
    blind: bool


class Monitor:
    def __init__(self, automaton: Automaton, start: float, configs: Iterable[int]) -> None:
        self._automaton, self.now = automaton, start
        self._due: list[Edge] = []
        self._worlds: dict[Hypothesis, Deadlines] = {}
        self._blind = 0
        self._sets: dict[frozenset[int], frozenset[int]] = {}
        self.stretches: list[Interval] = []
        self._presume(Hypothesis(config, frozenset(), False) for config in configs)

    def advance(self, until: float) -> None:
        while self.now < until:
            now, end = self.now, until
            low, high = math.inf, -math.inf
            for deadlines in self._worlds.values():
                for earliest, latest in deadlines.values():
                    end = min(end, earliest if earliest > now else latest)
                    if earliest <= now:
                        low, high = min(low, earliest), max(high, latest)
            for edge in self._due:
                low, high = min(low, edge.window[0]), max(high, edge.window[1])
            due = (low, high) if low <= high else None
            self.stretches.append(Interval(now, end, self._configs(False), self._configs(True), due, self._blind > 0))
            self.now = end
            if any(self._worlds.values()):
                self._branch()
                self._keep(lambda world, deadlines: all(latest > self.now for _, latest in deadlines.values()))

    def may_come(self, edge: Edge) -> None:
        self._due.append(edge)
        self._branch()

    def has_come(self, edge: Edge) -> None:
        self._due.remove(edge)
        worlds, self._worlds = self._worlds, {}
        for world, deadlines in worlds.items():
            if edge in world.passed:
                self._admit(Hypothesis(world.config, world.passed - {edge}, world.remote), deadlines)

    def lose_sight(self) -> None:
        self._blind += 1

    def regain_sight(self, narrowed: Callable[[list[int]], list[int]] = list) -> None:
        """After a long gap only the inputs are known, and what `narrowed` presumes."""
        self._blind -= 1
        worlds, self._worlds = self._alike(remote=False), {}
        presumed = {*narrowed([world.config for world in worlds])}
        # Each order of the edges that are under way must keep a world.
        kept = {world.passed for world in worlds if world.config in presumed}
        self._presume(world for world in worlds if world.config in presumed or world.passed not in kept)

    def blink(self) -> None:
        """After a short gap."""
        self._presume(self._alike(remote=True))

    def _alike(self, *, remote: bool) -> list[Hypothesis]:
        seen = {(self._automaton.configs[world.config].inputs, world.passed) for world in self._worlds}
        return [
            Hypothesis(config, passed, remote) for inputs, passed in seen for config in self._automaton.possible(inputs)
        ]

    def _presume(self, worlds: Iterable[Hypothesis]) -> None:
        timers, now = self._automaton.timers, self.now
        for world in worlds:
            running = self._automaton.configs[world.config].running
            self._admit(world, {name: (now, now + timers[name].seconds + _ON_THE_LIMIT) for name in running})
        self._branch()

    def _configs(self, remote: bool) -> frozenset[int]:
        found = frozenset([world.config for world in self._worlds if world.remote is remote])
        return self._sets.setdefault(found, found)

    def _keep(self, fits: Callable[[Hypothesis, Deadlines], bool]) -> None:
        self._worlds = {world: deadlines for world, deadlines in self._worlds.items() if fits(world, deadlines)}

    def _admit(self, world: Hypothesis, deadlines: Deadlines) -> bool:
        """Worlds that differ only in their deadlines become one. Return whether anything is new."""
        if (known := self._worlds.get(world)) is not None:
            deadlines = {n: (min(known[n][0], a), max(known[n][1], b)) for n, (a, b) in deadlines.items()}
            if deadlines == known:
                return False
        self._worlds[world] = deadlines
        return True

    def _branch(self) -> None:
        """Let all that may have happened by now happen, in every order."""
        automaton, unexplored = self._automaton, list(self._worlds)
        while unexplored:
            world = unexplored.pop()
            deadlines = self._worlds[world]
            moves = [
                ((name, None), window, world.passed) for name, window in deadlines.items() if window[0] <= self.now
            ]
            for event, (low, high), passed in (*moves, *self._next_edges(world)):
                config = automaton.step(world.config, event)
                after = {}
                for name in automaton.configs[config].running:
                    wait = automaton.timers[name].seconds + _ON_THE_LIMIT
                    after[name] = deadlines.get(name) or (low + wait, high + wait)
                if self._admit(successor := Hypothesis(config, passed, world.remote), after):
                    unexplored.append(successor)

    def _next_edges(self, world: Hypothesis) -> Iterable[tuple[Event, Window, frozenset[Edge]]]:
        """One input's edges keep their order."""
        firsts = {edge.event[0]: edge for edge in reversed(self._due) if edge not in world.passed}
        return [(edge.event, edge.window, world.passed | {edge}) for edge in firsts.values()]
