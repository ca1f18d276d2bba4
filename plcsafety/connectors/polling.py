"""Signals of several devices, read again and again. Nothing here can write."""

from collections.abc import Mapping
from concurrent.futures import Future, ThreadPoolExecutor, wait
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
    """Each value was true at some time between `request` and `reply`. A signal with a problem has no value."""

    request: float
    reply: float
    values: Mapping[str, Value]
    problems: Mapping[str, str]


class _Polled:
    """One device. If it refuses its signals together, they are read one by one, to show which is at fault."""

    def __init__(self, connection: Connection, signals: Mapping[str, Signal]) -> None:
        self._connection, self.signals = connection, signals
        self._readers: dict[tuple[str, ...], Reader] = {}

    def _read(self, names: tuple[str, ...]) -> dict[str, Value]:
        if names not in self._readers:
            self._readers[names] = self._connection.reader({name: self.signals[name] for name in names})
        return self._readers[names]()

    def sample(self) -> Sample:
        request, values, problems = perf_counter(), dict[str, Value](), dict[str, str]()
        try:
            try:
                values = self._read(tuple(self.signals))
            except (RefusedError, NoNumberError):
                for name in self.signals:
                    try:
                        values |= self._read((name,))
                    except (RefusedError, NoNumberError) as refusal:
                        problems[name] = str(refusal)
        except DeviceError as failure:
            values, problems = {}, dict.fromkeys(self.signals, str(failure))
        return Sample(request, perf_counter(), values, problems)


class Poller:
    """Devices are read side by side, and one that hangs does not hold up the others."""

    def __init__(self, connections: Mapping[str, Connection], signals: Mapping[str, Signal]) -> None:
        self._devices = {
            device: _Polled(connection, {name: s for name, s in signals_to_read(signals).items() if s.device == device})
            for device, connection in connections.items()
        }
        self._derived = {name: signal for name, signal in signals.items() if signal.formula}
        self._pool = ThreadPoolExecutor(len(connections))
        self._asked: dict[str, Future[Sample]] = {}
        self._failures: dict[str, str] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None) -> None:
        self._pool.shutdown()

    def sample(self, patience: float | None) -> Sample:
        """A device that has not answered within `patience` has no values, rather than its old ones."""
        request, values, problems = perf_counter(), dict[str, Value](), dict[str, str]()
        fresh = {name: self._pool.submit(d.sample) for name, d in self._devices.items() if name not in self._asked}
        self._asked |= fresh
        wait((fresh or self._asked).values(), patience)
        for name, device in self._devices.items():
            if self._asked[name].done():
                answer = self._asked.pop(name).result()
                request, values = min(request, answer.request), values | dict(answer.values)
                problems |= answer.problems
                self._failures[name] = next(iter(answer.problems.values()), "")
            else:
                problems |= dict.fromkeys(device.signals, self._failures.get(name) or f"{name} is slow to answer.")
        for name, signal in self._derived.items():
            keys = signals_to_read({name: signal})
            values |= compute_values({name: signal}, {key: values.pop(key) for key in keys if key in values})
            for key in keys.keys() & problems.keys():
                problems[name] = problems.pop(key)
        return Sample(request, perf_counter(), values, problems)
