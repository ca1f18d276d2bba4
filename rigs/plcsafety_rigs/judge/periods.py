"""A history cut into periods in which an output is allowed, banned, or either."""

import math
from dataclasses import dataclass, field
from enum import Enum, auto

from plcsafety.trace import Bracket
from plcsafety_rigs.judge.history import StateHistory
from plcsafety_rigs.judge.monitor import Interval
from plcsafety_rigs.rules.rule import OutputRequirement, Prohibition


class Permission(Enum):
    ALLOWED = auto()
    DOUBTFUL = auto()
    BANNED = auto()


@dataclass(slots=True, eq=False)
class Period:
    """`began` brackets what brought it about. `last_allowed` is when the output was last surely allowed."""

    leave: Permission
    began: Bracket
    last_allowed: float
    previous: "Period | None" = field(repr=False)
    stretches: list[tuple[Interval, tuple[Prohibition, ...]]] = field(default_factory=list)

    @property
    def start(self) -> float:
        return self.stretches[0][0].start

    @property
    def end(self) -> float:
        return self.stretches[-1][0].end

    @property
    def follows_ban(self) -> bool:
        return self.previous is not None and self.previous.leave is Permission.BANNED

    def bans_at(self, time: float) -> tuple[Prohibition, ...]:
        return next((bans for stretch, bans in self.stretches if stretch.end > time), self.stretches[-1][1])


def periods_of(history: StateHistory, duty: OutputRequirement) -> list[Period]:
    """A new demand begins a period of its own, even where the output was banned already."""
    known: dict[tuple[frozenset[int], frozenset[int]], tuple[Permission, tuple[Prohibition, ...], bool]] = {}
    periods: list[Period] = []
    was_demand = False
    for stretch in history.stretches:
        if (key := (stretch.configs, stretch.remote)) not in known:
            known[key] = _leave(history, duty, stretch)
        leave, bans, is_demand = known[key]
        leave = Permission.DOUBTFUL if stretch.blind else leave
        last = periods[-1] if periods else None
        if last is None or last.leave is not leave or (leave is Permission.BANNED and is_demand and not was_demand):
            periods.append(_following(last, leave, stretch.start))
        periods[-1].stretches.append((stretch, bans))
        was_demand = is_demand or (was_demand and leave is Permission.BANNED and any(ban.demand for ban in bans))
    return periods


def _leave(
    history: StateHistory, duty: OutputRequirement, stretch: Interval
) -> tuple[Permission, tuple[Prohibition, ...], bool]:
    found = [history.automaton.ban(duty, config) for config in stretch.configs]
    bans = tuple(ban for ban in duty.bans if any(ban is each for each in found))
    if not bans:
        return Permission.ALLOWED, bans, False
    is_sure = all(found) and all(history.automaton.ban(duty, config) for config in stretch.remote)
    return Permission.BANNED if is_sure else Permission.DOUBTFUL, bans, is_sure and all(ban.demand for ban in bans)


def _following(last: Period | None, leave: Permission, start: float) -> Period:
    if last is None:
        return Period(leave, Bracket(-math.inf, start), start, None)
    before = last.stretches[-1][0]
    last_allowed = start if last.leave is Permission.ALLOWED else last.last_allowed
    earliest = last.start if before.blind else before.due[0] if before.due else start
    return Period(leave, Bracket(max(earliest, last_allowed), start), last_allowed, last)
