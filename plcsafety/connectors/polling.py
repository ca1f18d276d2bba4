"""Reads the signals of several devices repeatedly. Nothing in this module can write."""

from collections.abc import Mapping
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass
from time import perf_counter
from types import TracebackType
from typing import Self

from plcsafety.connectors.connection import Connection, NoNumberError
from plcsafety.connectors.protocol import Reader
from plcsafety.errors import DeviceError, RefusedError
from plcsafety.inventory import Value
from plcsafety.project.derived import compute_values, signals_to_read
from plcsafety.project.devices import Signal


@dataclass(frozen=True, slots=True)
class Sample:
    """One reading of the signals. Each value was true at some time between `request` and `reply`.

    Attributes:
        request: When the reading began, in seconds of `time.perf_counter`.
        reply: When it ended, on the same clock.
        problems: For each signal that has no value, the reason.
    """

    request: float
    reply: float
    values: Mapping[str, Value]
    problems: Mapping[str, str]


class _PolledDevice:
    """One device that is polled, with a reader for each set of signals that was needed so far."""

    def __init__(self, connection: Connection, signals: Mapping[str, Signal]) -> None:
        self._connection = connection
        self.signals = signals
        self._readers: dict[tuple[str, ...], Reader] = {}

    def _read(self, names: tuple[str, ...]) -> dict[str, Value]:
        if names not in self._readers:
            self._readers[names] = self._connection.reader({name: self.signals[name] for name in names})
        return self._readers[names]()

    def sample(self) -> Sample:
        request = perf_counter()
        try:
            values, problems = self._read_all()
        except DeviceError as failure:
            values = {}
            problems = dict.fromkeys(self.signals, str(failure))
        return Sample(request, perf_counter(), values, problems)

    def _read_all(self) -> tuple[dict[str, Value], dict[str, str]]:
        """Read all signals together. If that is refused, read them one by one to find the wrong ones."""
        with suppress(RefusedError, NoNumberError):
            return self._read(tuple(self.signals)), {}
        values: dict[str, Value] = {}
        problems = {}
        for name in self.signals:
            try:
                values |= self._read((name,))
            except (RefusedError, NoNumberError) as refusal:
                problems[name] = str(refusal)
        return values, problems


class Poller:
    """Reads each device in its own thread, so that one that does not answer cannot delay the others."""

    def __init__(self, connections: Mapping[str, Connection], signals: Mapping[str, Signal]) -> None:
        to_read = signals_to_read(signals)
        self._devices: dict[str, _PolledDevice] = {}
        for device, connection in connections.items():
            on_device = {name: signal for name, signal in to_read.items() if signal.device == device}
            self._devices[device] = _PolledDevice(connection, on_device)
        self._derived = {name: signal for name, signal in signals.items() if signal.formula}
        self._pool = ThreadPoolExecutor(len(connections))
        self._pending: dict[str, Future[Sample]] = {}
        self._last_problems: dict[str, str] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None) -> None:
        self._pool.shutdown()

    def sample(self, timeout: float | None) -> Sample:
        """Read all signals. A device that needs more than `timeout` seconds gives no values, not old ones."""
        request = perf_counter()
        started = self._start_reads()
        # Devices that are still busy from an earlier sample are waited for only if all of them are.
        wait((started or self._pending).values(), timeout)
        values: dict[str, Value] = {}
        problems: dict[str, str] = {}
        for name, device in self._devices.items():
            if self._pending[name].done():
                answer = self._pending.pop(name).result()
                request = min(request, answer.request)
                values |= answer.values
                problems |= answer.problems
                self._last_problems[name] = next(iter(answer.problems.values()), "")
            else:
                problem = self._last_problems.get(name) or f"{name} is slow to answer."
                problems |= dict.fromkeys(device.signals, problem)
        self._replace_leaves(values, problems)
        return Sample(request, perf_counter(), values, problems)

    def _start_reads(self) -> dict[str, Future[Sample]]:
        """Start a read on each device that is not still busy."""
        started = {}
        for name, device in self._devices.items():
            if name not in self._pending:
                started[name] = self._pool.submit(device.sample)
        self._pending |= started
        return started

    def _replace_leaves(self, values: dict[str, Value], problems: dict[str, str]) -> None:
        """Replace the entries for the leaves of each derived signal by one entry for that signal."""
        for name, signal in self._derived.items():
            leaf_keys = signals_to_read({name: signal}).keys()
            leaf_values = {key: values.pop(key) for key in leaf_keys if key in values}
            values |= compute_values({name: signal}, leaf_values)
            for key in leaf_keys & problems.keys():
                problems[name] = problems.pop(key)
