"""Decides whether a step is ticked off: all its situations were seen, and its wait and its times were kept."""

from collections.abc import Sequence

from plcsafety_rigs.guided.attempts import RecordedSignals, attempts_at, timing_mistake
from plcsafety_rigs.guided.progress import StepProgress
from plcsafety_rigs.guided.step_list import ListedStep
from plcsafety_rigs.guided.steps import rounded
from plcsafety_rigs.guided.timing import Timing
from plcsafety_rigs.judge.evaluation import Judgement
from plcsafety_rigs.judge.observations import Occurrence
from plcsafety_rigs.rules.spec import Prompts

_ENOUGH_OF_A_WAIT = 0.9  # an operator has no stopwatch


def progress_of_step(
    listed: ListedStep, judgement: Judgement, signals: RecordedSignals, timing: Timing, prompts: Prompts
) -> StepProgress:
    """The step's progress by what was seen. Doubts and failures are not considered here."""
    by_situation = listed.occurrences(judgement)
    if not all(by_situation):
        return StepProgress(listed.number, listed.step)
    times_seen = min(map(len, by_situation), default=listed.step.times)
    if times_seen < listed.step.times:
        return StepProgress(listed.number, listed.step, remark=f"So far: {times_seen} of {listed.step.times}.")
    occurrences = [occurrence for of_situation in by_situation for occurrence in of_situation]
    waits = [occurrence for occurrence in occurrences if occurrence.lasted]
    if unfinished := _if_wait_too_short(listed, waits, signals, timing) or _if_never_in_time(listed, signals, prompts):
        return unfinished

    remarks = []
    measured = None
    if stop_times := [occurrence.took for occurrence in occurrences if occurrence.took]:
        slowest = max(stop_times, key=lambda took: took.high)
        remarks.append(f"Stopped in {1000 * max(slowest.high, 0):.0f} ms at most.")
        measured = (round(max(slowest.low, 0.0), 6), round(max(slowest.high, 0.0), 6))
    if listed.step.wait and waits:
        remarks.append(f"Stayed off for {rounded(listed.step.wait)}.")
    all_seen_at = max(of_situation[0].at for of_situation in by_situation)
    return StepProgress(listed.number, listed.step, "seen", " ".join(remarks), measured, all_seen_at)


def _if_wait_too_short(
    listed: ListedStep, waits: Sequence[Occurrence], signals: RecordedSignals, timing: Timing
) -> StepProgress | None:
    if not waits:
        return None
    step = listed.step
    longest = max(waits, key=lambda wait: wait.lasted)
    if longest.lasted >= _ENOUGH_OF_A_WAIT * step.wait - 2 * timing.lag:
        return None

    tolerance = timing.response_time + timing.lag
    last = max(waits, key=lambda wait: wait.at)
    is_still_waiting = last.at + last.lasted >= signals.end - tolerance
    if is_still_waiting:
        return StepProgress(listed.number, step, remark="Wait, and change nothing.")

    # A gap at the end of a wait may hide a start of the machine, so the step must be done again.
    ends = [wait.at + wait.lasted for wait in waits]
    if any(signals.gaps.within(end - tolerance, end + tolerance) for end in ends):
        return StepProgress(listed.number, step, "again", "The samples broke off during the wait.", at=last.at)

    # The operator cut the wait short. It was long enough for the judge, so the repeat is only advised.
    remark = f"Too quick: the wait was {rounded(longest.lasted)}, and should be {rounded(step.wait)}."
    return StepProgress(listed.number, step, "again", remark, at=longest.at, is_advice=True)


def _if_never_in_time(listed: ListedStep, signals: RecordedSignals, prompts: Prompts) -> StepProgress | None:
    if not listed.step.must_be_in_time:
        return None
    complete = [attempt for attempt in attempts_at(listed.step, signals.changes) if attempt.is_complete]
    mistakes = [mistake for attempt in complete if (mistake := timing_mistake(attempt, prompts))]
    if not mistakes or len(mistakes) < len(complete):
        return None
    latest = max(mistakes)
    return StepProgress(listed.number, listed.step, "again", latest.text, at=latest.at, is_advice=True)
