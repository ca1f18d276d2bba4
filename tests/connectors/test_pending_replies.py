"""An RTU line that loses, delays and refuses replies never counts as synchronised while one is on its way."""

import random

import pytest

from plcsafety.connectors.modbus.pending_replies import PendingReplies, ReadRequest


@pytest.mark.parametrize("refusing", [0, 0.5, 1])
def test_synchronised_means_that_no_reply_is_on_its_way(refusing):
    for seed in range(500):
        rng = random.Random(seed)
        pending = PendingReplies()
        first = ReadRequest(1, 3, 0, 1)
        pending.unanswered(1, first.request)
        on_its_way = [(first, False)] * rng.randrange(2)
        for turn in range(40):
            is_bad = turn < 30
            unit = rng.choice([1, 1, 2]) if is_bad else 1
            probe = pending.choose_probe(unit, ReadRequest(unit, 3, 0, rng.randint(1, 3)).request)
            if not is_bad or rng.random() < 0.8:
                on_its_way.append((probe, rng.random() < refusing))
            while on_its_way and (not is_bad or rng.random() < 0.4):
                read, is_refusal = on_its_way.pop(0)
                if read.head[: 3 - is_refusal] == probe.head[: 3 - is_refusal]:
                    pending.probe_answered(probe, refused=is_refusal)
                    break
            else:
                pending.probe_unanswered(probe)
            if pending.is_synchronised:
                break
        assert pending.is_synchronised, seed
        assert not on_its_way, seed
