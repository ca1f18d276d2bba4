import random
from collections import Counter

import numpy as np
import pytest

from plcsafety.records.duplicates.compare import is_a_copy, is_same_trace
from plcsafety.records.duplicates.prefilter import Prefilter, TraceSummary
from plcsafety.trace import Channel, Trace


def sampled(edges, start, end, step, digits=9, shift=0.0, lag=0.0):
    """`edges` are each role's true times. The role `speed` is analog."""
    channels = {}
    for role, times in edges.items():
        since = np.unique([start + step * np.ceil((t - start) / step) for t in times if start < t < end - step])
        since, before = np.round(np.append(start, since) + shift, digits), sum(t <= start for t in times)
        until = np.append(since[1:] - step - lag, end + shift)
        values = (before + np.arange(len(since))) % 2.0
        channels[role] = Channel(since, until, values, analog=role == "speed", resolution=step)
    return Trace(channels, start + shift, end + shift)


def variants(rng):
    """One run, as it was recorded and as people cut, thin, round and move it."""
    roles = rng.choice([("a", "b"), ("a", "b", "c"), ("a", "b", "speed")])
    edges = {role: sorted(rng.uniform(0, 30) for _ in range(rng.choice([1, 2, 3, 8, 30]))) for role in roles}
    step = rng.choice([1e-6, 0.00137])
    yield sampled(edges, 0, 30, step)
    for _ in range(6):
        start, end = (step * round(t / step) for t in (rng.choice([0, rng.uniform(0, 12)]), rng.uniform(18, 40)))
        kept = {role: edges[role] for role in rng.sample(roles, rng.choice([2, len(roles)]))}
        more = rng.choice([9, 9, 3, 2]), rng.choice([0, -start, 86_400]), rng.choice([0, 0.01])
        yield sampled(kept, start, rng.choice([30, end]), rng.choice([step, step, 0.02]), *more)


@pytest.mark.long
def test_the_prefilter_keeps_every_match_and_drops_most_other_traces():
    rng, tally = random.Random(1), Counter()
    for _ in range(6):
        traces = [trace for _ in range(3) for trace in variants(rng)]
        kinds = {}
        for trace in traces:
            kinds.setdefault(TraceSummary.of(trace).roles, []).append(trace)
        for alike in kinds.values():
            prefilter = Prefilter([TraceSummary.of(each) for each in alike])
            for trace in traces:
                for kind, let_through in (
                    (is_a_copy, prefilter.possible_originals(trace)),
                    (is_same_trace, prefilter.possibly_same(trace)),
                ):
                    tally.update((kind, kind(trace, other), n in let_through) for n, other in enumerate(alike))
    for kind in (is_a_copy, is_same_trace):
        assert tally[kind, True, False] == 0 and tally[kind, True, True] > 100
        assert tally[kind, False, True] < tally[kind, False, False] / 5
