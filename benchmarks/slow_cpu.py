"""Benchmarks of an S7 that takes 5 ms to answer, as a real CPU does."""

import random
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import count, pairwise
from pathlib import Path

import snap7

from measure import PLCSAFETY, Row, medians
from plcsafety.connectors.survey import connection_to
from sampling import HOST, free_port, project_of, serving

_PDU = 480  # bytes, in the simulator
_PARTS = 39  # address ranges in one request, in the simulator
Words = dict[int, Sequence[int]]  # the words of each block


def _least_requests(blocks: Words) -> int:
    """Return a lower bound for the number of requests.

    N requests have N * _PARTS ranges. At best these leave out the widest gaps, and the rest must
    fit into N replies.
    """
    gaps = sorted((2 * (b - a - 1) for words in blocks.values() for a, b in pairwise(sorted(words))), reverse=True)
    spanned = sum(4 + 2 * (max(words) - min(words) + 1) for words in blocks.values())
    saved = [max(0, gap - 4) for gap in gaps]
    return next(n for n in count(1) if spanned - sum(saved[: n * _PARTS - len(blocks)]) <= n * (_PDU - 14))


def _rows(folder: Path, title: str, blocks: Words) -> Iterator[Row]:
    device = {"connector": "s7", "host": HOST, "port": free_port()}
    signals = {f"s{db}_{n}": {"device": "plc", "address": f"DB{db}.DBW{2 * n}"} for db in blocks for n in blocks[db]}
    relay = [sys.executable, str(Path(__file__).with_name("relay.py")), str(device["port"]), "0.005"]
    with (
        serving(PLCSAFETY, "simulate", project_of(folder, devices={"plc": device}, signals=signals).path),
        subprocess.Popen(relay, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as slow,
    ):

        def answer(line: str = "\n") -> int:
            assert slow.stdin and slow.stdout
            print(line, end="", file=slow.stdin, flush=True)
            return int(slow.stdout.readline())

        port = answer("")
        project = project_of(folder, devices={"plc": {**device, "port": port}}, signals=signals)
        bare = snap7.Client().connect(HOST, 0, 1, port)
        with closing(connection_to(project, "plc", {})) as connection:
            read = connection.reader(project.signals)
            answer()
            read()
            requests = answer()
            ours, trips = medians([read, lambda: [bare.db_read(1, 0, 2) for _ in range(requests)]], 100)
        bare.disconnect()
    yield Row(f"One sample of {title}, with replies after 5 ms", ours, "as many bare reads of a word", trips, 1.1)
    yield Row("Its requests", requests, "the least that the PDU allows", _least_requests(blocks), 1, unit="")


def samples(folder: Path) -> Iterator[Row]:
    rng = random.Random(1)
    yield from _rows(folder, "64 signals", {1: range(0, 128, 2)})
    for size in (200, 2000):
        blocks: Words = {db: rng.sample(range(size // 2), 25) for db in range(1, 21)}
        yield from _rows(folder, f"500 signals scattered over 20 blocks of {size} bytes", blocks)
