"""Benchmarks of talking to devices. The devices run in another process."""

import json
import math
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import snap7
from pymodbus.client import ModbusTcpClient

from devices import PERIOD
from measure import EXAMPLES, PLCSAFETY, Row, medians
from plcsafety import Project, load_project, open_log, run_tests, scan
from plcsafety.connectors.connection import Connection
from plcsafety.connectors.survey import connection_to
from plcsafety.project.devices import Signal
from plcsafety_rigs.bench.clock import RealClock
from plcsafety_rigs.bench.recorder import Recorder

_ROUND_TIME = 50 * PERIOD  # seconds
HOST = "127.0.0.1"


def project_of(folder: Path, **content: Any) -> Project:
    (folder / "project.yaml").write_text(json.dumps({"plcsafety": 1, **content}))
    return load_project(folder / "project.yaml")


def free_port() -> int:
    with socket.create_server((HOST, 0)) as probe:
        return int(probe.getsockname()[1])


@contextmanager
def serving(*arguments: object) -> Iterator[list[str]]:
    """Start a server process, and yield the words of the first line that it prints."""
    with subprocess.Popen(
        list(map(str, arguments)), stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            assert process.stdout
            yield process.stdout.readline().split()
        finally:
            process.terminate()


def sample(folder: Path) -> Iterator[Row]:
    ports = {"s7": free_port(), "modbus": free_port()}
    addresses = {"s7": "DB1.DBX{}.3", "modbus": "holding {}"}
    project = project_of(
        folder,
        devices={name: {"connector": name, "host": HOST, "port": port} for name, port in ports.items()},
        signals={
            f"{d}{n}": {"device": d, "address": addresses[d].format(n * 15 // 8)} for d in ports for n in range(64)
        },
    )
    places = [n * 15 // 8 for n in range(64)]
    with serving(PLCSAFETY, "simulate", project.path), ModbusTcpClient(HOST, port=ports["modbus"]) as modbus:
        s7 = snap7.Client().connect(HOST, 0, 1, ports["s7"])
        bare = {
            "s7": lambda at, size: s7.db_read(1, at, size),
            "modbus": lambda at, size: modbus.read_holding_registers(at, count=size),
        }
        for name, title in (("s7", "S7"), ("modbus", "Modbus")):
            with closing(connection_to(project, name, {}, merges=True)) as connection:
                read = connection.reader({key: s for key, s in project.signals.items() if s.device == name})
                ours, once = medians([read, lambda name=name: bare[name](0, places[-1] + 1)], 3000)
                (each,) = medians([lambda name=name: [bare[name](at, 1) for at in places]], 60)
            yield Row(f"One sample of 64 signals, {title}", ours, "one bare library read", once, 1.25)
            yield Row(f"The same, {title}", ours, "a read to a signal", each, 20, faster=True)
        s7.disconnect()


def _recorded_brackets(connection: Connection, signals: Mapping[str, Signal]) -> np.ndarray:
    clock = RealClock()
    recorder = Recorder({"d": connection}, signals, {}, clock, 0.1)
    origin = clock.now() - recorder.now()
    recorder.try_reading()
    recorder.hurry(math.inf)
    recorder.start()
    time.sleep(_ROUND_TIME)
    recorder.stop()
    channel = recorder.trace().channels["bit"]
    low = channel.until[:-1] + origin
    high = channel.since[1:] + origin
    # The bit flips at each multiple of PERIOD, so a true bracket contains one.
    misses_edge = np.floor((high + 1e-5) / PERIOD) == np.floor((low - 1e-5) / PERIOD)
    if outside := int(misses_edge.sum()):
        raise AssertionError(f"the true time lies outside {outside} of {len(low)} brackets")
    return high - low


def _bare_loop(port: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the round trips and brackets of plain library reads, the best that this computer can do."""
    with ModbusTcpClient(HOST, port=port) as client:
        reads = []
        end = time.perf_counter() + _ROUND_TIME
        while not reads or reads[-1][1] < end:
            reads.append((client.read_coils(0).bits[0], time.perf_counter()))
    bits, stamps = np.array(reads).T
    return np.diff(stamps), (stamps[2:] - stamps[:-2])[bits[2:] != bits[1:-1]]


def bracket(folder: Path) -> Iterator[Row]:
    rounds = []
    with serving(sys.executable, Path(__file__).with_name("devices.py"), 1, 0) as (port,):
        device = {"connector": "modbus", "host": HOST, "port": port}
        signal = {"device": "d", "address": "coil 0"}
        project = project_of(folder, devices={"d": device}, signals={"bit": signal})
        for _ in range(20):
            with closing(connection_to(project, "d", {})) as connection:
                ours = _recorded_brackets(connection, project.signals)
            rounds.append((ours, *_bare_loop(int(port))))
    widths, round_trips, bare = map(np.concatenate, zip(*rounds, strict=True))
    figures = {
        "Width of a bracket, 99th percentile": np.percentile(widths, 99),
        "Its median": np.median(widths),
        "Its 99th percentile in a bare library loop": np.percentile(bare, 99),
    }
    for work, width in figures.items():
        yield Row(work, float(width), "one round trip, median", float(np.median(round_trips)), 4)


def scan_of_twenty(folder: Path) -> Iterator[Row]:
    with serving(sys.executable, Path(__file__).with_name("devices.py"), 20, 0.02) as ports:
        devices = [(f"d{port}", {"connector": "modbus", "host": HOST, "port": port}) for port in ports]
        twenty, one = (project_of(folder, devices=dict(some)) for some in (devices, devices[:1]))
        times = medians([lambda: scan(twenty), lambda: scan(one)], 20)
    yield Row("`scan` of 20 devices that answer in 20 ms", times[0], "one of them", times[1], 2)


def ten_minute_muting(folder: Path) -> Iterator[Row]:
    text = (
        (EXAMPLES / "cell.yaml").read_text(encoding="utf-8").replace("max_muting_time: 20 s", "max_muting_time: 10 min")
    )
    (folder / "cell.yaml").write_text(text, encoding="utf-8")
    began = time.perf_counter()
    assert run_tests(folder / "cell.yaml", ["infeed_muting"], mode="simulate").verdict == "pass"
    took = time.perf_counter() - began
    machine_time = open_log(folder / "cell.yaml").trace(1).end
    yield Row("Muting test with a ten-minute limit, simulated", took, "real time", machine_time, 50, faster=True)
