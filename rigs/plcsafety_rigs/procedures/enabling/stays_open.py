"""A switch whose enabling contact opens in position 3, and stays open on the way back, as IEC 60947-5-8 asks.

Its contacts never show "back in the middle": they go from pressed through straight to released. So that way back
counts as the return, unless the trace shows that this switch can also close its contact on the way.
"""

import math
from collections.abc import Iterator

from plcsafety_rigs.judge.evaluation import Evaluation
from plcsafety_rigs.judge.history import StateHistory
from plcsafety_rigs.judge.observations import Occurrence
from plcsafety_rigs.judge.outputs import Response
from plcsafety_rigs.judge.periods import Period
from plcsafety_rigs.judge.timeline import EPSILON, Span
from plcsafety_rigs.procedures.enabling.rule import return_situation

# In seconds.
_OPEN_TOGETHER = 0.5  # an enabling contact that opens later than the panic contact by more was opened by something else
QUICKEST_REGRIP = 0.25  # a contact that closes sooner after position 3 has closed on the way back
STAYS_OPEN_FOR = 1.0  # a slow hand needs this long for the way back


def note_returns_with_open_contact(evaluation: Evaluation) -> None:
    history = evaluation.history
    presses = [press for press in history.lines["panic_closed"].off if _is_complete(press)]
    if any(_may_close_on_the_way_back(history, press) for press in presses):
        return
    stops = evaluation.responses.get("output_on", {})
    for period, response in stops.items():
        for press in _presses_that_caused(history, period, response):
            _note_return(evaluation, press, period, response)


def _is_complete(press: Span) -> bool:
    return math.isfinite(press.length.high)


def _may_close_on_the_way_back(history: StateHistory, press: Span) -> bool:
    return history.lines["enable_closed"].on.first(press.end.high, press.end.high + QUICKEST_REGRIP) is not None


def _presses_that_caused(history: StateHistory, period: Period, response: Response) -> Iterator[Span]:
    """The press through, if it stopped the running machine in time."""
    if response.in_time and response.prohibition.check == "pressed-through":
        presses = history.lines["panic_closed"].off.touching(period.cause.low, response.off.high + 2 * EPSILON)
        yield from filter(_is_complete, presses)


def _note_return(evaluation: Evaluation, press: Span, period: Period, response: Response) -> None:
    history = evaluation.history
    output = history.lines["output_on"]
    contact_open = history.lines["enable_closed"].off.first(press.end.low)
    output_off = output.off.first(response.off.high)
    if contact_open is None or output_off is None or (contact_open.start - press.start).low > _OPEN_TOGETHER:
        return

    start = max(press.end.high, response.off.high)
    next_press = history.lines["panic_closed"].off.first(press.end.high)
    end = min(contact_open.end.low, output_off.end.low, next_press.start.low if next_press else math.inf)
    needed_until = start + max(STAYS_OPEN_FOR, history.response_time)
    has_gap = any(gaps.within(period.cause.low, needed_until) for gaps in (history.input_gaps, output.gaps))
    if end < needed_until - EPSILON or has_gap:
        return
    evaluation.observations.saw(return_situation(history.response_time), Occurrence(start, lasted=end - start))

    # With this switch, a short press through is the only demand that ends early and leaves the output prohibited.
    if press.end.high < response.off.low:
        for situation in evaluation.rule.main_output.short_demands:
            evaluation.observations.saw(situation, Occurrence(period.cause.high, response.off - period.cause))
