"""Judges a rule's expectations and forbidden states. They fail only on what the trace shows for certain."""

from plcsafety.trace import Bracket
from plcsafety_rigs.judge.history import StateHistory
from plcsafety_rigs.judge.observations import Observations, Occurrence
from plcsafety_rigs.judge.timeline import EPSILON, Window
from plcsafety_rigs.rules.conditions import Condition
from plcsafety_rigs.rules.requirements import Expectation, ForbiddenState


def judge_forbidden_state(history: StateHistory, forbidden: ForbiddenState, observations: Observations) -> None:
    if forbidden.only_in_gap:
        for start, end in history.while_possibly(forbidden.when):
            if gap := history.input_gaps.within(start, end):
                observations.report_gap(forbidden.check, max(gap[0], start), gap)
        return
    for start, _ in history.while_surely(forbidden.when):
        reason = f"at {start:.3f} s {forbidden.text}"
        if forbidden.verdict == "fail":
            observations.add_failure(forbidden.check, start, reason)
        else:
            observations.add_doubt(forbidden.check, start, reason)


def judge_expectation(history: StateHistory, expectation: Expectation, observations: Observations) -> None:
    for window in history.while_surely(expectation.during):
        if expectation.only_if_once is None:
            _judge_has_value(history, expectation, window, observations)
        elif _surely_holds_once(history, expectation.only_if_once, window):
            _judge_keeps_value(history, expectation, window, observations)


def _surely_holds_once(history: StateHistory, condition: Condition, window: Window) -> bool:
    return any(history.surely(condition, interval) for interval in history.between(*window))


def _judge_keeps_value(
    history: StateHistory, expectation: Expectation, window: Window, observations: Observations
) -> None:
    """If the role has the value when the window begins, it must keep it."""
    line = history.lines[expectation.role]
    start, end = window
    gap = line.gaps.within(start, end)
    # If no input changed, a machine that had stopped in the gap would still be off after it.
    if gap and not (_inputs_are_constant(history, gap) and line.surely(expectation.value, Bracket(*gap))):
        observations.report_gap(expectation.check, max(gap[0], start), gap)
        return

    run = line.spans(expectation.value).first(start - 2 * EPSILON, start + 2 * EPSILON)
    if run is None or run.start.high > start + EPSILON or _stop_may_be_pending(history, start):
        return
    if run.end.high > end + EPSILON:
        if expectation.complete_when is None or _surely_holds_once(history, expectation.complete_when, window):
            observations.saw(expectation, Occurrence(start))
        return

    at = run.end.high
    reason = f"at {at:.3f} s {expectation.failure_text}"
    if gap := history.input_gaps.within(start, at):
        observations.report_gap(expectation.check, at, gap, suspected=reason)
    else:
        observations.add_failure(expectation.check, at, reason)


def _inputs_are_constant(history: StateHistory, window: Window) -> bool:
    states = {state for interval in history.between(*window) for state in interval.states}
    return len({history.automaton.states[state].inputs for state in states}) == 1


def _stop_may_be_pending(history: StateHistory, time: float) -> bool:
    """Whether a prohibition from just before this time may still switch the main output off."""
    output = history.rule.main_output
    intervals = history.between(max(time - output.limit, history.start), time)
    return any(history.may_be_prohibited(output, interval) for interval in intervals)


def _judge_has_value(
    history: StateHistory, expectation: Expectation, window: Window, observations: Observations
) -> None:
    """The role must have the value throughout."""
    line = history.lines[expectation.role]
    for start, end in _applicable_windows(history, expectation, window, observations):
        if start >= end:
            continue
        if wrong := line.seen(not expectation.value, start, end):
            at = max(start, wrong.start.high)
            observations.add_failure(expectation.check, at, f"at {at:.3f} s {expectation.failure_text}")
        elif gap := line.gaps.within(start, end):
            observations.report_gap(expectation.check, max(gap[0], start), gap)
        elif line.seen(expectation.value, start, end):
            observations.saw(expectation, Occurrence(start))


def _applicable_windows(
    history: StateHistory, expectation: Expectation, window: Window, observations: Observations
) -> list[Window]:
    """The parts of the window in which the output `only_while_on` is on. A gap in that output is noted."""
    if expectation.only_while_on is None:
        return [window]
    output = history.lines[expectation.only_while_on]
    start, end = window
    for gap in output.gaps.all_within(start, end):
        if not output.surely(False, Bracket(*gap)):
            observations.report_gap(expectation.check, max(gap[0], start), gap)
    # A lamp can go out a little sooner than the output that the same cause switches off.
    margin = history.response_time if expectation.value else 0.0
    return [(max(start, run.start.high), min(end, run.end.low - margin)) for run in output.on.touching(start, end)]
