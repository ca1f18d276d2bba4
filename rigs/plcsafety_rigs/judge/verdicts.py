"""From a judge's checks to a test's: aborted runs, waivers and checklists."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from plcsafety.checks import STOPS, Check


def cut_short(checks: Iterable[Check], reason: str) -> list[Check]:
    """What was seen to fail has failed. Nothing else is settled by a run that did not finish."""
    return [check.set_aside("inconclusive", reason) for check in checks]


def _waived(check: Check, reason: str) -> Check:
    if check.id in STOPS and check.verdict == "inconclusive":
        return replace(
            check, reason=f"the stop itself cannot be waived: {check.reason.replace(', or waive the check', '')}"
        )
    return check if check.id in STOPS else check.set_aside("waived", reason)


def waived(checks: Iterable[Check], waivers: Mapping[str, str]) -> list[Check]:
    """A waived check still fails if it was seen to fail. With all waived, nothing was tested."""
    judged = [_waived(check, waivers[check.id]) if check.id in waivers else check for check in checks]
    if all(check.verdict == "waived" for check in judged):  # or a checklist's "yes" alone would pass the test
        judged.append(Check("run", "inconclusive", reason="no check is left that is not waived. Provoke at least one"))
    return judged


def checklist(steps: Sequence[str], answers: Sequence[bool | None]) -> list[Check]:
    return [
        Check(f"checklist-{number}", "inconclusive", reason=f"{step}: not answered. Use --answer {number}=yes or no")
        if answer is None
        else Check(
            f"checklist-{number}", "pass" if answer else "fail", reason=f"{step}: {'yes' if answer else 'no'}", count=1
        )
        for number, (step, answer) in enumerate(zip(steps, answers, strict=True), 1)
    ]
