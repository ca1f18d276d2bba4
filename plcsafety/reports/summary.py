"""The report's first page: is the machine fit, is every function met, is every test current, and what is open?"""

from collections.abc import Iterator, Sequence

from plcsafety.language.translation import _, translate_text
from plcsafety.records.validity.schedule import CURRENT, Schedule
from plcsafety.reliability.bands import show_figure
from plcsafety.reliability.results import Assessment
from plcsafety.reports.changes import untested_changes
from plcsafety.reports.document import (
    Block,
    Paragraph,
    SectionHeading,
    SignatureLines,
    SummaryAnswers,
    TableRow,
    Text,
    label_table,
    status_mark,
    table,
    titled,
)
from plcsafety.reports.report_data import ReportData

_MAX_OPEN_ITEMS = 8  # on the first page; the others are listed under Findings
OpenItem = tuple[str, str]  # its subject, and what is open
AnswerWithDetail = tuple[Text, str]


def summary(data: ReportData) -> Iterator[Block]:
    items = list(open_items(data))
    yield SummaryAnswers(
        [
            (_("Is the machine fit?"), *_is_machine_fit(data)),
            (_("Is every function met?"), *_is_every_function_met(data.assessment)),
            (_("Is every test current?"), *_is_every_test_current(data.schedule)),
            (_("What is open?"), *_what_is_open(len(items))),
        ]
    )
    if data.schedule:
        yield from _open_tests_notice(data.schedule)
    if items:
        yield SectionHeading(_("Open items"), 2)
        yield label_table(items[:_MAX_OPEN_ITEMS])
    if len(items) > _MAX_OPEN_ITEMS:
        yield Paragraph(_("{count} more are listed under Findings.", count=len(items) - _MAX_OPEN_ITEMS), "small")
    yield from _signatures()
    yield from _function_overview(data.assessment)
    if data.schedule and data.schedule.tests:
        yield from _test_overview(data.schedule)


def _is_machine_fit(data: ReportData) -> AnswerWithDetail:
    # A function that is not met on a simulator says nothing against the real machine.
    is_not_met = data.verdict == "not-met" and not data.assessment.simulated
    if data.verdict == "failed" or is_not_met:
        return status_mark("no", _("No")), _("a function is not met, or a test has failed")
    if _is_shown_to_be_fit(data):
        return status_mark("yes", _("Yes")), _("as far as these functions and tests go")
    detail = _("the evidence is simulated") if data.simulated else _("see what is open")
    return status_mark("unknown", _("Cannot tell")), detail


def _is_shown_to_be_fit(data: ReportData) -> bool:
    """Yes needs real evidence for every function, on the machine as it is today, with no remark on any of it."""
    if data.verdict != "met" or data.simulated:
        return False
    if _functions_without_test(data) or untested_changes(data):
        return False
    if data.schedule is None or data.schedule.verdict != "ok":
        return False
    # The reason of a current test is a waiver, or a warning about its stop times.
    return not any(test.reason for test in data.schedule.tests)


def _is_every_function_met(assessment: Assessment) -> AnswerWithDetail:
    answers = {"met": _("Yes"), "not-met": _("No"), "unknown": _("Cannot tell")}
    met = sum(function.verdict == "met" for function in assessment.functions)
    basis = f"on {assessment.basis_in_words}" if assessment.simulated else assessment.basis_in_words
    detail = _("{count} of {total}, {basis}", count=met, total=len(assessment.functions), basis=translate_text(basis))
    return status_mark(assessment.verdict, answers[assessment.verdict]), detail


def _is_every_test_current(schedule: Schedule | None) -> AnswerWithDetail:
    if schedule is None:
        return status_mark("unknown", _("Cannot tell")), _("the log is altered")
    if not schedule.tests:
        return status_mark("unknown", _("Cannot tell")), _("no test is defined")
    current = sum(test.status in CURRENT for test in schedule.tests)
    total = len(schedule.tests)
    answer = status_mark("yes", _("Yes")) if current == total else status_mark("no", _("No"))
    return answer, _("{count} of {total}, on the real machine", count=current, total=total)


def _what_is_open(count: int) -> AnswerWithDetail:
    if count == 0:
        return status_mark("ok", _("Nothing")), ""
    items = _("1 item") if count == 1 else _("{count} items", count=count)
    return status_mark("warning", items), _("listed below")


