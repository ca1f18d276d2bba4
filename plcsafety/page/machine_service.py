"""A machine that is attended from a page. One thread does all the reading of its devices, and nothing here writes."""

import queue
import secrets
import threading
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from contextlib import ExitStack, suppress
from functools import partial
from types import TracebackType
from typing import TYPE_CHECKING, Any, Self, TypeVar

from plcsafety.api.inputs import database_of, require_name
from plcsafety.connectors.connection import ask_passwords
from plcsafety.connectors.exports import exports_of
from plcsafety.connectors.polling import Poller
from plcsafety.errors import InputError, PlcSafetyError
from plcsafety.inventory import Value
from plcsafety.language.translation import translate_text
from plcsafety.page.page_run import PageRun
from plcsafety.project.project import Project
from plcsafety.runs.guided import GuidedRun
from plcsafety.runs.live import LiveRun
from plcsafety.runs.record_writer import RecordWriter
from plcsafety.watching.loop import polling
from plcsafety_rigs.bench.interrupts import Interrupts
from plcsafety_rigs.bench.preflight import preflight
from plcsafety_rigs.guided.loop import OperatorInterface
from plcsafety_rigs.procedure import procedure_of

if TYPE_CHECKING:
    from plcsafety.page.simulator_panel import SimulatorPanel

T = TypeVar("T")
_PACE = 0.04  # seconds between two readings of the signals
_FRESH = 0.8  # seconds for which a reading counts as live
_WATCHED = 3.0  # seconds after the last look, at which the devices are left alone


