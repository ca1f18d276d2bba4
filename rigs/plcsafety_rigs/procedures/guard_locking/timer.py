"""What a trace shows of the timer that unlocks a guard. The rule itself fails an unlock that surely came too early.

Times are in seconds. `stop` is a span in which the output is off.
"""

import math

from plcsafety.trace import Bracket
from plcsafety_rigs.judge.evaluation import Evaluation
from plcsafety_rigs.judge.history import StateHistory
from plcsafety_rigs.judge.observations import Occurrence
from plcsafety_rigs.judge.timeline import EPSILON, Span, Spans
from plcsafety_rigs.procedures.guard_locking.rule import UNCERTAIN_DELAY, early_request
from plcsafety_rigs.rules.settings import Settings

# Of unlock_delay. The bracket of a timer that is set to exactly the limit always spans it, however fast the samples.
_TOLERANCE = 0.02
_NEARLY_OVER = 0.9  # of unlock_delay; a request that ends sooner says nothing about the rest of the delay


def judge_timer(evaluation: Evaluation, settings: Settings) -> None:
    history = evaluation.history
    delay = settings.limit("unlock_delay")
    situation = early_request(settings)
    requests = Spans([Span(Bracket(a, a), Bracket(b, b)) for a, b in history.while_surely(situation.when)])
    for stop in history.lines["output_on"].off:
        if math.isinf(stop.start.low):
            continue
        unlock = _first_unlock(history, stop)
        if unlock:
            _doubt_if_maybe_early(evaluation, stop, unlock, delay)
        if _was_held(history, stop, requests, delay) or (
            unlock and _was_stored(history, stop, unlock, requests, delay)
        ):
            evaluation.observations.saw(situation, Occurrence(stop.start.high))


def _first_unlock(history: StateHistory, stop: Span) -> Span | None:
    runs = history.lines["unlock"].on.touching(stop.start.low, stop.end.high)
    return next((run for run in runs if run.start.high >= stop.start.low), None)


def _doubt_if_maybe_early(evaluation: Evaluation, stop: Span, unlock: Span, delay: float) -> None:
    waited = unlock.start - stop.start
    if waited.low >= (1 - _TOLERANCE) * delay - EPSILON:
        return
    at = unlock.start.high
    shown = Bracket(max(waited.low, 0.0), waited.high)
    reason = (
        f"at {at:.3f} s the unlock delay of {shown} may be less than unlock_delay. "
        "Sample faster, or set the controller's timer a little longer"
    )
    evaluation.observations.report(UNCERTAIN_DELAY, at, reason)


def _was_held(history: StateHistory, stop: Span, requests: Spans, delay: float) -> bool:
    """Whether a request waited near the end of the delay, for long enough to have been answered."""
    needed = min(history.response_time, delay / 2)
    start = stop.start.high + max(_NEARLY_OVER * delay - needed, 0.0)
    end = min(stop.start.high + delay, stop.end.low)
    return any(each.seconds_surely_within(start, end) >= needed - EPSILON for each in requests.touching(start, end))


def _was_stored(history: StateHistory, stop: Span, unlock: Span, requests: Spans, delay: float) -> bool:
    """Whether a brief request came early, and the guard unlocked later with no other cause than the timer."""
    nearly_over = stop.start.low + _NEARLY_OVER * delay
    if not requests.first(stop.start.low - history.response_time, nearly_over):
        return False
    next_edges = (next(history.lines[role].edges_after(nearly_over), None) for role in history.rule.inputs)
    return all(edge is None or edge.high > unlock.start.high for edge in next_edges)