def open_items(data: ReportData) -> Iterator[OpenItem]:
    """Yield what must be settled before the report is signed, the most serious first."""
    if problem := data.verification.problem:
        yield _("The log"), f"{translate_text(problem)} {_('No test result is shown.')}"
    yield from _open_in_assessment(data.assessment)
    if data.schedule is None:
        return
    yield from _open_in_tests(data.schedule)
    if changed := untested_changes(data):
        yield _("Changes"), _("Since the last real run: {changes}.", changes=_short_list(changed, 6))
    yield from _open_in_replacements(data.schedule)
    if untested := _functions_without_test(data):
        yield _short_list(untested, 12), _("The project has no test for this.")
    warnings = [each for each in data.assessment.findings if each.severity == "warning" and not each.doubt]
    if warnings:
        yield _("Findings"), _("{count} warning(s) are listed under Findings.", count=len(warnings))


def further_open_items(data: ReportData) -> list[OpenItem]:
    """Return the open items that do not fit on the first page."""
    return list(open_items(data))[_MAX_OPEN_ITEMS:]


def _open_in_assessment(assessment: Assessment) -> Iterator[OpenItem]:
    for finding in assessment.findings:
        if finding.severity == "error" or finding.doubt:
            yield finding.subject, translate_text(finding.message)
    for function in assessment.functions:
        is_explained_by_error = any(finding.severity == "error" for finding in function.findings)
        if function.verdict == "not-met" and not is_explained_by_error:
            missed = _("It does not reach {level}.", level=translate_text(function.required))
            yield function.id, " ".join([missed, *map(translate_text, function.advice()[:2])])


def _open_in_tests(schedule: Schedule) -> Iterator[OpenItem]:
    for test in schedule.tests:
        if test.status == "overdue":
            yield test.id, _("Its proof test was due on {date}.", date=test.due)
        if test.status == "due-soon":
            yield test.id, _("Its proof test is due on {date}.", date=test.due)
        if reason := translate_text(test.reason):
            # A reason can begin with the id of a check or the key of a limit, which keeps its case.
            if test.status not in CURRENT and "_" not in reason.split()[0]:
                reason = reason[0].upper() + reason[1:]
            yield test.id, f"{reason}."


def _open_in_replacements(schedule: Schedule) -> Iterator[OpenItem]:
    for each in schedule.dated:
        if schedule.status_of(each) in ("overdue", "due-soon"):
            life = translate_text(each.reason)
            yield each.part, _("Its {life} ends on {date}. Replace it.", life=life, date=each.due)
    without_date = [each.part for each in schedule.dated if not each.due]
    if without_date:
        yield _short_list(without_date, 12), _("Without 'installed', no end of life is known.")


def _functions_without_test(data: ReportData) -> list[str]:
    tested = {function for test in data.project.tests.values() for function in test.functions}
    return [function for function in data.project.functions if function not in tested]


def _short_list(names: Sequence[str], at_most: int) -> str:
    text = ", ".join(names[:at_most])
    return f"{text}, ..." if len(names) > at_most else text


def _open_tests_notice(schedule: Schedule) -> Iterator[Block]:
    not_current = [test.id for test in schedule.tests if test.status not in CURRENT]
    if not_current:
        notice = _(
            "Tests are open: {names}. Until they pass, this report does not show that the machine is safe.",
            names=_short_list(not_current, _MAX_OPEN_ITEMS),
        )
        yield Paragraph(notice)


def _signatures() -> Iterator[Block]:
    disclaimer = _(
        "plcsafety supports an engineer's verification. It is not a certified tool and performs no safety "
        "function. Each time is given as a range: the true time lies between the two figures."
    )
    yield SectionHeading(_("Signatures"), 2)
    yield Paragraph(disclaimer, "small")
    yield SignatureLines([_("Tested by"), _("Verified by"), _("Accepted by")])


def _function_overview(assessment: Assessment) -> Iterator[Block]:
    rows: list[TableRow] = [
        [
            titled(result.id, result.function.name),
            translate_text(result.required),
            f"{result.measure} {translate_text(show_figure(result.figure))}",
            translate_text(result.level),
            status_mark(result.verdict),
        ]
        for result in assessment.functions
    ]
    yield SectionHeading(_("Safety functions"), 2)
    yield table({_("Function"): 2.6, _("Required"): 1.2, _("Figure"): 1.6, _("Reached"): 1.3, _("Verdict"): 1.1}, rows)


def _test_overview(schedule: Schedule) -> Iterator[Block]:
    rows: list[TableRow] = [
        [test.id, test.function, str(test.last or _("none")), str(test.due or _("now")), status_mark(test.status)]
        for test in schedule.tests
    ]
    yield SectionHeading(_("Proof tests"), 2)
    yield table({_("Test"): 2.6, _("Function"): 1.2, _("Last real run"): 1.6, _("Due"): 1.3, _("Status"): 1.4}, rows)