class MachineService:
    """`version` grows with every change of `to_json`."""

    def __init__(self, filing: RecordWriter, *, simulate: bool = False, fault: str | None = None) -> None:
        if fault and not simulate:
            raise InputError("--fault goes with --simulate.")
        self.filing, self._simulate, self._fault = filing, simulate, fault
        self._database, self._exports = database_of(filing.project), exports_of(filing.project)
        self.desk: SimulatorPanel | None = None
        self.outing: PageRun | None = None
        self.version = 0
        self._jobs: queue.SimpleQueue[Callable[[], None] | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._work, name="station", daemon=True)
        self._interrupts, self._lock = Interrupts(), threading.Lock()
        self._reading: tuple[float, Mapping[str, Value | None], str] = -_FRESH, {}, ""
        self._looked_at = -_WATCHED
        self._tests: list[dict[str, Any]] = []

    @property
    def project(self) -> Project:
        """Pointed at the simulators, if there are any."""
        return self.desk.served if self.desk else self.filing.project

    def __enter__(self) -> Self:
        if self._simulate:
            from plcsafety.page.simulator_panel import SimulatorPanel

            self.desk = SimulatorPanel(self.filing.project, self._fault)
        else:
            ask_passwords(self.project.devices)
        self._list_tests()
        self._thread.start()
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None) -> None:
        """A run that is under way is filed as it stands, and can be taken up again."""
        self._interrupts.received = "the end of 'plcsafety serve'"
        self._jobs.put(None)
        self._thread.join()
        if self.desk:
            self.desk.close()

    def _work(self) -> None:
        while True:
            with ExitStack() as stack:  # some devices take one client at a time
                poller = None
                while True:
                    with suppress(queue.Empty):
                        job = self._jobs.get(timeout=_PACE)
                        break
                    if time.perf_counter() - self._looked_at > _WATCHED or not self.project.signals:
                        stack.close()
                        poller = None
                    else:
                        poller = poller or stack.enter_context(polling(self.project, list(self.project.signals)))
                        self._read(poller)
            if job is None:
                return
            job()

    def _read(self, poller: Poller) -> None:
        sample = poller.sample(_FRESH / 2)
        self._reading = sample.request, sample.values, next(iter(sample.problems.values()), "")

    def signals(self) -> tuple[Mapping[str, Value | None], str]:
        """Only values that are live, and why any are missing. The devices are read for as long as somebody asks."""
        self._looked_at, (at, values, problem) = time.perf_counter(), self._reading
        return (values, problem) if self._looked_at - at <= _FRESH else ({}, problem or "Waiting for the devices.")

    def _refuse_in_a_run(self) -> None:
        if self.outing and not self.outing.is_over:
            raise InputError(f"'{self.outing.test}' is under way. Pause or finish it first.")

    def between_runs(self, work: Callable[[], T]) -> "Future[T]":
        """For work that reads the devices."""
        future: Future[T] = Future()

        def job() -> None:
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(work())
                except Exception as problem:
                    future.set_exception(problem)

        with self._lock:
            self._refuse_in_a_run()
            self._jobs.put(job)
        return future

    def _changed(self) -> None:
        self.version += 1

    @property
    def _kind(self) -> str:
        return f"simulated with {self.desk.fault}" if self.desk else ""

    def _why_not(self, name: str) -> str:
        if not procedure_of(self.project.tests[name]).steps:
            return "Its procedure is a plugin's. Use 'plcsafety test --guided'."
        try:
            preflight(self.project, name, "guided")
        except InputError as problem:
            return str(problem)
        return ""

    def _can_be_resumed(self, name: str) -> bool:
        with suppress(InputError):  # starting it will say what is wrong
            return GuidedRun(self.filing, name, OperatorInterface(print), self._kind).can_be_resumed
        return False

    def _list_tests(self) -> None:
        self._tests = [
            {
                "id": name,
                "name": test.name,
                "why_not": (why_not := self._why_not(name)),
                "paused": not why_not and self._can_be_resumed(name),
                "roles": test.signals,
                "outputs": [role for role in procedure_of(test).vocabulary.outputs if role in test.signals],
            }
            for name, test in self.project.tests.items()
        ]
        self._changed()

    def start(self, name: str, tester: str, *, anew: bool = False) -> None:
        require_name(self.project, name, self.project.tests, "test")
        if why_not := self._why_not(name):
            raise InputError(why_not)
        signals = self.project.tests[name].signals

        def look(now: float, values: Mapping[str, Value | None]) -> None:
            self._reading = time.perf_counter(), {signals[role]: value for role, value in values.items()}, ""

        with self._lock:
            self._refuse_in_a_run()
            outing = PageRun(secrets.randbits(31), self.filing, name, self._kind, look, self._changed, anew=anew)
            self.outing = outing
            outing.note(None, tester=tester)
            self._jobs.put(partial(self._run, outing))

    def _run(self, outing: PageRun) -> None:
        result, problem = None, ""
        try:
            self.filing.ensure_storable()
            result = LiveRun(self.filing, "guided").run_one(
                outing.test, self._database, self._exports, self._interrupts, (), outing.sitting, self.project
            )
        except Exception as cause:  # the page must hear of it, and the station must live on
            problem = str(cause) if isinstance(cause, PlcSafetyError) else f"an unexpected {cause!r}."
        self._list_tests()
        outing.result, outing.problem = result, problem
        self._changed()

    def current(self, number: int) -> PageRun:
        """A request that was slow must not act on a later run."""
        if self.outing is None or self.outing.number != number:
            raise InputError("that run is over, so this was not taken.")
        return self.outing

    def with_fault(self, fault: str | None) -> "Future[None]":
        def rebuild() -> None:
            assert self.desk
            self.desk.rebuild(fault)
            self._list_tests()

        return self.between_runs(rebuild)

    def to_json(self) -> dict[str, Any]:
        project = self.filing.project
        return {
            "name": project.name,
            "machine": project.machine_id,
            "signals": {name: signal.address for name, signal in project.signals.items()},
            "tests": [{**test, "why_not": translate_text(test["why_not"])} for test in self._tests],
            "desk": self.desk and self.desk.to_json(),
            "run": self.outing and self.outing.to_json(),
        }
