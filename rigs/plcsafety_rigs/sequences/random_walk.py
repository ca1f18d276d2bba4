"""Random input sequences, for faults that depend on a history that the rule does not distinguish."""

import random
from collections.abc import Iterator

from plcsafety_rigs.rules.automaton import Event
from plcsafety_rigs.sequences.state_graph import InputSequence, Node, StateGraph

# Steps from one start: enough to leave the first states, and few enough to read a failure.
_FEWEST_STEPS = 4
_MOST_STEPS = 14
_LONGEST_TIMER = 5.0  # seconds; waits for longer timers would take most of the run's time
_PREFERENCE = 2  # how many times more likely a preferred step is
_LONGEST_PAUSE = 30.0  # seconds; five times the longest wait of a directed scenario for a restart


def random_sequences(graph: StateGraph, steps: int, seed: int) -> Iterator[InputSequence]:
    """Sequences from the origin, with `steps` steps in total."""
    rng = random.Random(seed)
    steps_left = steps
    while steps_left > 0:
        length = min(steps_left, rng.randint(_FEWEST_STEPS, _MOST_STEPS))
        yield _random_sequence(graph, length, rng)
        steps_left -= length


def _random_sequence(graph: StateGraph, length: int, rng: random.Random) -> InputSequence:
    longest_step = _LONGEST_TIMER + graph.rig.step_time
    node = graph.origin
    sequence: list[Event] = []
    for _ in range(length):
        edges = graph.edges(node)
        events = [event for event in edges if graph.duration([event]) <= longest_step]
        weights = [_weight(graph, node, edges[event]) for event in events]
        (event,) = rng.choices(events, weights)
        sequence.append(event)
        node = edges[event]
    return tuple(sequence)


def _weight(graph: StateGraph, before: Node, after: Node) -> int:
    """With equal weights, a sequence would soon stop the machine and then seldom reach another state."""
    weight = 1
    if graph.changes_a_state_machine(before, after):
        weight *= _PREFERENCE
    if after.running:
        weight *= _PREFERENCE
    return weight


def random_pause(shortest: float, rng: random.Random) -> float:
    """Seconds to wait for a timer that the controller has and the rule does not.

    Its length is unknown, so each order of magnitude is equally likely.
    """
    return float(shortest * (_LONGEST_PAUSE / shortest) ** rng.random())
