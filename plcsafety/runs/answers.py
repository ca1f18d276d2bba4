"""Turns the answers to a test's manual checklist into checks."""

from collections.abc import Callable

from plcsafety.checks import Check
from plcsafety.project.project import Project
from plcsafety_rigs.judge.verdicts import checklist

# Takes the test's name, the step's number from 1, and its text. None means "not answered".
Answers = Callable[[str, int, str], bool | None]


def checklist_checks(project: Project, test: str, answers: Answers | None) -> list[Check]:
    """Ask `answers` about each step of the test's checklist, and return one check for each."""
    steps = project.tests[test].checklist
    given = [answers(test, number, step) if answers else None for number, step in enumerate(steps, 1)]
    return checklist(steps, given)
