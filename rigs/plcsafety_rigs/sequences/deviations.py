"""Sequences that deviate once from the valid way to a bypass, such as muting, and then demand a stop.

A controller may overlook the wrong step, or forget it when it is undone. It then bypasses the safeguard wrongly, and
that shows only if the rig continues as if nothing had happened. So each wrong step is tested in up to three ways:

- continue with the valid steps, and then demand a stop;
- undo the wrong step, continue with the valid steps, and then demand a stop;
- demand a stop at once.
"""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

from plcsafety_rigs.rules.automaton import Event
from plcsafety_rigs.rules.conditions import Condition
from plcsafety_rigs.sequences.state_graph import InputSequence, Node, StateGraph


@dataclass(frozen=True, slots=True, kw_only=True)
class Bypass:
    """A state in which a demand does not stop the machine.

    Attributes:
        active: Holds while the safeguard is bypassed.
        demand: The role that may then turn false without a stop.
        on_valid_path: Holds at each point of a valid way into the bypass and through it.
        positions: Tell the points of that path apart. The rig deviates at each combination of their values.
        continue_until: How far a sequence continues after the wrong step. The first that ends with no bypass is used.
        time_limit: The name of the timer that ends the bypass.
        positions_for_time_limit: Fewer `positions`, for the wait for that timer, because each such wait is long.
    """

    active: Condition
    demand: str
    on_valid_path: Condition
    positions: Sequence[Condition]
    continue_until: Sequence[Condition]
    time_limit: str
    positions_for_time_limit: Sequence[Condition]


def deviations(graph: StateGraph, bypass: Bypass) -> list[InputSequence]:
    """The quickest first."""
    sequences = []
    tested: set[Hashable] = set()
    for route, node in _valid_routes(graph, bypass, graph.origin):
        for event in graph.edges(node):
            is_time_limit = event == (bypass.time_limit, None)
            positions = bypass.positions_for_time_limit if is_time_limit else bypass.positions
            case = (event, *(graph.holds(position, node) for position in positions))
            if case in tested:
                continue
            tested.add(case)
            for deviation in _deviations_with(graph, bypass, node, event):
                demand = _demand_while_running(graph, bypass, graph.end_of(deviation, node))
                sequences.append(route + deviation + demand)
    without_duplicates = dict.fromkeys(sequences)
    return sorted(without_duplicates, key=graph.duration)


def _valid_routes(graph: StateGraph, bypass: Bypass, start: Node) -> Iterator[tuple[InputSequence, Node]]:
    return graph.routes(start, lambda node: graph.holds(bypass.on_valid_path, node))


def _deviations_with(graph: StateGraph, bypass: Bypass, node: Node, event: Event) -> Iterator[InputSequence]:
    """Sequences that begin with `event` and end with no bypass: at most one for each of the three ways."""
    role, value = event
    leaves_valid_path = not graph.holds(bypass.on_valid_path, graph.after(node, event))
    continuations = _valid_continuations(graph, bypass, node)

    ways: list[list[InputSequence]] = [[(event, *steps) for steps in continuations]]
    if role != bypass.demand:
        # An input that comes on during the bypass is not undone. A controller that would keep the bypass after
        # that has overlooked the input already, and the other two ways show it.
        comes_on_during_bypass = value and graph.holds(bypass.active, node)
        if value is not None and not comes_on_during_bypass:
            undo = (role, not value)
            ways.append([(event, undo, *steps) for steps in continuations])
        if leaves_valid_path:
            ways.append([(event,)])

    for candidates in ways:
        for candidate in candidates:
            sequence = _playable(graph, node, candidate, repeat_edges=leaves_valid_path)
            if sequence and not graph.holds(bypass.active, graph.end_of(sequence, node)):
                yield sequence
                break


def _valid_continuations(graph: StateGraph, bypass: Bypass, start: Node) -> list[InputSequence]:
    """The quickest valid route to each of `continue_until` that can still be reached."""
    continuations = []
    for goal in bypass.continue_until:
        for route, node in _valid_routes(graph, bypass, start):
            if graph.holds(goal, node):
                continuations.append(route)
                break
    return continuations


def _playable(graph: StateGraph, start: Node, wanted: InputSequence, *, repeat_edges: bool) -> InputSequence:
    """The steps that play `wanted` from `start`. Empty if the graph lacks one of them.

    An input may have its wanted value already. It is then left alone, or with `repeat_edges` changed and changed back.
    """
    node = start
    sequence: list[Event] = []
    for name, value in wanted:
        events: list[Event] = [(name, value)]
        if value is not None and graph.input_value(name, node) == value:
            events = [(name, not value), (name, value)] if repeat_edges else []
        for event in events:
            edges = graph.edges(node)
            if event not in edges:
                return ()
            sequence.append(event)
            node = edges[event]
    return tuple(sequence)


def _demand_while_running(graph: StateGraph, bypass: Bypass, node: Node) -> InputSequence:
    """Only a running machine can show a stop, so one that is off is started first."""
    demand = (bypass.demand, False)
    if node.running and graph.input_value(bypass.demand, node):
        return (demand,)
    restart: InputSequence = ((bypass.demand, True),)
    if graph.rig.reset:
        restart += ((graph.rig.reset, True), (graph.rig.reset, False))
    return _playable(graph, node, (*restart, demand), repeat_edges=False)
