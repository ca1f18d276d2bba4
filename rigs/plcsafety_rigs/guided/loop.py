"""One sitting of a guided test: record, judge as the trace grows, and tell whoever attends."""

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

_GLANCE = 0.04  # seconds
_EVERY = 0.7  # seconds between judgements while nothing changes, as a time limit can run out
_SHARE = 0.2  # of the time that judging may take from sampling
_QUIET = 2.0  # seconds after the last step, in which the machine could still do wrong
GIVING_UP = 20.0  # seconds without a change, where the steps that are left cannot change the verdict


class Paused(CannotGoOn):
    """The run can be taken up again."""


@dataclass(slots=True)
class OperatorInterface:
    """The front end of a guided test. Any thread may set `request`, and `chosen`, which is the number of a step.

    `show` gets each new standing, and `look` the time and the roles' values. Where there is no button for it, the run
    `ends_itself` once it is complete.
    """

    show: Callable[[GuidedProgress], None]
    look: Callable[[float, Mapping[str, Value | None]], None] = lambda now, values: None
    ends_itself: bool = True
    request: Literal["pause", "finish"] | None = None
    chosen: int | None = None


@dataclass(frozen=True, slots=True)
class GuidedLoop:
    """`earlier` is what the sittings before it recorded. `keep` puts the run so far where a crash cannot lose it."""

    attendant: OperatorInterface
    earlier: Trace | None = None
    keep: Callable[[Trace, GuidedProgress], None] = lambda trace, standing: None

    def whole(self, trace: Trace) -> Trace:
        return end_to_end([self.earlier, trace]) if self.earlier else trace

    def run(self, guide: Guide, bench: Bench, recorder: Recorder) -> None:
        attendant, standing = self.attendant, None
        changes, changed_at, judged_at, chosen = -1, bench.now(), -math.inf, None
        rested, kept = 0.0, None
        while True:
            now = bench.now()
            if (count := recorder.switchings) != changes:
                changes, changed_at = count, now
            # Judging slows the samples, so it keeps clear of an answer that is being timed.
            is_clear = now - changed_at >= guide.beat or now - judged_at >= 4 * _EVERY
            is_due = judged_at < changed_at + guide.beat or now - judged_at >= _EVERY or chosen != attendant.chosen
            if is_clear and is_due and (recorder.is_stepped or time.perf_counter() >= rested):
                began, judged_at, chosen, trace = (
                    time.perf_counter(),
                    now,
                    attendant.chosen,
                    self.whole(recorder.trace()),
                )
                standing = guide.standing(trace, chosen)
                if (state := (changes, [stage.state for stage in standing.steps], standing.failures)) != kept:
                    self.keep(trace, standing)
                    kept = state
                attendant.show(standing)
                rested = began + (time.perf_counter() - began) / _SHARE
                if attendant.ends_itself and _is_over(standing, now - changed_at - guide.margin):
                    return
            attendant.look(now, recorder.values_since(now - _EVERY))
            if attendant.request:
                bench.wait_until(changed_at + guide.margin)  # an answer may be on its way
                if attendant.request == "finish":
                    return
                raise Paused("it was paused.")
            if now - changed_at > OPERATOR_TIMEOUT + guide.longest_wait:
                raise Paused(f"it was paused, as nothing happened for {OPERATOR_TIMEOUT / 60:g} minutes.")
            # A real recorder samples at its own pace, and a stepped one only as closely as it is asked to.
            bench.wait_for(lambda: False, _GLANCE) if recorder.is_stepped else bench.wait(_GLANCE)


def _is_over(standing: GuidedProgress, quiet: float) -> bool:
    """A machine that has failed may make the remaining steps impossible."""
    may_end = standing.failures or standing.is_enough
    return quiet >= (_QUIET if standing.is_complete else GIVING_UP if may_end else math.inf)
