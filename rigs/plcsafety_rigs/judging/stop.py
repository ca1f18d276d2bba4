"""The judge of an emergency stop, a door or a plain curtain."""

import math
from collections.abc import Iterator, Mapping

from plcsafety.checks import Check
from plcsafety.project.tests import BUILT_IN, Test
from plcsafety.trace import Bracket, Trace
from plcsafety_rigs.judging.demands import Demand, OutputJudge
from plcsafety_rigs.judging.distance import judge_distance
from plcsafety_rigs.judging.tally import Tally
from plcsafety_rigs.judging.timeline import Line, Span, Spans, before

_CHANNELS = ("channel_1", "channel_2")


def judge(trace: Trace, test: Test) -> list[Check]:
    limit = test.limits["response_time"]
    lines = {role: Line(channel) for role, channel in trace.channels.items() if role != "output_on"}
    tally = Tally(trace, BUILT_IN["stop"].inputs, limit)
    output = OutputJudge(trace, test, tally)
    tally.declare("stop", "a demand on the running machine", limit)
    if "guard_clear" in lines:
        clear = lines["guard_clear"].on
        demands = [Demand("stop", span.start, span.end) for span in lines["guard_clear"].off]
    else:
        tally.declare("each-channel", {role: f"{role} opening alone while running" for role in _CHANNELS}, limit)
        both = lines["channel_1"].on & lines["channel_2"].on
        clear = Spans([span for span in both if before(span.start, span.end)])
        demands = [_two_channel_demand(span, lines, output, limit) for span in _between(clear, trace)]
    output.declare_restart_checks()
    for demand in demands:
        output.judge(demand)
    if "feedback_closed" in lines:
        reset = lines.get("reset") if test.restart == "manual" else None
        _judge_feedback(lines["feedback_closed"], clear, reset, output.output, tally, limit)
    checks = tally.results()
    return [*checks, judge_distance(test.distance, tally, ("stop", "each-channel"))] if test.distance else checks


def _between(spans: Spans, trace: Trace) -> Iterator[Span]:
    start: Bracket | None = Bracket(-math.inf, trace.start)
    for span in spans:
        if start and math.isfinite(span.start.low):
            yield Span(start, span.start)
        start = span.end if math.isfinite(span.end.high) else None
    if start:
        yield Span(start, Bracket(trace.end, math.inf))


def _two_channel_demand(span: Span, lines: Mapping[str, Line], output: OutputJudge, limit: float) -> Demand:
    run = output.running_at(span.start)
    decided = min(span.start.high + limit, run.end.high if run else math.inf)
    for role, other in (_CHANNELS, _CHANNELS[::-1]):
        if lines[other].surely(True, Bracket(span.start.low, max(decided, span.start.high))):
            return Demand("each-channel", span.start, span.end, situation=role)
    return Demand("stop", span.start, span.end)


def _judge_feedback(feedback: Line, clear: Spans, reset: Line | None, output: Line, tally: Tally, limit: float) -> None:
    """The loop opens as the contactors pull in, so only one that was open well before a start forbids it."""
    tally.declare("feedback", "a restart attempt while the feedback loop is open")
    for opened in feedback.off:
        start, end = opened.start.high + limit, opened.end.low
        for stopped in output.off.touching(start, end):
            if stopped.end.low >= start and stopped.end.high <= end:
                reason = f"at {stopped.end.high:.3f} s it restarted although a contactor had not dropped out"
                tally.failed("feedback", (opened.start.low, stopped.end.high), reason)
                continue
            window = max(start, stopped.start.high), min(end, stopped.end.low)
            if window[0] < window[1]:
                tally.passed("feedback", window, counts=_start_attempted(clear, reset, *window, limit))


def _start_attempted(clear: Spans, reset: Line | None, start: float, end: float, limit: float) -> bool:
    for span in clear.touching(start, end):
        first, last = max(start, span.start.high), min(end, span.end.low) - limit
        if reset is None:
            if first <= last:
                return True
        elif any(first <= pulse.start.low and pulse.end.high <= last for pulse in reset.on.touching(first, last)):
            return True
    return False
