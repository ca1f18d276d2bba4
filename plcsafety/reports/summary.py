"""The first page: is every function met, is every test current, and what is open?"""

from collections.abc import Iterator, Sequence

from plcsafety.language.translation import _, translate_text
from plcsafety.records.validity.schedule import CURRENT
from plcsafety.reliability.bands import show_figure
from plcsafety.reports.changes import untested_changes
from plcsafety.reports.document import Answers, Block, Paragraph, SectionHeading, Signatures, Text, facts, mark, table
from plcsafety.reports.dossier import Dossier

_MOST_OPEN = 8


def titled(name: str, title: str | None) -> str:
    return f"{name}: {title}" if title else name


def _first(names: Sequence[str], most: int) -> str:
    return ", ".join(names[:most]) + ", ..." * (len(names) > most)


def _untested(dossier: Dossier) -> list[str]:
    tested = {function for test in dossier.project.tests.values() for function in test.functions}
    return [function for function in dossier.project.functions if function not in tested]


def _fitness(dossier: Dossier) -> tuple[Text, str]:
    """Yes needs real evidence for everything, and no remark on any of it."""
    schedule = dossier.schedule
    if dossier.verdict == "failed" or (dossier.verdict == "not-met" and not dossier.assessment.simulated):
        return mark("no", _("No")), _("a function is not met, or a test has failed")
    is_shown = (
        dossier.verdict == "met" and not dossier.simulated and not (_untested(dossier) or untested_changes(dossier))
    )
    if is_shown and schedule and schedule.verdict == "ok" and not any(test.reason for test in schedule.tests):
        return mark("yes", _("Yes")), _("as far as these functions and tests go")
    return mark("unknown", _("Cannot tell")), _("the evidence is simulated") if dossier.simulated else _(
        "see what is open"
    )


def open_items(dossier: Dossier) -> Iterator[tuple[str, str]]:
    """What stands between this machine and a signature, the gravest first."""
    if problem := dossier.verification.problem:
        yield _("The log"), f"{translate_text(problem)} {_('No test result is shown.')}"
    grave = [f for f in dossier.assessment.findings if f.severity == "error" or f.doubt]
    yield from ((finding.subject, translate_text(finding.message)) for finding in grave)
    for function in dossier.assessment.functions:
        if function.verdict == "not-met" and not any(f.severity == "error" for f in function.findings):
            missed = _("It does not reach {level}.", level=translate_text(function.required))
            yield function.id, " ".join([missed, *map(translate_text, function.advice()[:2])])
    if (schedule := dossier.schedule) is None:
        return
    for test in schedule.tests:
        if test.status == "overdue":
            yield test.id, _("Its proof test was due on {date}.", date=test.due)
        if test.status == "due-soon":
            yield test.id, _("Its proof test is due on {date}.", date=test.due)
        if reason := translate_text(test.reason):
            yield test.id, f"{reason[0] if test.status in CURRENT else reason[0].upper()}{reason[1:]}."
    if changed := untested_changes(dossier):
        yield _("Changes"), _("Since the last real run: {changes}.", changes=_first(changed, 6))
    for part in schedule.dated:
        if schedule.status_of(part) in ("overdue", "due-soon"):
            yield (
                part.part,
                _("Its {life} ends on {date}. Replace it.", life=translate_text(part.reason), date=part.due),
            )
    if undated := [part.part for part in schedule.dated if not part.due]:
        yield _first(undated, 12), _("Without 'installed', no end of life is known.")
    if untested := _untested(dossier):
        yield (_first(untested, 12), _("The project has no test for this."))
    if warnings := sum(f.severity == "warning" and not f.doubt for f in dossier.assessment.findings):
        yield _("Findings"), _("{count} warning(s) are listed under Findings.", count=warnings)


def _answers(dossier: Dossier, open_count: int) -> Answers:
    assessment, schedule = dossier.assessment, dossier.schedule
    met = sum(function.verdict == "met" for function in assessment.functions)
    basis = translate_text("on " * assessment.simulated + assessment.basis_in_words)
    functions = mark(
        assessment.verdict, {"met": _("Yes"), "not-met": _("No"), "unknown": _("Cannot tell")}[assessment.verdict]
    )
    if schedule and schedule.tests:
        current = sum(test.status in CURRENT for test in schedule.tests)
        tests = mark("yes", _("Yes")) if current == len(schedule.tests) else mark("no", _("No"))
        detail = _("{count} of {total}, on the real machine", count=current, total=len(schedule.tests))
    else:
        tests, detail = (
            mark("unknown", _("Cannot tell")),
            _("no test is defined") if schedule else _("the log is altered"),
        )
    items = _("{count} items", count=open_count) if open_count > 1 else _("1 item")
    still = mark("warning", items) if open_count else mark("ok", _("Nothing"))
    return Answers(
        [
            (_("Is the machine fit?"), *_fitness(dossier)),
            (
                _("Is every function met?"),
                functions,
                _("{count} of {total}, {basis}", count=met, total=len(assessment.functions), basis=basis),
            ),
            (_("Is every test current?"), tests, detail),
            (_("What is open?"), still, _("listed below") if open_count else ""),
        ]
    )


def summary(dossier: Dossier) -> Iterator[Block]:
    items = list(open_items(dossier))
    yield _answers(dossier, len(items))
    if late := [t.id for t in (dossier.schedule.tests if dossier.schedule else ()) if t.status not in CURRENT]:
        named = _first(late, _MOST_OPEN)
        yield Paragraph(
            _(
                "Tests are open: {names}. Until they pass, this report does not show that the machine is safe.",
                names=named,
            )
        )
    if items:
        yield SectionHeading(_("Open items"), 2)
        yield facts(items[:_MOST_OPEN])
        if len(items) > _MOST_OPEN:
            yield Paragraph(_("{count} more are listed under Findings.", count=len(items) - _MOST_OPEN), "small")
    yield SectionHeading(_("Signatures"), 2)
    yield Paragraph(
        _(
            "plcsafety supports an engineer's verification. It is not a certified tool and performs no safety "
            "function. Times are brackets: the true time lies between the two figures."
        ),
        "small",
    )
    yield Signatures([_("Tested by"), _("Verified by"), _("Accepted by")])
    yield SectionHeading(_("Safety functions"), 2)
    yield table(
        {_("Function"): 2.6, _("Required"): 1.2, _("Figure"): 1.6, _("Reached"): 1.3, _("Verdict"): 1.1},
        [
            [
                titled(f.id, f.function.name),
                translate_text(f.required),
                f"{f.measure} {translate_text(show_figure(f.figure))}",
                translate_text(f.level),
                mark(f.verdict),
            ]
            for f in dossier.assessment.functions
        ],
    )
    if dossier.schedule and dossier.schedule.tests:
        yield SectionHeading(_("Proof tests"), 2)
        rows: list[list[Text | str]] = [
            [t.id, t.function, str(t.last or _("none")), str(t.due or _("now")), mark(t.status)]
            for t in dossier.schedule.tests
        ]
        yield table(
            {_("Test"): 2.6, _("Function"): 1.2, _("Last real run"): 1.6, _("Due"): 1.3, _("Status"): 1.4}, rows
        )


def further_items(dossier: Dossier) -> list[tuple[str, str]]:
    return list(open_items(dossier))[_MOST_OPEN:]
