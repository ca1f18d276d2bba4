"""Collects what was observed for each check, and gives each its verdict.

Every check is declared before the trace is judged, and starts as inconclusive:

    any failure                              fail
    else any doubt                           inconclusive
    else a situation that was never seen     inconclusive
    else                                     pass

So a case that the judge overlooks can cost a pass, but cannot give one.
"""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from plcsafety.checks import Check
from plcsafety.trace import Bracket
from plcsafety_rigs.judge.messages import gap_text, never_seen
from plcsafety_rigs.judge.timeline import EPSILON, Window
from plcsafety_rigs.rules.errors import RuleError, require_declared
from plcsafety_rigs.rules.requirements import Criterion, Expectation
from plcsafety_rigs.rules.situations import Situation

StepsTo = Callable[[float], Sequence[str]]  # the operator's steps that led up to a time in the trace
# Among the windows whose doubts do not count, this one is for a response that the end of the trace has cut off.
AFTER_THE_END: Window = (math.inf, math.inf)
_MOST_FAILURES_COMPARED = 200  # to find the one with the fewest steps


@dataclass(frozen=True, slots=True)
class Remark:
    """One failure or doubt.

    Attributes:
        at: Its time in the trace, if it has one.
        may_hide_a_stop_time: A stop may have gone unmeasured, so the worst time that is known may be too short.
        due_to_inputs: The doubt comes from the timing of the inputs, and says nothing against the machine.
        steps_last: For how many seconds after `at` the input changes are part of what caused a failure.
    """

    at: float | None
    text: str
    may_hide_a_stop_time: bool = True
    due_to_inputs: bool = False
    steps_last: float = 0.0

    @property
    def end_of_steps(self) -> float:
        return (self.at or 0.0) + self.steps_last


@dataclass(frozen=True, slots=True)
class Occurrence:
    """One time that a situation was seen.

    Attributes:
        took: How long the stop took.
        lasted: How many seconds the output stayed off.
    """

    at: float
    took: Bracket | None = None
    lasted: float = 0.0


@dataclass(slots=True)
class CheckObservations:
    """All that was observed for one check.

    Attributes:
        limit: Its time limit in seconds, if it measures a time.
        situations: The text of each situation, by its id.
        unseen: The same, of those that have not been seen.
        occurrences: By the situation's id.
        count: How often it was seen to hold or to fail.
        measured, worst_at: The longest time that was measured, and when.
        figures: Other worst values, in mm.
    """

    limit: float | None = None
    situations: dict[str, str] = field(default_factory=dict)
    unseen: dict[str, str] = field(default_factory=dict)
    occurrences: dict[str, list[Occurrence]] = field(default_factory=dict)
    count: int = 0
    failures: list[Remark] = field(default_factory=list)
    doubts: list[Remark] = field(default_factory=list)
    measured: Bracket | None = None
    worst_at: float | None = None
    figures: dict[str, float] = field(default_factory=dict)

    def result(self, check: str, steps_to: StepsTo) -> Check:
        passed = Check(check, "pass", rounded(self.measured), self.limit, "", self.count, self.figures)
        passed = replace(passed, at=_rounded_time(self.worst_at))
        if self.failures:
            return self._as_failed(passed, steps_to)
        if self.doubts:
            return replace(passed, verdict="inconclusive", reason=self.doubts[0].text)
        if self.unseen or not self.count:
            unseen = tuple(self.unseen.values())
            return replace(passed, verdict="inconclusive", reason=never_seen(unseen), unseen=unseen)
        return passed

    def _as_failed(self, check: Check, steps_to: StepsTo) -> Check:
        """Report the failure that takes the fewest steps to reproduce."""
        candidates = [(tuple(steps_to(each.end_of_steps)), each) for each in self.failures[:_MOST_FAILURES_COMPARED]]
        steps, failure = min(candidates, key=lambda candidate: (len(candidate[0]), candidate[1].at))
        violation = failure.text
        if len(self.failures) > 1:
            violation += f" (and {len(self.failures) - 1} more)"
        reason = violation
        if steps:
            reason += f". To see it: {' '.join(steps).removesuffix('.')}"
        at = _rounded_time(failure.at)
        return replace(check, verdict="fail", reason=reason, violation=violation, at=at, sequence=steps)


def rounded(took: Bracket | None) -> tuple[float, float] | None:
    """To microseconds, for a result. A time with no upper end has no value there."""
    if took is None or not math.isfinite(took.high):
        return None
    return round(took.low, 6), round(took.high, 6)


def _rounded_time(at: float | None) -> float | None:
    return None if at is None else round(at, 6)


