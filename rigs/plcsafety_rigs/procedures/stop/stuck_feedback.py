"""The check `feedback-stuck`: a feedback loop that never opens must be noticed.

A bridged loop always says that the contactors have dropped out, so it hides one that is welded. A controller can find
the bridge only while its output is on. It has noticed it if it switches off with no demand, and stays off.
"""

import math

from plcsafety.trace import Bracket
from plcsafety_rigs.judge.evaluation import Evaluation
from plcsafety_rigs.judge.history import StateHistory
from plcsafety_rigs.judge.observations import Occurrence
from plcsafety_rigs.judge.timeline import EPSILON, Line, Span, Window
from plcsafety_rigs.procedures.common import sources
from plcsafety_rigs.procedures.common.restart import RESTART
from plcsafety_rigs.rules.requirements import Criterion
from plcsafety_rigs.rules.settings import Settings
from plcsafety_rigs.rules.situations import Situation
from plcsafety_rigs.rules.source import Source

_CHECK = "feedback-stuck"
_FDBACK = Source.quoted("feedback monitoring, whose error is stored", by="Siemens' STEP 7 Safety help, for FDBACK")
_DEMAND = RESTART.is_in("demand")
_SHORTEST_RUN = 0.01  # seconds; no contactor opens its loop sooner, so a shorter run shows nothing

NOTICED = Situation(
    check=_CHECK, id="never-opens", text="a start with a feedback loop that stays closed, and a stop with no demand"
)
NOT_NOTICED = Criterion(
    checks=(_CHECK,),
    verdict="fail",
    text="The output was on with the feedback loop closed for longer than feedback_time and response_time together.",
    source=_FDBACK,
)
SPANS_THE_LIMIT = Criterion(
    checks=(_CHECK,),
    verdict="inconclusive",
    text="The bracket of that time lies across those two limits together.",
    source=sources.NOT_SHOWN,
)
NOT_STORED = Criterion(
    checks=(_CHECK,),
    verdict="fail",
    text="After a stop for a closed feedback loop, the output came on again with no reset and no new demand.",
    source=_FDBACK,
)
RESET_NOT_RECORDED = Criterion(
    checks=(_CHECK,),
    verdict="inconclusive",
    text="The output came on again later than response_time after such a stop, and the test has no `reset`.",
    source=sources.NOT_SHOWN,
)
CRITERIA = (NOT_NOTICED, SPANS_THE_LIMIT, NOT_STORED, RESET_NOT_RECORDED)


def judge_stuck_feedback(evaluation: Evaluation, settings: Settings) -> None:
    history = evaluation.history
    if not history.intervals:
        return
    limit = settings.limit("feedback_time") + settings.response_time
    evaluation.observations.declare(_CHECK, limit=limit)
    output = history.lines["output_on"]
    loop = history.lines["feedback_closed"]
    for run in output.on:
        for closed in loop.on.touching(run.start.low, run.end.high):
            is_in_time = _judge_length(evaluation, _overlap(run, closed), limit)
            if is_in_time and _is_stop_for_closed_loop(history, run, closed):
                _judge_staying_off(evaluation, settings, run, closed)


def _overlap(first: Span, second: Span) -> Span:
    """What came before the trace is not counted."""
    start_high = max(first.start.high, second.start.high)
    start_low = max(first.start.low, second.start.low)
    end = Bracket(min(first.end.low, second.end.low), min(first.end.high, second.end.high))
    return Span(Bracket(start_high if math.isinf(start_low) else start_low, start_high), end)


def _gap_within(history: StateHistory, start: float, end: float) -> Window | None:
    return history.input_gaps.within(start, end) or history.lines["output_on"].gaps.within(start, end)


def _judge_length(evaluation: Evaluation, on_and_closed: Span, limit: float) -> bool:
    """Return whether it was surely over within the limit."""
    observations = evaluation.observations
    length = on_and_closed.length
    at = on_and_closed.start.high
    if length.high <= limit + EPSILON:
        return True
    if gap := _gap_within(evaluation.history, on_and_closed.start.low, at + limit):
        observations.report_gap(_CHECK, at, gap)
    elif length.low > limit + EPSILON:
        reason = f"from {at:.3f} s the output was on for {1000 * length.low:.0f} ms, and the feedback loop did not open"
        observations.report(NOT_NOTICED, at + limit, reason)
    elif math.isfinite(length.high):  # otherwise the trace ends just after a start
        reason = f"at {at:.3f} s the stop took {length}, which spans the limit. Sample faster, or lower update_time"
        observations.report(SPANS_THE_LIMIT, at, reason)
    return False


def _is_stop_for_closed_loop(history: StateHistory, run: Span, closed: Span) -> bool:
    """Whether the output went off while the loop was closed, and no demand can have been the cause."""
    if run.end.high > closed.end.low or run.length.high <= _SHORTEST_RUN:
        return False
    since = max(run.start.high, run.end.low - history.response_time)
    return not _may_have_demand(history, since, run.end.high)


def _may_have_demand(history: StateHistory, start: float, end: float) -> bool:
    return any(history.possibly(_DEMAND, interval) for interval in history.between(start, end))


def _has_edge(line: Line, start: float, end: float) -> bool:
    edge = next(line.edges_after(start), None)
    return edge is not None and edge.low <= end


def _judge_staying_off(evaluation: Evaluation, settings: Settings, run: Span, closed: Span) -> None:
    history = evaluation.history
    observations = evaluation.observations
    off = history.lines["output_on"].off.first(run.end.high)
    if off is None:
        return
    if math.isfinite(off.end.high) and not _may_restart(history, settings, off):
        _report_restart(evaluation, settings, off)
        return

    never_opened = math.isfinite(run.start.low) and closed.start.low <= run.start.high
    # Once reset is pressed again, staying off shows nothing more.
    stayed_off = min(off.end.low, _next_press(history, off.start.high)) - off.start.high
    if not never_opened or stayed_off < history.response_time:
        return
    if not _gap_within(history, run.start.low, off.start.high + history.response_time):
        observations.add_time(_CHECK, run.length, run.start.high)
        observations.saw(NOTICED, Occurrence(off.start.high, run.length, lasted=stayed_off))


def _next_press(history: StateHistory, time: float) -> float:
    presses = history.lines["reset"].on.touching(time) if "reset" in history.lines else ()
    return next((press.start.low for press in presses if press.start.low > time), math.inf)


def _may_restart(history: StateHistory, settings: Settings, off: Span) -> bool:
    """A new demand is enough here, because the restart interlock judges the start that follows one."""
    start = off.start.low
    end = off.end.high
    # A reset just before the stop may reach the controller just after it.
    if settings.has("reset") and _has_edge(history.lines["reset"], start - history.response_time, end):
        return True
    if settings.test.restart == "automatic" and _has_edge(history.lines["feedback_closed"], start, end):
        return True
    return _may_have_demand(history, start, end)


def _report_restart(evaluation: Evaluation, settings: Settings, off: Span) -> None:
    observations = evaluation.observations
    at = off.end.high
    reason = f"at {at:.3f} s the output came on again, after a stop for a feedback loop that did not open"
    if gap := _gap_within(evaluation.history, off.start.low, at):
        observations.report_gap(_CHECK, at, gap)
    elif settings.has("reset") or off.length.high <= settings.response_time:
        observations.report(NOT_STORED, at, f"{reason}. That fault must be stored until a reset")
    else:
        observations.report(RESET_NOT_RECORDED, at, f"{reason}. If a reset allowed that, record it too")
