"""What a robot that works owes: to keep its power under category 2, to resume, and to go on when it is alone."""

import math
from collections.abc import Collection

from plcsafety.trace import Bracket
from plcsafety_rigs.judge.observations import Observations, Occurrence, gap_text
from plcsafety_rigs.judge.timeline import EPSILON, Span
from plcsafety_rigs.procedures.monitored_stop.rule import patience
from plcsafety_rigs.procedures.monitored_stop.situations import TRIP
from plcsafety_rigs.procedures.monitored_stop.thresholds import Motion

_RESUMES = "the operator leaving a stopped robot, and time for it to resume"
_CONTINUES = "the robot working for a while with only one of the two inside"
_LONGEST_DWELL = 0.5  # seconds; a shorter halt is a pause in its program


def judge_promises(motion: Motion, stopped: Collection[float], ledger: Observations, *, sees_drift: bool) -> None:
    """`stopped` are the times at which a demand met the moving robot."""
    ledger.declare("resume", _RESUMES)
    ledger.declare("continues-outside", _CONTINUES)
    visits, stops = motion.visits, {round(time, 6) for time in stopped}
    for index, visit in enumerate(visits):
        if (rest := next(motion.rests(visit), None)) and round(visit.start.high, 6) in stops:
            following = visits[index + 1].start.low if index + 1 < len(visits) else motion.trace.end
            _resumes(motion, visit, rest[0], following, ledger)
        if motion.test.stop_category == 2:
            _keeps_power(motion, visit, ledger, sees_drift)
    operator, robot = motion.lines["operator_inside"], motion.lines["robot_inside"]
    for alone in (*(operator.on & robot.off), *(robot.on & operator.off)):
        _continues(motion, alone, ledger)


def _keeps_power(motion: Motion, visit: Span, ledger: Observations, sees_drift: bool) -> None:
    entry, limit = visit.start, motion.response
    powered = motion.power.on.first(entry.low - 2 * EPSILON, entry.high + 2 * EPSILON)
    if powered is None or math.isinf(entry.low) or (off := powered.end).high > visit.end.low:
        return
    rest = next((start for start, end in motion.rests(visit) if start <= off.high), None)
    # A monitor may trip a little sooner than the trace shows the limit crossed, or between two samples of the speed.
    moved = rest is not None and bool(
        any(run.start.low >= rest for run in motion.moving.on.touching(rest, off.high + limit))
        or motion.drift(rest, off.high + limit, motion.tolerance / 2)
        or motion.forced.on.first(off.low, off.high + 2 * EPSILON)
    )
    overdue = off.high > entry.low + motion.stop_time and (rest is None or rest >= off.low)
    if gap := motion.moving.gaps.within(entry.low, off.high + limit) or motion.power.gaps.within(entry.low, off.high):
        ledger.unsure("stop-category", max(gap[0], entry.low), gap_text(gap))
    elif not moved and not overdue:
        reason = f"at {off.high:.3f} s power was removed"
        if sees_drift or rest is None:
            ledger.failed("stop-category", off.high, f"{reason} although nothing moved")
        else:
            ledger.unsure("stop-category", off.high, f"{reason}, and position cannot show whether it had drifted")
    elif rest is not None and _trips_ahead_of_the_trace(motion, rest, off):
        ledger.seen("motion-trips", TRIP, sighting=Occurrence(off.high))


def _trips_ahead_of_the_trace(motion: Motion, rest: float, off: Bracket) -> bool:
    """The limit is crossed only just after the trip, or the rig's push is too quick for the samples of the speed."""
    limit = motion.response
    breaches = [run.start for run in motion.moving.on.touching(rest, off.high + limit) if run.start.low >= rest]
    breaches += filter(None, [motion.drift(rest, off.high + limit, motion.tolerance)])
    if breaches:
        return min(breach.high for breach in breaches) >= off.low
    disturbance = motion.trace.channels.get("disturbance")
    pushes = motion.faster_than_standstill(disturbance).on.touching(off.high - limit, off.high) if disturbance else ()
    return any(off.high - limit <= push.start.low <= off.high for push in pushes)


def _resumes(motion: Motion, visit: Span, rest: float, following: float, ledger: Observations) -> None:
    left, limit = visit.end, motion.response
    if math.isinf(left.high):
        return
    owed_from, counts = left.high, True
    if motion.test.resume == "manual" or motion.power.seen(False, rest, left.high + limit):
        reset = motion.lines.get("reset")
        pulses = (
            [pulse for pulse in reset.on.touching(left.high, following) if pulse.start.low >= left.high]
            if reset
            else []
        )
        owed_from = pulses[0].end.high if pulses else math.inf
        counts = bool(pulses) and pulses[0].start.low - left.high >= limit
    if any(left.low < run.start.high <= following for run in motion.moving.on.touching(left.low, following)):
        if counts:
            ledger.seen("resume", _RESUMES, sighting=Occurrence(left.high))
    elif following - owed_from >= patience(motion.test) and not motion.moving.on.first(left.low, following):
        reason = f"it had not moved {following - owed_from:.1f} s after it could resume at {owed_from:.3f} s"
        if gap := motion.moving.gaps.within(left.low, following):
            ledger.unsure("resume", max(gap[0], left.low), f"{reason}, but there are {gap_text(gap)}")
        else:
            ledger.failed("resume", owed_from, reason)


def _continues(motion: Motion, alone: Span, ledger: Observations) -> None:
    """A halt is the safeguard's doing if it begins as one of the two enters, and lasts until that one leaves."""
    start, end, settling = alone.start.high, min(alone.end.low, motion.trace.end), motion.stop_time + motion.response
    runs = motion.moving.on.touching(alone.start.low, end)
    earlier = [visit for visit in motion.visits.touching(alone.start.low - settling, start) if visit.end.low <= start]
    run = next(
        (run for run in runs if not earlier or run.start.high > earlier[-1].end.low), None
    )  # not one that brakes
    if run is None or (start := max(start, run.start.high)) >= end:
        return
    halt = motion.moving.off.first(run.end.high + 2 * EPSILON, end)
    meets = motion.visits.first(alone.end.low, alone.end.high + 2 * EPSILON)
    is_caused = halt is not None and halt.start.high <= alone.start.high + settling and not earlier and not meets
    if (
        halt
        and is_caused
        and halt.end.low >= end - motion.stop_time
        and min(halt.end.low, end) - halt.start.high >= _LONGEST_DWELL
    ):
        reason = f"at {halt.start.high:.3f} s it stopped with only one of the two inside"
        if gap := motion.moving.gaps.within(alone.start.low, end):
            ledger.unsure("continues-outside", max(gap[0], start), f"{reason}, but there are {gap_text(gap)}")
        elif math.isfinite(alone.end.high):
            ledger.failed("continues-outside", halt.start.high, reason)
        return
    working = motion.moving.on.touching(start, end)
    enough = min(motion.stop_time, 2 * motion.response)
    if any(min(each.end.low, end) - max(each.start.high, start) >= enough for each in working):
        ledger.seen("continues-outside", _CONTINUES, sighting=Occurrence(start))
