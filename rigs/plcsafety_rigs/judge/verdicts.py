"""What changes the judge's checks afterwards: a run that did not finish, waivers, and the checklist."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from plcsafety.checks import STOPS, Check
from plcsafety_rigs.judge.messages import never_seen


def cut_short(checks: Iterable[Check], reason: str) -> list[Check]:
    """In a run that did not finish, a failure still counts. Every other check is inconclusive."""
    return [check.set_aside("inconclusive", reason) for check in checks]


def waived(checks: Iterable[Check], waivers: Mapping[str, str]) -> list[Check]:
    """Apply the test's waivers. A waived check still fails if it was seen to fail."""
    results = [_with_waiver(check, waivers[check.id]) if check.id in waivers else check for check in checks]
    # Without this, a checklist's "yes" alone would pass a test in which no signal was judged.
    if all(check.verdict == "waived" for check in results):
        results.append(Check("run", "inconclusive", reason="no check is left that is not waived. Provoke at least one"))
    return results


def _with_waiver(check: Check, waiver: str) -> Check:
    if check.id not in STOPS:
        return check.set_aside("waived", waiver)
    if check.verdict != "inconclusive":
        return check
    reason = check.reason if check.unseen is None else never_seen(check.unseen, can_be_waived=False)
    return replace(check, reason=f"the stop itself cannot be waived: {reason}")


def checklist(steps: Sequence[str], answers: Sequence[bool | None]) -> list[Check]:
    """A check for each manual step. None is a step that was not answered."""
    pairs = zip(steps, answers, strict=True)
    return [_checklist_check(number, step, answer) for number, (step, answer) in enumerate(pairs, 1)]


def _checklist_check(number: int, step: str, answer: bool | None) -> Check:
    check = f"checklist-{number}"
    if answer is None:
        return Check(check, "inconclusive", reason=f"{step}: not answered. Use --answer {number}=yes or no")
    if answer:
        return Check(check, "pass", reason=f"{step}: yes", count=1)
    return Check(check, "fail", reason=f"{step}: no", count=1)
