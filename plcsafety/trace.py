"""A trace: the recorded values of a test's roles, with the uncertainty of their timing.

A signal is only seen when it is sampled. So the time of a change is never exact: it lies between the last sample
with the old value and the first sample with the new one. That interval is called a bracket.
"""

import json
import math
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True, slots=True)
class Bracket:
    """A moment or a duration that is known to lie between `low` and `high` seconds."""

    low: float
    high: float

    def __sub__(self, earlier: "Bracket") -> "Bracket":
        """Return the shortest and the longest time that can lie between the two moments."""
        return Bracket(self.low - earlier.high, self.high - earlier.low)

    def __add__(self, seconds: float) -> "Bracket":
        return Bracket(self.low + seconds, self.high + seconds)

    def __str__(self) -> str:
        return f"{1000 * self.low:.1f} to {1000 * self.high:.1f} ms"


@dataclass(frozen=True, slots=True, eq=False)
class Channel:
    """The values of one role, stored as runs. A run is a period with one value. All times are in seconds.

    The change from run i to the next lies between `until[i]` and `since[i + 1]`.

    Attributes:
        since: For each run, the time by which it had surely begun.
        until: For each run, the time up to which it surely lasted.
        values: For each run, its value. A digital role has 0 or 1.
        gaps: The start and the end of each period in which nothing was seen.
        resolution: The longest time between two samples, apart from the gaps.
        deadband: Changes smaller than this were not recorded. It has the unit of the values.
    """

    since: Floats
    until: Floats
    values: Floats
    gaps: tuple[tuple[float, float], ...] = ()
    analog: bool = False
    resolution: float = 0.0
    deadband: float = 0.0


def align_channels(channels: Sequence[Channel]) -> tuple[Channel, Floats]:
    """Put several channels on one time base, with a new run wherever any of them changes.

    Return the first channel on that time base, and one row of values for each channel. A gap in any is a gap in all.
    """
    start = min(channel.since[0] for channel in channels)
    since = np.unique(np.concatenate([[start], *(channel.since[1:] for channel in channels)]))
    value_rows = []
    until_rows = []
    for channel in channels:
        runs = np.maximum(np.searchsorted(channel.since, since, "right") - 1, 0)
        value_rows.append(channel.values[runs])
        until_rows.append(channel.until[runs])
    values = np.array(value_rows)
    aligned = Channel(
        since=since,
        until=np.min(until_rows, axis=0),
        values=values[0],
        gaps=tuple(sorted({gap for channel in channels for gap in channel.gaps})),
        analog=channels[0].analog,
        resolution=max(channel.resolution for channel in channels),
        deadband=math.hypot(*(channel.deadband for channel in channels)),
    )
    return aligned, values


def combine_channels(channels: Sequence[Channel], formula: Callable[[Floats], Floats]) -> Channel:
    """Calculate one channel from several. `formula` gets one row of values for each channel."""
    aligned, rows = align_channels(channels)
    values = formula(rows).astype(float)
    # Neighbouring runs with the same result become one run.
    firsts = np.flatnonzero(np.append(True, values[1:] != values[:-1]))
    lasts = np.append(firsts[1:], len(values)) - 1
    return replace(aligned, since=aligned.since[firsts], until=aligned.until[lasts], values=values[firsts])


@dataclass(frozen=True, slots=True, eq=False)
class Trace:
    """The channel of each role, recorded from `start` to `end` seconds.

    Attributes:
        is_cut_off: It is a part of a longer trace, and ends because the machine left the test's mode. A response
            that is not yet due at its end proves nothing, and is no doubt. This is not stored.
    """

    channels: Mapping[str, Channel]
    start: float
    end: float
    is_cut_off: bool = False

    @property
    def resolution(self) -> float:
        """The longest time between two samples of any role, in seconds."""
        return max((channel.resolution for channel in self.channels.values()), default=0.0)

    def to_bytes(self) -> bytes:
        """Return the trace as the log stores it.

        That is one line of JSON, then each channel's three arrays as little-endian doubles, all compressed with zlib.
        """
        descriptions = {
            role: {
                "runs": len(channel.values),
                "gaps": channel.gaps,
                "analog": channel.analog,
                "resolution": channel.resolution,
                "deadband": channel.deadband,
            }
            for role, channel in self.channels.items()
        }
        header = json.dumps({"start": self.start, "end": self.end, "channels": descriptions})
        compressor = zlib.compressobj(1)
        chunks = [compressor.compress(header.encode()), compressor.compress(b"\n")]
        for channel in self.channels.values():
            for array in (channel.since, channel.until, channel.values):
                chunks.append(compressor.compress(np.ascontiguousarray(array, "<f8").data))
        chunks.append(compressor.flush())
        return b"".join(chunks)

    @classmethod
    def from_bytes(cls, packed: bytes) -> "Trace":
        data = zlib.decompress(packed)
        offset = data.index(b"\n") + 1
        header = json.loads(data[:offset])
        channels = {}
        for role, description in header["channels"].items():
            runs = description.pop("runs")
            gaps = tuple(map(tuple, description.pop("gaps")))
            arrays = np.frombuffer(data, "<f8", 3 * runs, offset)
            since, until, values = arrays.reshape(3, runs)
            channels[role] = Channel(since, until, values, gaps, **description)
            offset += arrays.nbytes
        return cls(channels, header["start"], header["end"])