class Observations:
    """The observations of all checks of one trace, in `by_check`."""

    def __init__(self, repeated: Collection[Window] = (), criteria: Collection[Criterion] = ()) -> None:
        """A doubt in one of the `repeated` windows does not count, because that part of the test was done again.
        A failure there does count. `criteria` are those that the rule lists.
        """
        self.by_check: dict[str, CheckObservations] = {}
        self.steps_to: StepsTo = lambda at: ()
        self._repeated = repeated
        self._criteria = criteria

    def __contains__(self, check: str) -> bool:
        return check in self.by_check

    def declare(self, check: str, situations: Mapping[str, str] | None = None, *, limit: float | None = None) -> None:
        """Add the check if it is new, and these situations: their texts by their ids."""
        observed = self.by_check.setdefault(check, CheckObservations())
        observed.limit = observed.limit or limit
        for situation, text in (situations or {}).items():
            observed.situations[situation] = text
            observed.unseen[situation] = text
            observed.occurrences[situation] = []

    # A procedure's own code uses the next four methods. It can report only what its rule lists.

    def saw(self, situation: Situation | Expectation, occurrence: Occurrence) -> None:
        self.add_occurrence(situation.check, [situation.id], occurrence)

    def report(
        self, criterion: Criterion, at: float | None, reason: str, *, check: str = "", due_to_inputs: bool = False
    ) -> None:
        """Note that the criterion applies. `check` chooses among its checks, if it has several."""
        if criterion not in self._criteria:
            raise RuleError(f"the rule does not list the criterion '{criterion.text}'")
        check = check or criterion.checks[0]
        require_declared(check, criterion.checks, "check", "the criterion")
        if criterion.verdict == "fail":
            self.add_failure(check, at or 0.0, reason)
        else:
            self.add_doubt(check, at, reason, due_to_inputs=due_to_inputs)

    def report_gap(self, check: str, at: float, gap: Window, *, suspected: str = "") -> None:
        """Note a gap that could hide a violation, or that could hide the excuse for a `suspected` one."""
        self.add_doubt(check, at, f"{suspected}, but there are {gap_text(gap)}" if suspected else gap_text(gap))

    def add_figure(self, check: str, name: str, millimetres: float) -> None:
        figures = self.by_check[check].figures
        figures[name] = round(max(figures.get(name, 0.0), millimetres), 3)

    # The judge uses the rest.

    def add_occurrence(self, check: str, situations: Iterable[str], occurrence: Occurrence) -> None:
        """Note one time that the check held, and the situations that this shows."""
        observed = self.by_check[check]
        observed.count += 1
        for situation in situations:
            observed.occurrences[situation].append(occurrence)
            observed.unseen.pop(situation, None)

    def add_failure(self, check: str, at: float, reason: str, steps_last: float = 0.0) -> None:
        self.by_check[check].failures.append(Remark(at, reason, steps_last=steps_last))
        self.by_check[check].count += 1

    def add_doubt(
        self,
        check: str,
        at: float | None,
        reason: str,
        *,
        may_hide_a_stop_time: bool = True,
        due_to_inputs: bool = False,
    ) -> None:
        if not self._was_repeated(at):
            self.by_check[check].doubts.append(Remark(at, reason, may_hide_a_stop_time, due_to_inputs))

    def add_time(self, check: str, took: Bracket, at: float) -> None:
        """Keep the worst response time."""
        observed = self.by_check[check]
        took = Bracket(max(took.low, 0.0), max(took.high, 0.0))
        is_set_aside = self._was_repeated(at) or self._is_cut_off(took)
        if is_set_aside and took.low <= (observed.limit or 0.0) + EPSILON:
            return
        worst = observed.measured or took
        if took.high >= worst.high:
            observed.worst_at = at
        observed.measured = Bracket(max(worst.low, took.low), max(worst.high, took.high))

    def is_within(self, check: str, took: Bracket, limit: float, at: float, what: str) -> bool | None:
        """Whether the whole bracket is within the limit. If it spans the limit, note a doubt and return None."""
        if took.high <= limit + EPSILON:
            return True
        if took.low > limit + EPSILON:
            return False
        if self._is_cut_off(took):
            return None
        if math.isinf(took.high):
            self.add_doubt(check, at, f"at {at:.3f} s {what} had not come when the trace ended. Record for longer")
        else:
            shown = Bracket(max(took.low, 0.0), took.high)
            reason = f"at {at:.3f} s {what} took {shown}, which spans the limit. Sample faster, or lower update_time"
            self.add_doubt(check, at, reason, may_hide_a_stop_time=False)
        return None

    def may_lack_a_stop_time(self, checks: Collection[str]) -> bool:
        return any(doubt.may_hide_a_stop_time for observed in self._of(checks) for doubt in observed.doubts)

    def any_was_seen(self, checks: Collection[str]) -> bool:
        return any(observed.count for observed in self._of(checks))

    def worst_time(self, checks: Collection[str]) -> Bracket | None:
        times = [observed.measured for observed in self._of(checks) if observed.measured]
        if not times:
            return None
        return Bracket(max(time.low for time in times), max(time.high for time in times))

    def result(self, check: str) -> Check:
        return self.by_check[check].result(check, self.steps_to)

    def _of(self, checks: Collection[str]) -> list[CheckObservations]:
        return [self.by_check[check] for check in checks if check in self.by_check]

    def _is_cut_off(self, took: Bracket) -> bool:
        return math.isinf(took.high) and AFTER_THE_END in self._repeated

    def _was_repeated(self, at: float | None) -> bool:
        return at is not None and any(start <= at <= end for start, end in self._repeated)
