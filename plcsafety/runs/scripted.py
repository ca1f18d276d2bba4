"""A run whose stimulus and judge are the user's own Python."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime

from plcsafety.checks import Check, CheckVerdict
from plcsafety.connectors.exports import exports_of
from plcsafety.errors import DeviceError, StorageError
from plcsafety.project.vocabulary import response_time
from plcsafety.runs.record_writer import RecordWriter
from plcsafety.runs.results import Result
from plcsafety.runs.site import site_for
from plcsafety_rigs.bench.bench import Bench
from plcsafety_rigs.bench.interrupts import Interrupts
from plcsafety_rigs.bench.preflight import Mode
from plcsafety_rigs.bench.recorder import Recorder
from plcsafety_rigs.bench.rig import Rig
from plcsafety_rigs.bench.session import RigSession
from plcsafety_simulators.cell import simulated_tests
from plcsafety_simulators.traits import Traits

Conclude = Callable[[bool | None], None]
_VERDICTS: dict[bool | None, CheckVerdict] = {True: "pass", False: "fail", None: "inconclusive"}


@contextmanager
def custom_run(
    filing: RecordWriter, name: str, traits: Traits | None, later: Callable[[Conclude], None]
) -> Iterator[Rig]:
    """Every signal of the project is recorded. Without `traits` the rig is real.

    `later` gets what files the run, to be called once it is known how the test went.
    """
    project, tests = filing.project, simulated_tests(filing.project)
    mode: Mode = "simulate" if traits else "arm"
    used = {signal.device for signal in project.signals.values()}
    response = min((response_time(t) for t in project.tests.values()), default=0.1)
    resets = {test.drive["reset"] for test in project.tests.values() if "reset" in test.drive}
    resets |= {signal for signal in project.signals if "reset" in signal.lower()}
    if mode == "arm":
        filing.ensure_storable()
    with (
        site_for(project, exports_of(project), mode, used, (), tests, traits) as site,
        Interrupts(raising=True) as interrupts,
    ):
        if site.unreachable:
            raise DeviceError(site.unreachable)
        began = datetime.now().astimezone()
        recorder = Recorder(site.connections, project.signals, {}, site.clock, response)
        session = RigSession(recorder, project.signals, resets, site.clock, interrupts, 2 * response)
        bench = Bench(recorder, project.signals, {}, lambda role, value: None, interrupts)
        rig = Rig(project, recorder, session, bench)
        with session:
            recorder.start()
            yield rig

        def conclude(passed: bool | None) -> None:
            undecided = session.unsafe or any(check.verdict == "inconclusive" for check in rig.measurements)
            checks = (*rig.measurements, Check("assertions", _VERDICTS[None if undecided else passed]))
            trace, unsafe = session.trace, tuple(session.unsafe)
            result = Result(name, site.evidence, checks, resolution=trace.resolution, unsafe=unsafe)
            if not (result := filing.file(result, trace, began, site.survey)).stored:
                raise StorageError(result.findings[0].message)

        later(conclude)
    if session.unsafe:
        raise DeviceError(f"THE RIG IS NOT KNOWN TO BE SAFE: {'; '.join(session.unsafe)}")
