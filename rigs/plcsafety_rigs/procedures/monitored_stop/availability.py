"""What a working robot does: it keeps its power under category 2, resumes, and works while the two are apart."""

import math
from collections.abc import Collection

from plcsafety.trace import Bracket
from plcsafety_rigs.judge.observations import Observations, Occurrence
from plcsafety_rigs.judge.timeline import EPSILON, Span
from plcsafety_rigs.procedures.monitored_stop import criteria
from plcsafety_rigs.procedures.monitored_stop.motion import Motion
from plcsafety_rigs.procedures.monitored_stop.rule import MOTION_AT_STANDSTILL, time_to_resume

_LONGEST_PROGRAM_PAUSE = 0.5  # seconds; a shorter halt is taken to be part of the robot's program


def judge_availability(
    motion: Motion, stop_times: Collection[float], observations: Observations, *, drift_would_show: bool
) -> None:
    """`stop_times` are the times at which a demand began while the robot moved."""
    visits = motion.visits
    stopped = {round(time, 6) for time in stop_times}
    for number, visit in enumerate(visits):
        standstill = next(motion.standstills(visit), None)
        if standstill and round(visit.start.high, 6) in stopped:
            next_visit = visits[number + 1].start.low if number + 1 < len(visits) else motion.trace.end
            _judge_resuming(motion, visit, standstill[0], next_visit, observations)
        if motion.settings.test.stop_category == 2:
            _judge_keeping_power(motion, visit, observations, drift_would_show=drift_would_show)

    operator = motion.lines["operator_inside"]
    robot = motion.lines["robot_inside"]
    for one_inside in (*(operator.on & robot.off), *(robot.on & operator.off)):
        _judge_working_while_apart(motion, one_inside, observations)


def _judge_keeping_power(motion: Motion, visit: Span, observations: Observations, *, drift_would_show: bool) -> None:
    entry = visit.start
    powered = motion.power.on.first(entry.low - 2 * EPSILON, entry.high + 2 * EPSILON)
    if powered is None or math.isinf(entry.low) or powered.end.high > visit.end.low:
        return
    off = powered.end
    gap = motion.moving.gaps.within(entry.low, off.high + motion.response_time)
    gap = gap or motion.power.gaps.within(entry.low, off.high)
    if gap:
        observations.report_gap("stop-category", max(gap[0], entry.low), gap)
        return

    stood_since = next((start for start, _ in motion.standstills(visit) if start <= off.high), None)
    has_moved = stood_since is not None and _may_have_left_standstill(motion, stood_since, off)
    has_overrun = off.high > entry.low + motion.stop_time and (stood_since is None or stood_since >= off.low)
    if has_moved or has_overrun:
        if stood_since is not None and _trip_came_before_visible_motion(motion, stood_since, off):
            observations.saw(MOTION_AT_STANDSTILL, Occurrence(off.high))
    elif drift_would_show or stood_since is None:
        reason = f"at {off.high:.3f} s power was removed although nothing moved"
        observations.report(criteria.POWER_REMOVED_WITHOUT_CAUSE, off.high, reason)
    else:
        reason = f"at {off.high:.3f} s power was removed, and position cannot show whether it had drifted"
        observations.report(criteria.POWER_REMOVED_CAUSE_UNKNOWN, off.high, reason)


def _starts_of_motion(motion: Motion, start: float, end: float) -> list[Bracket]:
    return [run.start for run in motion.moving.on.touching(start, end) if run.start.low >= start]


def _may_have_left_standstill(motion: Motion, stood_since: float, off: Bracket) -> bool:
    """A robot's monitor may trip a little before the trace shows a limit crossed, or between two samples."""
    end = off.high + motion.response_time
    has_moved = _starts_of_motion(motion, stood_since, end)
    has_drifted = motion.drift(stood_since, end, motion.tolerance / 2)
    is_forced = motion.forced.on.first(off.low, off.high + 2 * EPSILON)
    return bool(has_moved or has_drifted or is_forced)


