"""A trace divided into periods in which one output is allowed, prohibited, or not known to be either."""

import math
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from plcsafety.trace import Bracket
from plcsafety_rigs.judge.history import StateHistory
from plcsafety_rigs.judge.monitor import Interval
from plcsafety_rigs.rules.requirements import OutputRequirement, Prohibition

Prohibitions = tuple[Prohibition, ...]  # those that hold in at least one possible state, in the rule's order


class Permission(Enum):
    ALLOWED = auto()
    UNKNOWN = auto()
    PROHIBITED = auto()


@dataclass(slots=True, eq=False)
class Period:
    """Consecutive intervals with the same permission.

    Attributes:
        cause: The bracket of the event that began the period.
        last_allowed: The last time at which the output was surely allowed.
    """

    permission: Permission
    cause: Bracket
    last_allowed: float
    previous: "Period | None" = field(repr=False)
    intervals: list[tuple[Interval, Prohibitions]] = field(default_factory=list)

    @property
    def first_interval(self) -> Interval:
        return self.intervals[0][0]

    @property
    def first_prohibitions(self) -> Prohibitions:
        return self.intervals[0][1]

    @property
    def start(self) -> float:
        return self.intervals[0][0].start

    @property
    def end(self) -> float:
        return self.intervals[-1][0].end

    @property
    def is_prohibited(self) -> bool:
        return self.permission is Permission.PROHIBITED

    @property
    def follows_prohibition(self) -> bool:
        return self.previous is not None and self.previous.is_prohibited

    def prohibitions_at(self, time: float) -> Prohibitions:
        for interval, prohibitions in self.intervals:
            if interval.end > time:
                return prohibitions
        return self.intervals[-1][1]


class _Status(NamedTuple):
    permission: Permission
    prohibitions: Prohibitions
    is_surely_demand: bool


def periods_of(history: StateHistory, output: OutputRequirement) -> list[Period]:
    """A new demand begins a period of its own, even if the output was already prohibited."""
    known: dict[tuple[frozenset[int], frozenset[int]], _Status] = {}
    periods: list[Period] = []
    in_demand = False
    for interval in history.intervals:
        key = interval.states, interval.excuse_states
        if key not in known:
            known[key] = _status(history, output, interval)
        status = known[key]
        permission = Permission.UNKNOWN if interval.in_gap else status.permission
        is_prohibited = permission is Permission.PROHIBITED

        last = periods[-1] if periods else None
        is_new_demand = is_prohibited and status.is_surely_demand and not in_demand
        if last is None or last.permission is not permission or is_new_demand:
            periods.append(_period_after(last, permission, interval.start))
        periods[-1].intervals.append((interval, status.prohibitions))

        demand_may_last = in_demand and is_prohibited and any(each.demand for each in status.prohibitions)
        in_demand = status.is_surely_demand or demand_may_last
    return periods


def _status(history: StateHistory, output: OutputRequirement, interval: Interval) -> _Status:
    automaton = history.automaton
    in_each_state = [automaton.prohibition(output, state) for state in interval.states]
    prohibitions = tuple(each for each in output.prohibitions if any(each is found for found in in_each_state))
    if not prohibitions:
        return _Status(Permission.ALLOWED, prohibitions, False)
    has_no_excuse = all(automaton.prohibition(output, state) for state in interval.excuse_states)
    if all(in_each_state) and has_no_excuse:
        return _Status(Permission.PROHIBITED, prohibitions, all(each.demand for each in prohibitions))
    return _Status(Permission.UNKNOWN, prohibitions, False)


def _period_after(last: Period | None, permission: Permission, start: float) -> Period:
    if last is None:
        return Period(permission, Bracket(-math.inf, start), start, None)
    last_allowed = start if last.permission is Permission.ALLOWED else last.last_allowed
    interval_before, _ = last.intervals[-1]
    if interval_before.in_gap:
        earliest_cause = last.start
    elif interval_before.open_brackets:
        earliest_cause = interval_before.open_brackets[0]
    else:
        earliest_cause = start
    return Period(permission, Bracket(max(earliest_cause, last_allowed), start), last_allowed, last)
