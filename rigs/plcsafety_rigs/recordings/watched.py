"""Writes the CSV file of the command `watch`, and helps to read it again.

The file has these columns:

- `time`, in seconds, and then one column for each signal. A failed read leaves no row.
- `read_time`: the row's values were true at some moment in this many seconds before its `time`.
- `started`: the Unix time at which `time` was 0.
- `suspect`: 1 if a device was found stopped, and 2 if it differs from the accepted state.
- `simulated`, only if the devices were simulators.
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

READ_TIME = "read_time"
STARTED = "started"
SUSPECT = "suspect"
OWN_COLUMNS = (READ_TIME, STARTED, SUSPECT)

# The values of the column `suspect`, other than 0.
IN_DOUBT = 1
NOT_AS_ACCEPTED = 2


def with_read_times(
    channels: Mapping[str, Channel], read_time: Series, unit: str, response: float
) -> dict[str, Channel]:
    """Widen the brackets: a value was last known when its row was requested, not when the reply came."""
    replies = read_time.time
    requests = replies - np.abs(read_time.values) * (times.unit_size(unit) or 1.0)
    pauses = replies[1:] - requests[:-1]
    gap_rows = np.flatnonzero(~(pauses <= response))
    gaps = tuple(zip(requests[gap_rows].tolist(), replies[gap_rows + 1].tolist(), strict=True))
    resolution = float(np.delete(pauses, gap_rows).max(initial=0.0))
    return {
        role: replace(c, until=requests[np.searchsorted(replies, c.until)], gaps=gaps, resolution=resolution)
        for role, c in channels.items()
    }


def suspect_level(findings: Collection[Finding]) -> int:
    """Return the value of the column `suspect` for these findings about the devices."""
    if any(finding.code in ("safety-mode-off", "signature-changed") for finding in findings):
        return NOT_AS_ACCEPTED
    return IN_DOUBT if findings else 0


class WatchWriter:
    """Writes the rows of the file. Times that it receives are from `time.perf_counter`."""

    def __init__(self, file: TextIO, names: Sequence[str], simulated: bool) -> None:
        self._file = file
        self._writer = csv.writer(file, lineterminator="\n")
        self._names = names
        self._origin = time.perf_counter()
        self._started = round(time.time())
        self._simulated_cell = [1] if simulated else []
        self.suspect = 0
        header = ["time", *map(as_text, names), *OWN_COLUMNS]
        if simulated:
            header.append(SIMULATED)
        self._size = self._writer.writerow(header)
        self._last: tuple[float, float, Mapping[str, float]] | None = None
        self.count = 0

    @property
    def full(self) -> bool:
        """Whether the file is almost as large as `judge` accepts."""
        return self._size > limits.RECORDING_BYTES - limits.MB or self.count > limits.RECORDING_ROWS - 10

    def add(self, request: float, reply: float, values: Mapping[str, float]) -> None:
        cells = (f"{values[name]:{'d' if isinstance(values[name], int) else '.12g'}}" for name in self._names)
        # One microsecond more covers the rounding of both figures.
        row = [
            f"{reply - self._origin:.6f}",
            *cells,
            f"{reply - request + 1e-6:.6f}",
        ]
        self._size += self._writer.writerow([*row, self._started, self.suspect, *self._simulated_cell])
        self._last = request, reply, values
        self._file.flush()
        self.count += 1

    def end_as_suspect(self, suspect: int) -> None:
        """Repeat the last sample with this `suspect` value, as if its read had lasted until now."""
        self.suspect = max(self.suspect, suspect)
        if self._last:
            request, _, values = self._last
            self.add(request, time.perf_counter(), values)


def check_recording_path(path: Path) -> None:
    if path.suffix.lower() != ".csv":
        raise InputError(f"{path}: a recording is written as CSV. End its name in .csv.")
    if path.exists():
        raise InputError(f"{path}: exists already and is left as it is. Choose another name.")


@contextmanager
def recording_to(path: Path, names: Sequence[str], simulated: bool) -> Iterator[WatchWriter]:
    """Each row is in the file as soon as it is added, so an interruption loses nothing."""
    create_file(path, b"")
    try:
        with path.open("a", encoding="utf-8", newline="") as file:
            yield WatchWriter(file, names, simulated)
    except OSError as cause:
        if isinstance(cause, BrokenPipeError):  # of the display, not of the file
            raise
        raise StorageError(f"{path}: cannot write more ({cause.strerror}). The rows so far are in it.") from None
