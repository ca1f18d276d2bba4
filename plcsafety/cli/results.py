"""What `test` and `judge` share: checklist answers, and showing a run."""

import re
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING

import typer

from plcsafety.cli.output import Verdict, print_findings, print_table, printable, say
from plcsafety.errors import InputError

if TYPE_CHECKING:
    from plcsafety.checks import Check
    from plcsafety.project.project import Project
    from plcsafety.runs.imported import Answers
    from plcsafety.runs.results import Run


def checklist_answers(project: "Project", tests: Sequence[str], given: Sequence[str]) -> "Answers":
    """From --answer, and for the rest from whoever is at the terminal."""
    listed = [name for name in tests if name in project.tests and project.tests[name].checklist]
    answers: dict[tuple[str, int], bool] = {}
    for text in given:
        match = re.fullmatch(r"(?:(.+):)?(\d{1,4})=(yes|no)", text.strip(), re.IGNORECASE)
        test = match and (match[1] or (listed[0] if len(listed) == 1 else None))
        if not match or not test or test not in listed or not 1 <= int(match[2]) <= len(project.tests[test].checklist):
            raise InputError(
                f"--answer '{text}' fits no checklist step. Write it like 1=yes, or TEST:1=no among several."
            )
        answers[test, int(match[2])] = match[3].lower() == "yes"

    def answer(test: str, number: int, step: str) -> bool | None:
        if (test, number) not in answers and sys.stdin.isatty():
            return confirm(f"{test}, step {number}: {step}", default=None)
        return answers.get((test, number))

    return answer


def confirm(question: str, default: bool | None) -> bool:
    try:
        return typer.confirm(printable(question), default=default, err=True)
    except typer.Abort:
        raise InputError("cancelled; nothing was done.") from None


def show_checks(checks: "Sequence[Check]") -> None:
    rows = [[c.id, Verdict(c.verdict), c.count or "", c.shown_measured, c.shown_limit] for c in checks]
    print_table(["Check", "Verdict", "Seen", "Worst case", "Limit"], rows)
    by_remark: dict[str, list[str]] = {}
    for check in checks:
        if check.remark:
            by_remark.setdefault("waived: " * (check.verdict == "waived") + check.remark, []).append(check.id)
    for remark, names in by_remark.items():
        say(f"  {', '.join(names) if len(names) <= 3 else f'{len(names)} checks'}: {remark}")


def show_run(run: "Run", *, notes: bool = False) -> None:
    from plcsafety.checks import slowest_stop
    from plcsafety.cli.grid import show_grid
    from plcsafety.project.quantities import show_duration

    for result in run.tests:
        record = f"record {result.record}" if result.record else "not recorded"
        resolution = f", sampled to {show_duration(result.resolution)}" if result.resolution else ""
        say(f"{result.id}: ", Verdict(result.verdict), f" ({result.evidence}, {record}{resolution})")
        show_checks(result.checks)
        for declared in result.declared:
            say(f"  {declared.beside(slowest_stop(result.checks))}")
        show_grid(result.cells)
        say()
    print_findings(finding for finding in run.findings if notes or finding.severity != "note")
    simulated = any(result.evidence == "simulated" for result in run.tests)
    say("Verdict: ", Verdict(run.verdict), " (simulated: no evidence for a real machine)" * simulated)
