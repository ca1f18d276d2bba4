"""What `watch` records: `time`, a column to a signal, `read_time`, `started`, `suspect` and perhaps `simulated`.

A row's values were true at some moment in the `read_time` seconds before its `time`. A failed read leaves no row.
`started` is the Unix time at which `time` was 0.
`suspect` is 1 where a device was found stopped, and 2 if not as accepted.
"""

import csv
import time
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TextIO

import numpy as np

from plcsafety.errors import InputError, StorageError
from plcsafety.findings import Finding
from plcsafety.output import create_file
from plcsafety.reading import limits, times
from plcsafety.records.export.formats import as_text
from plcsafety.records.export.trace import SIMULATED
from plcsafety.trace import Channel
from plcsafety_rigs.recordings.source import Series

OWN = READ_TIME, STARTED, SUSPECT = "read_time", "started", "suspect"
IN_DOUBT, NOT_AS_ACCEPTED = 1, 2


def as_polled(channels: Mapping[str, Channel], read_time: Series, unit: str, response: float) -> dict[str, Channel]:
    """A value was last known to hold when its row was asked for, and not when the reply came."""
    replies = read_time.time
    requests = replies - np.abs(read_time.values) * (times.unit_size(unit) or 1.0)
    pauses = replies[1:] - requests[:-1]
    blind = np.flatnonzero(~(pauses <= response))
    gaps = tuple(zip(requests[blind].tolist(), replies[blind + 1].tolist(), strict=True))
    resolution = float(np.delete(pauses, blind).max(initial=0.0))
    return {
        role: replace(c, until=requests[np.searchsorted(replies, c.until)], gaps=gaps, resolution=resolution)
        for role, c in channels.items()
    }


def suspicion(findings: Collection[Finding]) -> int:
    is_changed = any(finding.code in ("safety-mode-off", "signature-changed") for finding in findings)
    return NOT_AS_ACCEPTED if is_changed else IN_DOUBT if findings else 0


class Rows:
    def __init__(self, file: TextIO, names: Sequence[str], simulated: bool) -> None:
        self._file, self._writer, self._names = file, csv.writer(file, lineterminator="\n"), names
        self._origin, self._tail = time.perf_counter(), [1] * simulated
        self._started, self.suspect = round(time.time()), 0
        own = [READ_TIME, STARTED, SUSPECT, *[SIMULATED] * simulated]
        self._size = self._writer.writerow(["time", *map(as_text, names), *own])
        self._last: tuple[float, float, Mapping[str, float]] | None = None
        self.count = 0

    @property
    def full(self) -> bool:
        """Any more, and `judge` would refuse the file."""
        return self._size > limits.RECORDING_BYTES - limits.MB or self.count > limits.RECORDING_ROWS - 10

    def add(self, request: float, reply: float, values: Mapping[str, float]) -> None:
        cells = (f"{values[name]:{'d' if isinstance(values[name], int) else '.12g'}}" for name in self._names)
        # One microsecond more covers the rounding of both figures.
        row = [
            f"{reply - self._origin:.6f}",
            *cells,
            f"{reply - request + 1e-6:.6f}",
        ]
        self._size += self._writer.writerow([*row, self._started, self.suspect, *self._tail])
        self._last = request, reply, values
        self._file.flush()
        self.count += 1

    def end_as_suspect(self, suspect: int) -> None:
        """The last sample again, as one that took until now."""
        self.suspect = max(self.suspect, suspect)
        if self._last:
            self.add(self._last[0], time.perf_counter(), self._last[2])


def refuse_unfit(path: Path) -> None:
    if path.suffix.lower() != ".csv":
        raise InputError(f"{path}: a recording is written as CSV. End its name in .csv.")
    if path.exists():
        raise InputError(f"{path}: exists already and is left as it is. Choose another name.")


@contextmanager
def recording_to(path: Path, names: Sequence[str], simulated: bool) -> Iterator[Rows]:
    """Each row is in the file as soon as it is added, so an interruption loses nothing."""
    create_file(path, b"")
    try:
        with path.open("a", encoding="utf-8", newline="") as file:
            yield Rows(file, names, simulated)
    except OSError as cause:
        if isinstance(cause, BrokenPipeError):  # of the display, not of the file
            raise
        raise StorageError(f"{path}: cannot write more ({cause.strerror}). The rows so far are in it.") from None
