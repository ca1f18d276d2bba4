"""A growing trace turned into the state of each step.

What a gap hid counts for nothing, as after a pause. A doubt that lies in the operator's timing, or in one slow sample,
is set aside once its step has been done again. Any other doubt stands, and so does every failure.
"""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from plcsafety.checks import Check
from plcsafety.project.tests import Test
from plcsafety.project.vocabulary import response_time
from plcsafety.trace import Trace
from plcsafety_rigs.guided.attempts import Change, attempts, changes_of, mistiming, stood_still
from plcsafety_rigs.guided.progress import GuidedProgress, StepProgress
from plcsafety_rigs.guided.steps import Step, rounded
from plcsafety_rigs.judge.evaluation import Judgement
from plcsafety_rigs.judge.observations import Occurrence, Remark
from plcsafety_rigs.judge.pulses import digital_lines
from plcsafety_rigs.judge.timeline import Gaps, Line, Window
from plcsafety_rigs.procedure import Procedure

_INSTANT = 1e-6
_NEARLY = 0.9  # of a wait
_LOST = "Samples were lost just then."
_COARSE = 3  # times the narrowest bracket of its signal


class Guide:
    """`margin` is how long the machine may take over an answer, and `beat` over its quickest."""

    def __init__(self, test: Test, procedure: Procedure, lag: float) -> None:
        self._test, self._procedure, self._lag = test, procedure, lag
        self._response = response_time(test)
        answers = ("response_time", "stop_time", *procedure.vocabulary.limit_of.values())
        self.margin: float = 1.25 * max(test.limits.get(name, 0.0) for name in answers) + 2 * lag
        self.beat = 1.25 * self._response + 2 * lag
        self.longest_wait = max(v for name, v in test.limits.items() if procedure.vocabulary.limits[name] == "duration")
        self._steps: list[Step] = []
        self._situations: list[list[tuple[str, str]]] = []
        self._voided: list[float] = []
        self._hints: dict[int, tuple[float, str]] = {}
        self._told_until: float | None = None
        self._current: int | None = None
        self._lines: Mapping[str, Line] = {}
        self._changes: list[Change] = []
        self._gaps = Gaps([])

    def standing(self, trace: Trace, chosen: int | None = None) -> GuidedProgress:
        """`chosen` is the number of the step that the operator wants to do next."""
        self._lines = digital_lines(trace, self._test)
        self._changes = changes_of(self._lines, self._procedure.vocabulary.inputs)
        self._gaps = Gaps([gap for channel in trace.channels.values() for gap in channel.gaps])
        judgement = self._hear(trace)
        if self._told_until is None:
            self._told_until = trace.end
            self._list_steps(judgement)
        if repeated := list(self._repeated(judgement)):
            self._voided += repeated
            judgement = self._hear(trace)
        stages = [self._by_sightings(number, judgement, trace.end) for number in range(len(self._steps))]
        for stage in self._remarked(judgement, trace.end):
            stages[stage.number - 1] = stage
        stages = self._with_hints(stages, trace.end)
        unsettled = [stage for stage in stages if not stage.is_settled]
        current = next((stage for stage in unsettled if stage.number == chosen), next(iter(unsettled), None))
        self._current = current.number - 1 if current else None
        return GuidedProgress(
            stages, [_held_to(check, stages) for check in judgement.checks], current, tuple(self._voided)
        )

    def _hear(self, trace: Trace) -> Judgement:
        excused: list[Window] = [(start - self.margin, end + self.margin) for start, end in self._gaps]
        excused += ((at - _INSTANT, at + _INSTANT) for at in self._voided)
        return self._procedure.evaluate(trace, self._test, excused)

    def _list_steps(self, judgement: Judgement) -> None:
        """Those that show something that this test needs, and then whatever situation has no step of its own."""
        assert self._procedure.steps
        entries = {check: entry for check, entry in judgement.observed.items() if check not in self._test.waive}
        needed = {check: entry.situations for check, entry in entries.items()}
        for step in self._procedure.steps(self._test):
            shown = [(check, id) for check, wanted in step.shows for id in needed.get(check, ()) if wanted in ("", id)]
            if shown:
                self._steps.append(step)
                self._situations.append(shown)
        listed = {situation for shown in self._situations for situation in shown}
        for situation in ((check, words) for check in needed for words in needed[check]):
            if situation not in listed:
                self._steps.append(Step(f"Bring about {needed[situation[0]][situation[1]]}.", [situation]))
                self._situations.append([situation])

    def _sightings(self, index: int, judgement: Judgement, checks: Collection[str] = ()) -> list[Sequence[Occurrence]]:
        return [
            judgement.observed[c].occurrences[words]
            for c, words in self._situations[index]
            if c in checks or not checks
        ]

    def _by_sightings(self, index: int, judgement: Judgement, end: float) -> StepProgress:
        step, each = self._steps[index], self._sightings(index, judgement)
        if not all(each):
            return StepProgress(index + 1, step)
        every = [sighting for sightings in each for sighting in sightings]
        if unfinished := self._short_wait(index, [s for s in every if s.lasted], end) or self._slow_hand(index):
            return unfinished
        took = max((s.took for s in every if s.took), key=lambda took: took.high, default=None)
        remarks = [f"Stopped in {1000 * max(took.high, 0):.0f} ms at most."] if took else []
        remarks += [f"Stayed off for {rounded(step.wait)}."] if step.wait and any(s.lasted for s in every) else []
        measured = (round(max(took.low, 0.0), 6), round(max(took.high, 0.0), 6)) if took else None
        return StepProgress(
            index + 1, step, "seen", " ".join(remarks), measured, max(sightings[0].at for sightings in each)
        )

    def _short_wait(self, index: int, holds: Sequence[Occurrence], end: float) -> StepProgress | None:
        """A wait that the operator cut short is the judge's minimum. One that ended unseen may have hidden a start."""
        step = self._steps[index]
        if not holds or max(hold.lasted for hold in holds) >= _NEARLY * step.wait - 2 * self._lag:
            return None
        last, slack = max(holds, key=lambda hold: hold.at), self._response + self._lag
        if last.at + last.lasted >= end - slack:
            return StepProgress(index + 1, step, remark="Wait, and change nothing.")
        if any(self._gaps.within(hold.at + hold.lasted - slack, hold.at + hold.lasted + slack) for hold in holds):
            return StepProgress(index + 1, step, "again", "The samples broke off during the wait.", at=last.at)
        longest = max(holds, key=lambda hold: hold.lasted)
        remark = f"Too quick: the wait was {rounded(longest.lasted)}, and should be {rounded(step.wait)}."
        return StepProgress(index + 1, step, "again", remark, at=longest.at, is_advice=True)

    def _slow_hand(self, index: int) -> StepProgress | None:
        step = self._steps[index]
        whole = [attempt for attempt in attempts(step, self._changes) if attempt.is_whole] if step.is_brisk else []
        slips = [slip for attempt in whole if (slip := mistiming(attempt, self._procedure.prompts))]
        if not slips or len(slips) < len(whole):
            return None
        return StepProgress(index + 1, step, "again", max(slips)[1], at=max(slips)[0], is_advice=True)

    def _tried(self, checks: Collection[str], at: float) -> int | None:
        """Of these checks' steps, the one that the inputs had followed most lately and furthest."""
        recent = [change for change in self._changes if change.at <= at + _INSTANT][-12:]

        def likeness(index: int) -> tuple[float, int]:
            return max(((a.times[-1], len(a.times)) for a in attempts(self._steps[index], recent)), default=(-1.0, 0))

        own = [index for index, shown in enumerate(self._situations) if any(check in checks for check, _ in shown)]
        return max(own, key=likeness, default=None)

    def _follows_a_gap(self, at: float) -> bool:
        """So closely that a timer may have begun in it."""
        return self._gaps.within(at - self.longest_wait - self.margin, at) is not None

    def _can_be_repeated(self, doubt: Remark) -> bool:
        if doubt.at is None or doubt.due_to_inputs or doubt.may_hide_a_stop_time:
            return doubt.due_to_inputs
        # A time that spans the limit is the machine's own, unless a sample came late just then.
        if self._follows_a_gap(doubt.at):
            return True
        for line in self._lines.values():
            widths = {edge: edge.high - edge.low for edge in line.edges}
            coarse = max(_COARSE * min(widths.values(), default=0.0), self._response / 5)
            near = (edge for edge in widths if doubt.at - _INSTANT <= edge.high and edge.low <= doubt.at + self.margin)
            if any(widths[edge] > coarse for edge in near):
                return True
        return False

    def _doubts(self, judgement: Judgement) -> Iterator[tuple[Remark, Collection[str], int | None]]:
        """Those of one instant as one: the gravest, its checks, and the step that was being tried."""
        by_time: dict[float | None, dict[str, Remark]] = {}
        for check, entry in judgement.observed.items():
            for doubt in entry.doubts:
                known = by_time.setdefault(doubt.at, {}).get(check)
                by_time[doubt.at][check] = doubt if known is None or known.due_to_inputs else known
        for at, doubts in by_time.items():
            gravest = min(doubts.values(), key=self._can_be_repeated)
            yield gravest, doubts.keys(), self._tried(doubts.keys(), math.inf if at is None else at)

    def _repeated(self, judgement: Judgement) -> Iterator[float]:
        """The times of the doubts that are lifted."""
        for doubt, checks, index in self._doubts(judgement):
            if (at := doubt.at) is not None and self._can_be_repeated(doubt):
                each = [] if index is None else self._sightings(index, judgement, checks)
                is_shown_since = all(any(seen.at > at + self._response for seen in sightings) for sightings in each)
                if is_shown_since or (doubt.due_to_inputs and self._follows_a_gap(at) and not all(each)):
                    yield at

    def _remarked(self, judgement: Judgement, end: float) -> Iterator[StepProgress]:
        """The gravest comes last."""
        standing = []
        for doubt, _, index in self._doubts(judgement):
            if index is None or (doubt.at is not None and doubt.at > end - self.margin):  # its answer may be on its way
                continue
            step = self._steps[index]
            if doubt.at is not None and self._can_be_repeated(doubt):
                remark = _LOST if self._follows_a_gap(doubt.at) else "It came too close to a limit to be judged."
                yield StepProgress(index + 1, step, "again", remark, at=doubt.at)
            else:
                standing.append(StepProgress(index + 1, step, "unsure", _sentence(doubt.text), at=doubt.at))
        yield from standing
        for check, entry in judgement.observed.items():
            for failure in reversed(entry.failures[:200]):
                if (index := self._tried([check], failure.at or 0.0)) is not None:
                    yield StepProgress(index + 1, self._steps[index], "failed", _sentence(failure.text), at=failure.at)

    def _with_hints(self, stages: Sequence[StepProgress], end: float) -> list[StepProgress]:
        """The step at hand is told of a slip at once. Another is only if all its moves came, and ticked nothing off."""
        assert self._told_until is not None
        self._told_until = max([self._told_until, *(s.at for s in stages if s.is_settled and s.at is not None)])
        fresh = [change for change in self._changes if change.at > self._told_until]
        outputs = [self._lines[role] for role in self._procedure.running(self._test) if role in self._lines]
        prompts, slips = self._procedure.prompts, []
        # What may as well be meant: any step that was kept in time, and an open one that is still under way.
        sound = [
            each
            for stage in stages
            for each in attempts(stage.step, fresh)
            if not mistiming(each, prompts) or not (each.is_whole or stage.is_settled)
        ]
        for index in (stage.number - 1 for stage in stages if stage.state == "open" and not stage.remark):
            step = self._steps[index]
            for attempt in attempts(step, fresh):
                is_over = attempt.is_whole and attempt.times[-1] < end - 2 * self.margin
                if is_over or index == self._current:
                    is_another = any(each.times[: len(attempt.times)] == attempt.times for each in sound)
                    slip = None if is_another and index != self._current else mistiming(attempt, prompts)
                    slip = slip or (stood_still(attempt, outputs) if is_over and step.from_running else None)
                    is_lost = is_over and self._gaps.within(attempt.times[0], attempt.times[-1] + self.margin)
                    slip = slip or ((attempt.times[-1], _LOST) if is_lost else None)
                    slips += [(index == self._current, len(attempt.times), index, slip)] if slip else []
        if slips:
            *_, index, slip = max(slips)
            self._hints[index] = slip
            self._told_until = max(change.at for change in fresh)
        return [
            replace(stage, state="again", at=hint[0], remark=hint[1])
            if stage.state == "open" and not stage.remark and (hint := self._hints.get(stage.number - 1))
            else stage
            for stage in stages
        ]


def _held_to(check: Check, stages: Sequence[StepProgress]) -> Check:
    """The judge may be content before a step is done. One that is only advised leaves its remark on a pass."""
    owed = [s for s in stages if not s.is_settled and s.remark and check.id in dict(s.step.shows)]
    if check.verdict != "pass" or not owed:
        return check
    stage = min(owed, key=lambda stage: stage.is_advice)
    if stage.is_advice:
        return replace(check, reason=f"step {stage.number} was not done as asked. {stage.remark[:-1]}")
    return replace(check, verdict="inconclusive", reason=f"step {stage.number} was not finished")


def _sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}." if text.startswith("at ") else f"{text}."
