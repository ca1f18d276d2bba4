"""Shorter versions of a sequence, so that a failure can be reported with only the steps that cause it."""

from plcsafety_rigs.sequences.state_graph import InputSequence, StateGraph


def shorter_versions(graph: StateGraph, sequence: InputSequence) -> list[InputSequence]:
    """Each lacks one step, and the later steps that are impossible without it. The shortest comes first."""
    versions = set()
    for index in range(len(sequence)):
        without_step = sequence[:index] + sequence[index + 1 :]
        versions.add(_possible_steps(graph, without_step))
    versions.discard(())
    return sorted(versions, key=lambda version: (len(version), repr(version)))


def _possible_steps(graph: StateGraph, sequence: InputSequence) -> InputSequence:
    node = graph.origin
    possible = []
    for event in sequence:
        edges = graph.edges(node)
        if event in edges:
            possible.append(event)
            node = edges[event]
    return tuple(possible)