def _trip_came_before_visible_motion(motion: Motion, stood_since: float, off: Bracket) -> bool:
    """Whether the rule does not count this trip, because the trace shows its cause too late or not at all."""
    response = motion.response_time
    crossings = _starts_of_motion(motion, stood_since, off.high + response)
    if drift := motion.drift(stood_since, off.high + response, motion.tolerance):
        crossings.append(drift)
    if crossings:
        return min(crossing.high for crossing in crossings) >= off.low
    # The trip can end a forced motion before any sample of the speed shows it.
    disturbance = motion.trace.channels.get("disturbance")
    if disturbance is None:
        return False
    pushes = motion.faster_than_standstill(disturbance).on.touching(off.high - response, off.high)
    return any(off.high - response <= push.start.low <= off.high for push in pushes)


def _judge_resuming(
    motion: Motion, visit: Span, stood_since: float, next_visit: float, observations: Observations
) -> None:
    parted = visit.end
    if math.isinf(parted.high):
        return
    allowed_from = parted.high
    shows_waiting = True
    lost_power = motion.power.seen(False, stood_since, parted.high + motion.response_time)
    if motion.settings.test.resume == "manual" or lost_power:
        press = _first_reset(motion, parted.high, next_visit)
        allowed_from = press.end.high if press else math.inf
        # A reset that comes at once does not show that the robot would have waited for it.
        shows_waiting = press is not None and press.start.low - parted.high >= motion.response_time

    runs = list(motion.moving.on.touching(parted.low, next_visit))
    if any(parted.low < run.start.high <= next_visit for run in runs):
        if shows_waiting:
            observations.saw(criteria.RESUMES, Occurrence(parted.high))
    elif not runs and next_visit - allowed_from >= time_to_resume(motion.settings):
        reason = f"it had not moved {next_visit - allowed_from:.1f} s after it could resume at {allowed_from:.3f} s"
        if gap := motion.moving.gaps.within(parted.low, next_visit):
            observations.report_gap("resume", max(gap[0], parted.low), gap, suspected=reason)
        else:
            observations.report(criteria.DID_NOT_RESUME, allowed_from, reason)


def _first_reset(motion: Motion, start: float, end: float) -> Span | None:
    if "reset" not in motion.lines:
        return None
    return next((press for press in motion.lines["reset"].on.touching(start, end) if press.start.low >= start), None)


def _judge_working_while_apart(motion: Motion, one_inside: Span, observations: Observations) -> None:
    """A halt is caused by the safeguard if it begins as one of the two enters, and lasts until that one leaves."""
    entered = one_inside.start
    end = min(one_inside.end.low, motion.trace.end)
    time_to_stop = motion.stop_time + motion.response_time

    # Just after a visit the robot may still be braking. That motion is not work.
    just_before = motion.visits.touching(entered.low - time_to_stop, entered.high)
    recent_visits = [visit for visit in just_before if visit.end.low <= entered.high]
    runs = motion.moving.on.touching(entered.low, end)
    run = next((run for run in runs if not recent_visits or run.start.high > recent_visits[-1].end.low), None)
    if run is None:
        return
    start = max(entered.high, run.start.high)
    if start >= end:
        return

    halt = motion.moving.off.first(run.end.high + 2 * EPSILON, end)
    ends_in_visit = motion.visits.first(one_inside.end.low, one_inside.end.high + 2 * EPSILON)
    if halt and not recent_visits and not ends_in_visit:
        begins_at_entry = halt.start.high <= entered.high + time_to_stop
        lasts_until_exit = halt.end.low >= end - motion.stop_time
        is_long = min(halt.end.low, end) - halt.start.high >= _LONGEST_PROGRAM_PAUSE
        if begins_at_entry and lasts_until_exit and is_long:
            reason = f"at {halt.start.high:.3f} s it stopped with only one of the two inside"
            if gap := motion.moving.gaps.within(entered.low, end):
                observations.report_gap("continues-outside", max(gap[0], start), gap, suspected=reason)
            elif math.isfinite(one_inside.end.high):
                observations.report(criteria.STOPPED_WHILE_APART, halt.start.high, reason)
            return

    long_enough = min(motion.stop_time, 2 * motion.response_time)
    if any(each.seconds_surely_within(start, end) >= long_enough for each in motion.moving.on.touching(start, end)):
        observations.saw(criteria.WORKS_WHILE_APART, Occurrence(start))
