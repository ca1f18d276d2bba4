"""Demands on an output: it must go off in time, and stay off until it may restart."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from plcsafety.project.tests import Test
from plcsafety.trace import Bracket, Trace
from plcsafety_rigs.judging.tally import Tally
from plcsafety_rigs.judging.timeline import EPSILON, Line, Span, Spans, before

_NOWHERE = Spans([])
_AFTERMATH = 2.0  # s; a stop that comes later than this after a demand is over answers some other demand


@dataclass(frozen=True, slots=True)
class Demand:
    """From `at`, until the field or guard is `cleared`.

    A controller may lock out at the sensor error that leads up to a demand. `provoked` is the time of
    that error, and a machine that was running then counts as stopped by it.
    """

    check: str
    at: Bracket
    cleared: Bracket
    provoked: float | None = None
    history: float | None = None  # from when the inputs decide that this is a demand
    counts: bool = True
    situation: str = ""
    doubt: str | None = None  # why it may be no demand at all


class OutputJudge:
    """`excused` are the spans in which an override may turn the output on."""

    def __init__(self, trace: Trace, test: Test, tally: Tally, excused: Spans = _NOWHERE) -> None:
        self.output = Line(trace.channels["output_on"])
        self._tally, self._end, self._excused = tally, trace.end, excused
        self._limit: float = test.limits["response_time"]
        self._reset = Line(trace.channels["reset"]) if test.restart == "manual" else None
        self._shortest = test.limits.get("reset_min_time")
        self._longest = test.limits.get("reset_max_time")

    def declare_restart_checks(self) -> None:
        if self._reset is None:
            self._tally.declare("restart-interlock", "a stop that lasts while the demand does")
            return
        self._tally.declare("restart-interlock", "a stop, then a clear field or guard for a while without a reset")
        self._tally.declare("reset-edge", "a reset held from before the field or guard cleared")
        pulses = {"short": (self._shortest, "too short"), "long": (self._longest, "too long")}
        if wanted := {name: f"a reset pulse that is {words}" for name, (limit, words) in pulses.items() if limit}:
            self._tally.declare("reset-pulse", wanted)

    def running_at(self, moment: Bracket) -> Span | None:
        """The on-span that a demand at this moment may have met."""
        return self.output.on.first(moment.low - 2 * EPSILON, moment.high + 2 * EPSILON)

    def judge(self, demand: Demand) -> None:
        run = self.running_at(demand.at)
        if demand.doubt:
            if run and (run.end - demand.at).high > self._limit + EPSILON:
                self._tally.unsure(demand.check, f"at {demand.at.high:.3f} s the output stayed on, and {demand.doubt}")
            return
        if run:
            stopped = self._judge_stop(demand, run)
            off_from = run.end.high
        else:
            stopped = self._judge_lockout(demand)
            off_from = demand.at.high + self._limit  # a restart may have been on its way
        for check in ("restart-interlock", "reset-edge", "reset-pulse"):
            if check in self._tally:  # a gap here could hold a stop and a restart
                self._tally.passed(check, (demand.at.low, min(off_from, self._end)), counts=False)
        if off_from < self._end:
            self._judge_restart(demand, off_from, counts=stopped)

    def _judge_stop(self, demand: Demand, run: Span) -> bool:
        took, lasted = run.end - demand.at, demand.cleared - demand.at
        if math.isinf(demand.at.low) and took.low <= self._limit:
            return False  # it began before the trace did, so it cannot be timed
        too_brief = lasted.low < (self._limit if demand.check == "muting-timeout" else -EPSILON)
        if took.low > self._limit + EPSILON and too_brief:
            reason = f"at {demand.at.high:.3f} s the output stayed on through a demand too brief to judge"
            self._tally.unsure(demand.check, reason)
            return False
        was_running = run.start.high <= demand.at.low + EPSILON and run.end.low >= demand.at.low - self._limit
        self._tally.timed(
            demand.check,
            demand.at,
            run.end,
            "the stop",
            history=demand.history,
            counts=demand.counts and was_running,
            situation=demand.situation,
            missed=run.end.low > demand.cleared.high + _AFTERMATH,
        )
        return was_running

    def _judge_lockout(self, demand: Demand) -> bool:
        window = demand.at.low, demand.at.high + self._limit
        locked_out = demand.provoked is not None and bool(self.output.seen(True, demand.provoked, demand.at.high))
        stayed_off = not self.output.on.first(demand.at.high, demand.cleared.low)
        long_enough = (demand.cleared - demand.at).low >= self._limit
        counts = demand.counts and locked_out and stayed_off and long_enough
        self._tally.passed(demand.check, window, counts=counts, situation=demand.situation)
        return locked_out

    def _stays_off(self, check: str, start: float, end: float, why: str, history: float) -> bool:
        if on := self.output.seen(True, start, end):
            self._tally.failed(check, (history, on.start.high), f"at {on.start.high:.3f} s the output came on {why}")
        return on is None

    def _judge_restart(self, demand: Demand, off_from: float, *, counts: bool) -> None:
        cleared, check = demand.cleared, "restart-interlock"
        excuse = self._excused.first(off_from)
        horizon = min(self._end, excuse.start.low if excuse else math.inf)
        held_until = min(cleared.low, horizon)
        if not self._stays_off(check, off_from, held_until, "while the demand lasted", demand.at.low):
            return
        if self._reset is None:
            self._tally.passed(
                check, (off_from, held_until), counts=counts and held_until - off_from >= self._limit / 2
            )
            return
        edges = self._reset.edges_after(cleared.low)
        edge = next(edges, None)
        until = min(horizon, edge.low if edge else math.inf)
        waited = until - max(off_from, cleared.high) >= self._limit
        held = self._reset.surely(True, cleared)
        if self._stays_off(check, off_from, until, "without a new reset", cleared.low):
            self._tally.passed(check, (off_from, until), counts=counts and waited and not held)
        if held and self._stays_off("reset-edge", off_from, until, "while reset was still held", cleared.low):
            self._tally.passed("reset-edge", (off_from, until), counts=counts and waited)
        if edge and not before(cleared, edge):
            self._judge_doubtful_reset(edge, edges, cleared, off_from, horizon)
        if "reset-pulse" in self._tally:
            self._judge_pulses(self._reset, cleared, off_from, horizon, counts=counts)

    def _judge_doubtful_reset(
        self, edge: Bracket, later: Iterator[Bracket], cleared: Bracket, off_from: float, horizon: float
    ) -> None:
        sure = next((other.low for other in later if before(cleared, other)), math.inf)
        if self.output.seen(True, max(off_from, edge.low), min(sure, horizon)):
            reason = f"at {edge.high:.3f} s it restarted on a reset that may have come before the field cleared"
            self._tally.unsure("restart-interlock", reason)

    def _judge_pulses(self, reset: Line, cleared: Bracket, off_from: float, horizon: float, *, counts: bool) -> None:
        shortest, longest = self._shortest or 0.0, self._longest or math.inf
        for pulse in reset.on.touching(cleared.low, horizon):
            following = reset.on.first(pulse.end.high)
            start, end = (max(off_from, pulse.start.low), min(horizon, following.start.low if following else math.inf))
            length = pulse.length
            if length.low >= shortest - EPSILON and length.high <= longest + EPSILON:
                if self.output.on.first(start, end):
                    return
                continue
            kind = "short" if length.high < shortest else "long" if length.low > longest else None
            if kind is None:
                if self.output.on.first(start, end):
                    self._tally.unsure("reset-pulse", f"at {start:.3f} s it restarted on a pulse of {length}")
                    return
            elif self._stays_off("reset-pulse", start, end, f"after a reset pulse too {kind} to count", start):
                usable = counts and before(cleared, pulse.start) and end - pulse.end.high >= self._limit
                self._tally.passed("reset-pulse", (start, end), counts=usable, situation=kind)
            else:
                return
