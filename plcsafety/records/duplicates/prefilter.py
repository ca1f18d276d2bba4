"""Which of many traces a trace may be a copy or a twin of. It lets through all that `likeness` accepts, and few more.

At each shift that `likeness` would try, a change of ours well inside the overlap needs a partner. That is asked of all
traces at once, and of their wires alone.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from plcsafety.records.duplicates.compare import CLOSE, FEWEST_CHANGES, changes, lost_precision, precision
from plcsafety.trace import Floats, Trace

Indexes = NDArray[np.intp]
_MOST_PROBES = 24


@dataclass(frozen=True, slots=True)
class Sketch:
    """What the sieve keeps of a trace. `times` are of the wires' changes, by role and by whether the earliest."""

    start: float
    end: float
    counts: Mapping[str, int]
    wires: tuple[str, ...]
    times: Mapping[tuple[str, bool], Floats]
    precision: Sequence[float]

    @classmethod
    def of(cls, trace: Trace) -> "Sketch":
        latest = {role: changes(channel, earliest=False).times for role, channel in sorted(trace.channels.items())}
        counts = {role: len(each) for role, each in latest.items()}
        wires = tuple(role for role in latest if not trace.channels[role].analog)
        times = {(role, False): latest[role] for role in wires}
        times |= {(role, True): changes(trace.channels[role], earliest=True).times for role in wires}
        return cls(trace.start, trace.end, counts, wires, times, precision(trace, wires))

    @property
    def kind(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        return tuple(self.counts), self.wires


class _Line:
    """One wire's changes in many traces, laid end to end."""

    def __init__(self, times: Sequence[Floats], bases: Floats) -> None:
        counts = np.array([len(each) for each in times])
        self.times, self.owners = np.concatenate(times), np.repeat(np.arange(len(times)), counts)
        self.firsts, self._bases = np.cumsum(counts) - counts, bases
        self._laid = np.append(np.sort(self.times + bases[self.owners]), np.inf)

    def has(self, owners: Indexes, times: Floats, within: Floats) -> NDArray[np.bool_]:
        laid = times + self._bases[owners]
        return np.asarray(self._laid[np.searchsorted(self._laid, laid - within)] <= laid + within)


class Sieve:
    """Of sketches of one kind. It answers with their indexes."""

    def __init__(self, sketches: Sequence[Sketch]) -> None:
        self._starts, self._ends = np.array([(each.start, each.end) for each in sketches], float).T
        self._counts = {role: np.array([each.counts[role] for each in sketches]) for role in sketches[0].counts}
        self._wires, self._precisions = sketches[0].wires, np.array([each.precision for each in sketches])
        laid_ends = np.cumsum(self._ends - self._starts + 1)
        self._rounding = 8 * np.spacing(max(laid_ends[-1], np.abs(self._ends).max()))
        bases = laid_ends - self._ends
        self._lines = {key: _Line([each.times[key] for each in sketches], bases) for key in sketches[0].times}

    def twins(self, trace: Trace) -> set[int]:
        if trace.channels.keys() != self._counts.keys():
            return set()
        shifts, slack = self._starts - trace.start, np.zeros(len(self._starts))
        owners = np.flatnonzero(np.abs(self._ends - trace.end - shifts) <= 2 * CLOSE)
        ours = {role: changes(channel, earliest=False).times for role, channel in trace.channels.items()}
        return {*self._partnered(trace, ours, False, owners, shifts[owners], slack).tolist()}

    def originals(self, trace: Trace) -> set[int]:
        roles = sorted(trace.channels.keys() & self._counts.keys())
        wires, exact = [role for role in roles if not trace.channels[role].analog], np.zeros(len(self._starts))
        found = {*self._alike(trace, roles, False, exact), *self._alike(trace, roles, True, exact)}
        # Their precision is known only for all their wires together. For fewer, take the worst.
        theirs = self._precisions.copy()
        if tuple(wires) != self._wires:
            theirs[:, 1:] = 1
        slack = lost_precision(precision(trace, wires), theirs)
        return found | {n for n in self._alike(trace, wires, False, slack) if slack[n]} if slack.any() else found

    def _alike(self, trace: Trace, roles: Sequence[str], earliest: bool, slack: Floats) -> Iterator[int]:
        ours = {role: changes(trace.channels[role], earliest=earliest).times for role in roles}
        changing = [role for role in roles if len(ours[role])]
        if len(changing) < 2:
            return
        every = np.sort(np.concatenate(list(ours.values())))
        counts = np.array([np.where(self._counts[r], self._counts[r] + len(ours[r]), np.inf) for r in changing])
        rarest = np.where(np.isfinite(counts).sum(axis=0) > 1, counts.argmin(axis=0), -1)
        for number, role in enumerate(changing):
            chosen = np.flatnonzero(rarest == number)
            if not (line := self._lines.get((role, earliest))):
                yield from chosen.tolist()
                continue
            at, later = rarest[line.owners] == number, ours[role][1:]
            owners = np.append(line.owners[at], np.repeat(chosen, len(later)))
            shifts = np.append(line.times[at] - ours[role][0], line.times[line.firsts[chosen], None] - later)
            first = np.searchsorted(every, self._starts[owners] - shifts - CLOSE)
            last = np.searchsorted(every, self._ends[owners] - shifts + CLOSE)
            enough = last - first >= max(FEWEST_CHANGES, len(every) / 2)
            yield from self._partnered(trace, ours, earliest, owners[enough], shifts[enough], slack).tolist()

    def _partnered(
        self, trace: Trace, ours: Mapping[str, Floats], earliest: bool, owners: Indexes, shifts: Floats, slack: Floats
    ) -> Indexes:
        """`likeness` lets a partner be off by twice the slack, and trims each end of the overlap by six times it."""
        probes = [(role, time) for role in ours if role in self._wires for time in ours[role]] if len(owners) else []
        probes.sort(key=lambda probe: probe[1])
        spread = probes[:: len(probes) // _MOST_PROBES + 1]
        for role, time in sorted(spread, key=lambda probe: abs(probe[1] - probes[len(probes) // 2][1])):
            times, within = time + shifts, 2 * slack[owners] + 4 * CLOSE + self._rounding
            to_an_end = np.minimum(times - self._starts[owners], self._ends[owners] - times)
            is_near_an_end = np.minimum(to_an_end, min(time - trace.start, trace.end - time)) <= 4 * within
            kept = is_near_an_end | self._lines[role, earliest].has(owners, times, within)
            owners, shifts = owners[kept], shifts[kept]
        return owners
