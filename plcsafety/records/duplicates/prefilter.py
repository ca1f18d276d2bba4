"""Quickly narrows down which of many traces `compare.py` must look at.

It keeps every trace that `compare.py` would accept, and only a few more.

At each shift in time that `compare.py` would try, each of our changes well inside the overlap needs a matching change
in the other trace. The prefilter tests this for a few changes of the digital roles, and for all traces at once.
A candidate is a pair of a trace and a shift. Candidates are held in two parallel arrays, `indexes` and `shifts`.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from plcsafety.records.duplicates.compare import MIN_CHANGES, TOLERANCE, changes_of, lost_precision, precision_of
from plcsafety.trace import Floats, Trace

Indexes = NDArray[np.intp]
_MAX_PROBES = 24  # how many of our changes are looked for in each candidate


@dataclass(frozen=True, slots=True)
class TraceSummary:
    """What the prefilter keeps of a trace.

    Attributes:
        change_counts: The number of changes of each role.
        change_times: The times of the changes of each digital role. The key is the role, and whether these are
            the earliest or the latest times at which they can have happened.
        precision: The result of `precision_of` for all digital roles.
    """

    start: float
    end: float
    change_counts: Mapping[str, int]
    digital_roles: tuple[str, ...]
    change_times: Mapping[tuple[str, bool], Floats]
    precision: Sequence[float]

    @classmethod
    def of(cls, trace: Trace) -> "TraceSummary":
        counts = {}
        digital = []
        times = {}
        for role, channel in sorted(trace.channels.items()):
            latest = changes_of(channel, earliest=False).times
            counts[role] = len(latest)
            if not channel.analog:
                digital.append(role)
                times[role, False] = latest
                times[role, True] = changes_of(channel, earliest=True).times
        return cls(trace.start, trace.end, counts, tuple(digital), times, precision_of(trace, digital))

    @property
    def roles(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """All roles, and the digital ones. Traces with the same roles can share a prefilter."""
        return tuple(self.change_counts), self.digital_roles


class _RoleChanges:
    """The changes of one digital role in many traces.

    Adding its offset to each trace lays the traces end to end on one time axis, so one binary search serves all.

    Attributes:
        times: The times of the changes, trace after trace, without the offsets.
        trace_indexes: The trace that each item of `times` belongs to.
        first_changes: For each trace, where its changes begin in `times`.
    """

    def __init__(self, times: Sequence[Floats], offsets: Floats) -> None:
        counts = np.array([len(each) for each in times])
        self.times = np.concatenate(times)
        self.trace_indexes = np.repeat(np.arange(len(times)), counts)
        self.first_changes = np.cumsum(counts) - counts
        self._offsets = offsets
        # The infinity at the end gives every search a result.
        self._axis = np.append(np.sort(self.times + offsets[self.trace_indexes]), np.inf)

    def has_change_near(self, indexes: Indexes, times: Floats, within: Floats) -> NDArray[np.bool_]:
        wanted = times + self._offsets[indexes]
        next_change = self._axis[np.searchsorted(self._axis, wanted - within)]
        return np.asarray(next_change <= wanted + within)


class Prefilter:
    """A prefilter for traces that all have the same roles. It answers with indexes into `summaries`."""

    def __init__(self, summaries: Sequence[TraceSummary]) -> None:
        first = summaries[0]
        self._digital_roles = first.digital_roles
        self._starts = np.array([each.start for each in summaries], float)
        self._ends = np.array([each.end for each in summaries], float)
        self._precisions = np.array([each.precision for each in summaries])
        self._change_counts = {
            role: np.array([each.change_counts[role] for each in summaries]) for role in first.change_counts
        }
        # The traces are laid end to end, one second apart. The large times on that axis cost floating-point digits.
        ends_on_axis = np.cumsum(self._ends - self._starts + 1)
        self._rounding_error = 8 * np.spacing(max(ends_on_axis[-1], np.abs(self._ends).max()))
        offsets = ends_on_axis - self._ends
        self._changes = {
            key: _RoleChanges([each.change_times[key] for each in summaries], offsets) for key in first.change_times
        }

    def possibly_same(self, trace: Trace) -> set[int]:
        """Return the traces for which `is_same_trace` may be true."""
        if trace.channels.keys() != self._change_counts.keys():
            return set()
        shifts = self._starts - trace.start
        equally_long = np.flatnonzero(np.abs(self._ends - trace.end - shifts) <= 2 * TOLERANCE)
        ours = {role: changes_of(channel, earliest=False).times for role, channel in trace.channels.items()}
        no_slack = np.zeros(len(self._starts))
        return set(self._probe(trace, ours, equally_long, shifts[equally_long], no_slack, earliest=False))

    def possible_originals(self, trace: Trace) -> set[int]:
        """Return the traces for which `is_a_copy` may be true. The same three comparisons are tried."""
        roles = sorted(trace.channels.keys() & self._change_counts.keys())
        no_slack = np.zeros(len(self._starts))
        found: set[int] = set()
        for earliest in (False, True):
            found.update(self._possible_matches(trace, roles, no_slack, earliest=earliest))

        digital = [role for role in roles if not trace.channels[role].analog]
        their_precisions = self._precisions.copy()
        # Their precision is known only for all their digital roles together. For fewer, allow the most slack.
        if tuple(digital) != self._digital_roles:
            their_precisions[:, 1:] = 1
        slack = lost_precision(precision_of(trace, digital), their_precisions)
        if slack.any():
            matches = self._possible_matches(trace, digital, slack, earliest=False)
            found.update(index for index in matches if slack[index])
        return found

    def _possible_matches(self, trace: Trace, roles: Sequence[str], slack: Floats, *, earliest: bool) -> Iterator[int]:
        ours = {role: changes_of(trace.channels[role], earliest=earliest).times for role in roles}
        changing = [role for role in roles if len(ours[role])]
        if len(changing) < 2:
            return
        all_our_times = np.sort(np.concatenate(list(ours.values())))
        needed = max(MIN_CHANGES, len(all_our_times) / 2)
        rarest = self._rarest_roles(ours, changing)
        for role_number, role in enumerate(changing):
            is_rarest = rarest == role_number
            theirs = self._changes.get((role, earliest))
            if theirs is None:  # the times of an analog role are not kept, so none of these can be ruled out
                yield from np.flatnonzero(is_rarest).tolist()
                continue
            indexes, shifts = _candidates(ours[role], theirs, is_rarest)
            first_in_overlap = np.searchsorted(all_our_times, self._starts[indexes] - shifts - TOLERANCE)
            last_in_overlap = np.searchsorted(all_our_times, self._ends[indexes] - shifts + TOLERANCE)
            has_enough = last_in_overlap - first_in_overlap >= needed
            yield from self._probe(trace, ours, indexes[has_enough], shifts[has_enough], slack, earliest=earliest)

    def _rarest_roles(self, ours: Mapping[str, Floats], changing: Sequence[str]) -> Indexes:
        """For each trace, return the index in `changing` of the role that `compare.py` takes its shifts from.

        It is -1 if fewer than two roles change in both traces.
        """
        rows = []
        for role in changing:
            their_counts = self._change_counts[role]
            rows.append(np.where(their_counts, their_counts + len(ours[role]), np.inf))
        counts = np.array(rows)
        has_two_roles = np.isfinite(counts).sum(axis=0) > 1
        return np.where(has_two_roles, counts.argmin(axis=0), -1)

    def _probe(
        self,
        trace: Trace,
        ours: Mapping[str, Floats],
        indexes: Indexes,
        shifts: Floats,
        slack: Floats,
        *,
        earliest: bool,
    ) -> list[int]:
        """Drop the candidates that lack one of our changes, and return the traces of the others."""
        if not len(indexes):
            return []
        for role, time in self._probes(ours):
            their_times = time + shifts
            # `compare.py` lets a change be off by twice the slack, and ignores up to six times the slack at each
            # end of the overlap. These margins are wider, so that nothing it accepts is lost.
            within = 2 * slack[indexes] + 4 * TOLERANCE + self._rounding_error
            to_their_end = np.minimum(their_times - self._starts[indexes], self._ends[indexes] - their_times)
            to_our_end = min(time - trace.start, trace.end - time)
            is_near_an_end = np.minimum(to_their_end, to_our_end) <= 4 * within
            has_match = self._changes[role, earliest].has_change_near(indexes, their_times, within)
            remains = is_near_an_end | has_match
            indexes = indexes[remains]
            shifts = shifts[remains]
        return [int(index) for index in indexes]

    def _probes(self, ours: Mapping[str, Floats]) -> list[tuple[str, float]]:
        """Return the role and the time of some of our digital changes, spread over the trace.

        Those near the middle come first. They lie inside most overlaps, and so drop the most candidates.
        """
        changes = [(role, time) for role in ours if role in self._digital_roles for time in ours[role]]
        if not changes:
            return []
        changes.sort(key=lambda change: change[1])
        _, middle = changes[len(changes) // 2]
        spread = changes[:: len(changes) // _MAX_PROBES + 1]
        return sorted(spread, key=lambda change: abs(change[1] - middle))


def _candidates(our_times: Floats, theirs: _RoleChanges, is_chosen: NDArray[np.bool_]) -> tuple[Indexes, Floats]:
    """Return the shifts that `compare.py` tries for each chosen trace, as parallel arrays of traces and shifts."""
    # If our trace begins later, our first change is any one of theirs.
    is_of_chosen = is_chosen[theirs.trace_indexes]
    indexes = theirs.trace_indexes[is_of_chosen]
    shifts = theirs.times[is_of_chosen] - our_times[0]
    # If theirs begins later, their first change is one of our later ones.
    chosen = np.flatnonzero(is_chosen)
    our_later_times = our_times[1:]
    their_first_times = theirs.times[theirs.first_changes[chosen], None]
    return (
        np.append(indexes, np.repeat(chosen, len(our_later_times))),
        np.append(shifts, their_first_times - our_later_times),
    )
