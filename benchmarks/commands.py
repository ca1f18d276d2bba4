"""Benchmarks of whole commands, start-up included."""

import os
import shutil
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from measure import EXAMPLES, PLCSAFETY, ROOT, Row, command, medians, peak_megabytes, python
from plcsafety import judge as judge_recording
from plcsafety import open_log
from plcsafety.records.store import verify
from plcsafety.records.store.schema import transaction


def _write_project(path: Path, count: int) -> None:
    """Write `count` functions. Each has its own sensor, ten share two contactors, and all share the logic."""
    lines = ["plcsafety: 1", "defaults: {proof_test_interval: 1 a, mttr: 8 h, beta: 10 %, beta_d: 5 %}", "parts:"]
    lines += ["  cpu: {component: 6ES7512-1SK01-0AB0}", "  di: {component: 6ES7136-6BA00-0CA0}"]
    lines += (f"  sensor{n}: {{pfh: {1 + n / count:.5f}e-9, sil: 3}}" for n in range(count))
    lines += (f"  K{n}: {{lambda_d: {1 + n / count:.5f}e-7, dc: 99 %, type: A}}" for n in range(count // 5))
    lines.append("subsystems:")
    lines += (f"  pair{n}: {{architecture: 1oo2, channels: [K{2 * n}, K{2 * n + 1}]}}" for n in range(count // 10))
    lines.append("functions:")
    lines += (
        f"  SF{n}: {{name: Door {n}, requires: SIL 3, chain: [sensor{n}, di, cpu, pair{n // 10}]}}"
        for n in range(count)
    )
    path.write_text("\n".join(lines))


def assess(folder: Path) -> Iterator[Row]:
    for count in (1000, 10_000):
        _write_project(folder / f"{count}.yaml", count)
    works = [command(PLCSAFETY, "assess", f"{count}.yaml", "--json", cwd=folder) for count in (10_000, 1000)]
    load = python("import yaml; yaml.load(open('10000.yaml'), yaml.CSafeLoader)", folder)
    large, small, reading = medians([*works, load], 5)
    yield Row("`assess` of 10,000 functions", large, "PyYAML's C loader", reading, 2)
    yield Row("The same", large, "1,000 functions", small, 12)


def judge(folder: Path) -> Iterator[Row]:
    header, *rows = (EXAMPLES / "muting-sound.csv").read_text().splitlines()
    states = [row.partition(",")[2] for row in rows]
    lines = (f"{n / 1000:.3f},{states[n // 10 % len(states)]}\n" for n in range(1_000_000))
    (folder / "long.csv").write_text(header + "\n" + "".join(lines))
    arguments = (PLCSAFETY, "judge", shutil.copy(EXAMPLES / "recordings.yaml", folder), "muting", "long.csv")
    load = python("import numpy; numpy.loadtxt('long.csv', delimiter=',', skiprows=1)", folder)
    ours, reading = medians([command(*arguments, cwd=folder), load], 7)
    yield Row("`judge` of a million samples", ours, "`numpy.loadtxt`", reading, 3)
    yield Row("Its peak memory", peak_megabytes(*arguments, cwd=folder), "the limit", 300, 1, unit="MB")


def scope(folder: Path) -> Iterator[Row]:
    """Judge ten million noisy samples of one stop."""
    rng = np.random.default_rng(1)
    time = (np.arange(10_000_000) - 2_000_000) * 1e-7
    volts = (24 * (time < edge) + rng.normal(0, 0.3, len(time)) for edge in (0, 0.06))
    np.savetxt(folder / "shot.csv", np.stack([time, *volts], 1), "%.7e,%.3f,%.3f", header="TIME,CH1,CH2", comments="")
    (folder / "door.yaml").write_text(
        "plcsafety: 1\nparts: {all: {pfh: 5e-8, sil: 3}}\nfunctions: {SF: {requires: SIL 2, chain: [all]}}\n"
        "tests: {door: {procedure: stop, function: SF, restart: automatic, limits: {response_time: 100 ms}}}"
    )
    columns = "--column", "guard_clear=CH1", "--column", "output_on=CH2"
    ours = command(PLCSAFETY, "judge", "door.yaml", "door", "shot.csv", *columns, cwd=folder)
    load = python("import numpy; numpy.loadtxt('shot.csv', delimiter=',', skiprows=1)", folder)
    times = medians([ours, load], 3)
    yield Row("`judge` of ten million samples from a scope", times[0], "`numpy.loadtxt`", times[1], 3)


def help_text(folder: Path) -> Iterator[Row]:
    ours = command(PLCSAFETY, "--help")
    times = medians([ours, python("import typer, rich.console")], 30)
    yield Row("`plcsafety --help`", times[0], "importing Typer and Rich", times[1], 1.5)
    for rival in ("labgrid-client", "hardpy"):
        if program := shutil.which(rival, path=os.environ.get("RIVALS")):
            times = medians([ours, command(program, "--help")], 7)
            yield Row("The same", times[0], f"`{rival} --help`", times[1], 1)
        else:
            print(f"{rival} is not installed, so it was not measured", file=sys.stderr)


def plugin(folder: Path) -> Iterator[Row]:
    (folder / "test_other.py").write_text("def test_sum():\n    assert 1 + 1 == 2\n")
    pytest = (sys.executable, "-m", "pytest", "-q")
    times = medians([command(*pytest, cwd=folder), command(*pytest, "-p", "no:plcsafety", cwd=folder)], 30)
    yield Row("An unrelated pytest run with the plugin", times[0], "without it", times[1], 1.05)


def matrix(folder: Path) -> Iterator[Row]:
    runs = [
        command(sys.executable, "-m", "pytest", "tests/rigs/test_fault_matrix.py", "-n", n, cwd=ROOT) for n in (2, 1)
    ]
    two, one = medians(runs, 1, warm_up=False)
    yield Row("The fault matrix on two workers", two, "one worker", one, 1.6, faster=True)


_OBSERVE = """
from plcsafety import load_project
from plcsafety.runs.connected_rig import connect_rig
from plcsafety.runs.record_writer import RecordWriter
from plcsafety.runs.results import Result
from plcsafety_rigs.bench.interrupts import Interrupts
from plcsafety_rigs.bench.runner import Setup, run_test
from plcsafety_simulators.traits import Traits
from datetime import datetime

project = load_project("cell.yaml")
with connect_rig(project, {}, "observe", ["rig_io", "robot"], tests=["loading_stop"], traits=Traits()) as rig:
    visit = lambda at: rig.plant.act({"send_robot_in": at.done % 60 > 20, "scanner_field": at.done % 60 > 45})
    setup = Setup("observe", rig.clock, Interrupts(), None, 28800, visit)
    outcome = run_test(project, "loading_stop", rig.connections, setup)
assert outcome.checks[0].count == 480
result = Result("loading_stop", "simulated", tuple(outcome.checks))
RecordWriter(project).write(result, outcome.trace, datetime.now().astimezone())
"""


def observe(folder: Path) -> Iterator[Row]:
    """Eight hours on the stepped clock, with a robot that moves all the time and is visited once a minute."""
    text = (EXAMPLES / "cell.yaml").read_text(encoding="utf-8")
    text = text.replace("stop_time: 500 ms, response_time: 100 ms", "stop_time: 1 s, response_time: 400 ms")
    (folder / "cell.yaml").write_text(text, encoding="utf-8")
    peak = peak_megabytes(sys.executable, "-c", _OBSERVE, cwd=folder)
    assert open_log(folder / "cell.yaml").count() == 1
    yield Row("Peak memory of eight hours of `--observe`", peak, "the limit", 200, 1, unit="MB")


def log(folder: Path) -> Iterator[Row]:
    project = shutil.copy(EXAMPLES / "recordings.yaml", folder)
    for count in (10, 1000, 10_000):
        opened = open_log(project, folder / f"{count}.sqlite")
        judge_recording(project, "muting", EXAMPLES / "muting-sound.csv", log=opened.path)
        with transaction(opened.path) as connection:
            _, entry = verify.intact_row(next(verify.rows(connection))) or sys.exit("the log is altered")
        for number in range(1, count):
            opened.append(replace(entry, moment=entry.moment - number))

    def with_log(count: int, *arguments: str) -> tuple[object, ...]:
        return (PLCSAFETY, *arguments, project, "--log", folder / f"{count}.sqlite")

    for arguments in (("due",), ("log", "list")):
        times = medians([command(*with_log(count, *arguments), codes=(0, 1)) for count in (10_000, 10)], 7)
        yield Row(f"`{' '.join(arguments)}` with 10,000 records", times[0], "with 10", times[1], 2)
    times = medians([command(*with_log(count, "log", "verify")) for count in (10_000, 1000)], 3)
    yield Row("`log verify` of 10,000 records", times[0], "of 1,000", times[1], 10)
    large, small = (peak_megabytes(*with_log(count, "log", "verify"), cwd=folder) for count in (10_000, 1000))
    yield Row("Its peak memory", large, "of 1,000", small, 1.1, unit="MB")


_DEVICE = """<Device><Name Key="n{n}"/><PartNumber>{n}</PartNumber><UseCases>{uses}</UseCases></Device>"""
_USE = """<UseCase><Constraints><Hierarchy1 Key="Input"/><Hierarchy2 Key="use {n}"/></Constraints>
<InfoConfig>CAT_4</InfoConfig><Parameter><DeviceType1><PL>PL_e</PL><SILCL>SIL_3</SILCL><PFH_d>{n},5E-10</PFH_d>
<TM_T1>20</TM_T1></DeviceType1></Parameter></UseCase>"""


def library(folder: Path) -> Iterator[Row]:
    """A made-up library with about as many use cases as Pilz's, and one of ten times that."""
    for count in (1325, 13_250):
        devices = "".join(_DEVICE.format(n=n, uses=_USE.format(n=1) + _USE.format(n=2)) for n in range(count))
        (folder / f"{count}.xml").write_text(f"<VDMA66413><Manufacturer>{devices}</Manufacturer></VDMA66413>")
    times = medians(
        [command(PLCSAFETY, "components", "1324", "--library", f"{n}.xml", cwd=folder) for n in (13_250, 1325)], 3
    )
    yield Row("A VDMA library of 26,500 use cases", times[0], "of 2,650", times[1], 12)
