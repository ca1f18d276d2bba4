"""Checks that the machine does work. They fail only on what is certain."""

from plcsafety.trace import Bracket
from plcsafety_rigs.judge.history import StateHistory
from plcsafety_rigs.judge.observations import Observations, Occurrence, Window, gap_text
from plcsafety_rigs.judge.timeline import EPSILON
from plcsafety_rigs.rules.rule import Expectation, ForbiddenState


def hold_to_promise(history: StateHistory, promise: Expectation, ledger: Observations) -> None:
    for window in history.while_surely(promise.during):
        if promise.once is None:
            _shows(history, promise, window, ledger)
        elif any(history.surely(promise.once, stretch) for stretch in history.between(*window)):
            _keeps(history, promise, window, ledger)


def _keeps(history: StateHistory, promise: Expectation, window: Window, ledger: Observations) -> None:
    line, (start, end) = history.lines[promise.role], window
    if gap := line.gaps.within(start, end):
        # With no input changing, a machine that had stopped in the gap would still be off after it.
        inputs_rest = len({history.automaton.configs[c].inputs for s in history.between(*gap) for c in s.configs}) == 1
        if not (inputs_rest and line.surely(promise.value, Bracket(*gap))):
            ledger.unsure(promise.check, max(gap[0], start), gap_text(gap))
            return
    # What came just before may still stop it.
    run = line.spans(promise.value).first(start - 2 * EPSILON, start + 2 * EPSILON)
    if run is None or run.start.high > start + EPSILON or not _was_allowed(history, start):
        return
    if run.end.high <= end + EPSILON:
        reason = f"at {run.end.high:.3f} s {promise.broken}"
        if gap := history.input_gaps.within(start, run.end.high):
            ledger.unsure(promise.check, run.end.high, f"{reason}, but there are {gap_text(gap)}")
        else:
            ledger.failed(promise.check, run.end.high, reason)
    elif promise.complete is None or any(history.surely(promise.complete, s) for s in history.between(start, end)):
        ledger.seen(promise.check, promise.words, sighting=Occurrence(start))


def _was_allowed(history: StateHistory, time: float) -> bool:
    duty = history.rule.duties[0]
    stretches = history.between(max(time - duty.limit, history.start), time)
    return not any(history.automaton.ban(duty, config) for stretch in stretches for config in stretch.configs)


def _shows(history: StateHistory, promise: Expectation, window: Window, ledger: Observations) -> None:
    line, windows = history.lines[promise.role], [window]
    if promise.unless_off:
        output = history.lines[promise.unless_off]
        for hole in output.gaps.all_within(*window):
            if not output.surely(False, Bracket(*hole)):
                ledger.unsure(promise.check, max(hole[0], window[0]), gap_text(hole))
        # A lamp can go out a little sooner than the output that the same cause switches off.
        slack = history.blind if promise.value else 0.0
        windows = [
            (max(window[0], r.start.high), min(window[1], r.end.low - slack)) for r in output.on.touching(*window)
        ]
    for start, end in (each for each in windows if each[0] < each[1]):
        if wrong := line.seen(not promise.value, start, end):
            at = max(start, wrong.start.high)
            ledger.failed(promise.check, at, f"at {at:.3f} s {promise.broken}")
        elif gap := line.gaps.within(start, end):
            ledger.unsure(promise.check, max(gap[0], start), gap_text(gap))
        elif line.seen(promise.value, start, end):
            ledger.seen(promise.check, promise.words, sighting=Occurrence(start))


def look_for_mark(history: StateHistory, mark: ForbiddenState, ledger: Observations) -> None:
    if mark.in_gap:
        for start, end in history.while_perhaps(mark.when):
            if gap := history.input_gaps.within(start, end):
                ledger.unsure(mark.check, max(gap[0], start), gap_text(gap))
        return
    for start, _ in history.while_surely(mark.when):
        (ledger.unsure if mark.doubt else ledger.failed)(mark.check, start, f"at {start:.3f} s {mark.words}")
