import random
from itertools import count, pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from plcsafety.connectors.planning import ReadItem
from plcsafety.connectors.s7.packing import max_parts, pack_requests

ITEMS = st.lists(st.tuples(st.integers(0, 60) | st.integers(0, 3000), st.sampled_from([1, 2, 4, 8])), min_size=1)
SPACES = st.dictionaries(st.sampled_from([("P", 0), ("M", 0), *(("DB", n) for n in range(1, 30))]), ITEMS)


def itemised(spaces):
    return {space: [ReadItem(*at, (space, n)) for n, at in enumerate(places)] for space, places in spaces.items()}


@given(SPACES, st.sampled_from([64, 240, 480, 960]), st.sampled_from([10, 20, 79]))
def test_each_address_is_read_once_and_no_request_or_reply_outgrows_the_pdu(spaces, pdu, limit):
    items, limit = itemised(spaces), min(limit, max_parts(pdu))
    requests = pack_requests(items, pdu, limit)
    for request in requests:
        assert 0 < len(request) <= limit and 12 + 12 * len(request) <= pdu
        assert 14 + sum(4 + span.size + span.size % 2 for _, span in request) <= pdu
    read = [(space, span, item) for request in requests for space, span in request for item in span.items]
    assert sorted(item.key for *_, item in read) == sorted(item.key for each in items.values() for item in each)
    for space, span, item in read:
        assert item.key[0] == space and span.start <= item.start <= span.start + span.size - item.size
        assert space[0] != "P" or item.start == span.start


def least_possible(spaces, pdu, limit):
    """N requests hold N * limit parts. Those are smallest if they leave out the widest gaps, and must fit N replies."""
    gaps = sorted((b - a - size for places in spaces.values() for (a, size), (b, _) in pairwise(sorted(places))))
    spanned = sum(4 + sum(max(places)) - min(places)[0] for places in spaces.values())

    def may_do(requests):
        left_out = gaps[::-1][: requests * limit - len(spaces)]
        return spanned - sum(max(0, gap - 4) for gap in left_out) <= requests * (pdu - 14)

    return next(filter(may_do, count(-(-len(spaces) // limit))))


@pytest.mark.parametrize("pdu, limit", [(240, 19), (480, 20), (480, 39), (960, 79)])
@pytest.mark.parametrize("words", [[30], [100], [500], [30_000], [30, 30_000], [25, 100, 1000]], ids=str)
def test_500_signals_in_20_blocks_take_at_most_one_request_above_a_lower_bound(pdu, limit, words):
    rng = random.Random(1)
    spaces = {("DB", db): [(2 * n, 2) for n in rng.sample(range(words[db % len(words)]), 25)] for db in range(1, 21)}
    spare = len(pack_requests(itemised(spaces), pdu, limit)) - least_possible(spaces, pdu, limit)
    assert spare == 0 or (spare == 1 and max(words) > 100)
