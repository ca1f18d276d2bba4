"""The loop of a guided run: it judges the trace as it grows, and shows the progress to the operator."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

from plcsafety.inventory import Value
from plcsafety.trace import Trace
from plcsafety_rigs.bench.bench import OPERATOR_TIMEOUT, Bench, CannotGoOn
from plcsafety_rigs.bench.recorder import Recorder
from plcsafety_rigs.guided.guide import Guide
from plcsafety_rigs.guided.progress import GuidedProgress
from plcsafety_rigs.recordings.joining import end_to_end

_LOOP_INTERVAL = 0.04  # seconds
_JUDGING_INTERVAL = 0.7  # seconds; a time limit can run out while no signal changes
_LONGEST_JUDGING_INTERVAL = 4 * _JUDGING_INTERVAL  # while the signals keep changing
_JUDGING_SHARE = 0.2  # of the computer's time; the rest is for sampling

# Seconds without a change, after which the run ends.
_IDLE_TIME_WHEN_COMPLETE = 2.0  # the machine could still misbehave after the last step
IDLE_TIME_WITH_STEPS_LEFT = 20.0  # only if those steps cannot change the verdict


class Paused(CannotGoOn):
    """The run has ended for now, and can be resumed."""


@dataclass(slots=True)
class OperatorInterface:
    """The terminal or the page of a guided run. Any thread may set `request` and `chosen_step`.

    Attributes:
        show_progress: Is called after each judgement.
        show_values: Is called many times a second, with the time and the value of each role.
        ends_itself: The run ends once it is complete. The page has a button for that instead.
        request: How the operator wants the run to end.
        chosen_step: The number of the step that the operator wants to do next.
    """

    show_progress: Callable[[GuidedProgress], None]
    show_values: Callable[[float, Mapping[str, Value | None]], None] = lambda now, values: None
    ends_itself: bool = True
    request: Literal["pause", "finish"] | None = None
    chosen_step: int | None = None


@dataclass(frozen=True, slots=True)
class GuidedLoop:
    """Guides the operator until the run is finished or paused.

    Attributes:
        earlier_trace: What a resumed run recorded before its pause.
        save: Stores the unfinished guided run, so that a crash cannot lose it.
    """

    operator: OperatorInterface
    earlier_trace: Trace | None = None
    save: Callable[[Trace, GuidedProgress], None] = lambda trace, progress: None

    def with_earlier_trace(self, trace: Trace) -> Trace:
        return end_to_end([self.earlier_trace, trace]) if self.earlier_trace else trace

    def run(self, guide: Guide, bench: Bench, recorder: Recorder) -> None:
        operator = self.operator
        timing = guide.timing
        schedule = _JudgingSchedule(timing.fastest_response, is_real_time=not recorder.is_stepped)
        change_count = -1
        changed_at = bench.now()
        saved_state = None
        while True:
            now = bench.now()
            if (count := recorder.switchings) != change_count:
                change_count = count
                changed_at = now

            chosen_step = operator.chosen_step
            if schedule.is_due(now, changed_at, chosen_step):
                schedule.begin(now, chosen_step)
                trace = self.with_earlier_trace(recorder.trace())
                progress = guide.progress(trace, chosen_step)
                state = (change_count, [step.state for step in progress.steps], progress.failures)
                if state != saved_state:
                    self.save(trace, progress)
                    saved_state = state
                operator.show_progress(progress)
                schedule.end()
                idle_time = now - changed_at - timing.slowest_response
                if operator.ends_itself and idle_time >= _idle_time_before_ending(progress):
                    return

            operator.show_values(now, recorder.values_since(now - _JUDGING_INTERVAL))
            if operator.request:
                bench.wait_until(changed_at + timing.slowest_response)  # the machine may still be responding
                if operator.request == "finish":
                    return
                raise Paused("it was paused.")
            if now - changed_at > OPERATOR_TIMEOUT + timing.longest_limit:
                raise Paused(f"it was paused, as nothing happened for {OPERATOR_TIMEOUT / 60:g} minutes.")

            if recorder.is_stepped:
                # In simulated time, only `wait_for` makes the recorder sample at its full rate.
                bench.wait_for(lambda: False, _LOOP_INTERVAL)
            else:
                bench.wait(_LOOP_INTERVAL)


class _JudgingSchedule:
    """Decides when the trace is judged again. Judging slows the sampling, so it must not happen too often."""

    def __init__(self, response: float, *, is_real_time: bool) -> None:
        """`response` is how many seconds after a change the machine's response is being timed."""
        self._response = response
        self._is_real_time = is_real_time
        self._judged_at = -math.inf
        self._chosen_step: int | None = None
        # These two are from `time.perf_counter`.
        self._began = 0.0
        self._not_before = 0.0

    def is_due(self, now: float, changed_at: float, chosen_step: int | None) -> bool:
        since_judged = now - self._judged_at
        is_timing_a_response = now - changed_at < self._response
        if is_timing_a_response and since_judged < _LONGEST_JUDGING_INTERVAL:
            return False
        if self._is_real_time and time.perf_counter() < self._not_before:
            return False
        has_unjudged_change = self._judged_at < changed_at + self._response
        return has_unjudged_change or since_judged >= _JUDGING_INTERVAL or chosen_step != self._chosen_step

    def begin(self, now: float, chosen_step: int | None) -> None:
        self._judged_at = now
        self._chosen_step = chosen_step
        self._began = time.perf_counter()

    def end(self) -> None:
        took = time.perf_counter() - self._began
        self._not_before = self._began + took / _JUDGING_SHARE


def _idle_time_before_ending(progress: GuidedProgress) -> float:
    if progress.is_complete:
        return _IDLE_TIME_WHEN_COMPLETE
    # A machine that has failed may make the remaining steps impossible.
    if progress.failures or progress.has_all_required_steps:
        return IDLE_TIME_WITH_STEPS_LEFT
    return math.inf
