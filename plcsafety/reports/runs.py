"""Each test: its limits, its latest run, and its history."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from plcsafety import grid
from plcsafety.checks import Cell, Check, slowest_stop
from plcsafety.language.translation import _, figures, term, translate_text
from plcsafety.project.quantities import show_duration
from plcsafety.project.tests import Test
from plcsafety.project.vocabulary import show_limits
from plcsafety.records.store.checklist import ChecklistItem
from plcsafety.records.store.record import Record
from plcsafety.reliability.chain.response import Declared
from plcsafety.reports import charts
from plcsafety.reports.document import (
    Block,
    Crosses,
    Figure,
    Paragraph,
    SectionHeading,
    Text,
    code,
    facts,
    mark,
    table,
    verdict,
)
from plcsafety.reports.dossier import Dossier, Runs
from plcsafety.reports.summary import titled
from plcsafety.reports.timing import MOST_LANES, close_up, window_of, worst_case
from plcsafety.trace import Trace

_MOST_HISTORY = 40
_MOST_EFFECTS = 17  # that fit across a page


def _evidence(record: Record) -> str:
    return _("SIMULATED") if record.simulated else verdict(record.evidence)


def _limits(limits: Mapping[str, float], test: Test) -> str:
    shown = {name: show_limits({name: value}, test.vocabulary) for name, value in limits.items()}
    return ", ".join(translate_text(name) + figures(text.removeprefix(name)) for name, text in shown.items())


def check_title(check: str) -> str:
    """Its id is what a waiver names, so a translation keeps it."""
    return check if (name := term("check", check)) == check else f"{name} ({check})"


def test_sections(dossier: Dossier) -> Iterator[Block]:
    project = dossier.project
    statuses = {test.id: test for test in dossier.schedule.tests} if dossier.schedule else {}
    for name, test in project.tests.items():
        runs, status = dossier.runs.get(name), statuses.get(name)
        yield SectionHeading(titled(name, test.name), 2)
        interval, functions = figures(show_duration(project.interval_of(name))), ", ".join(test.functions)
        procedure = term("procedure", test.procedure)
        rows: list[list[Text | str]] = [
            [
                _("Procedure"),
                _("{procedure}, for {names}, every {time}", procedure=procedure, names=functions, time=interval),
            ],
            [_("Limits"), _limits(test.limits, test)],
            [_("Status"), mark(status.status) if status else mark("unknown", _("cannot tell: the log is altered"))],
        ]
        if runs is None:
            yield facts(rows)
            yield Paragraph(_("No run of this test is on record.") if status else _("Its records are not shown."))
            continue
        if runs.shown.details["limits"] != test.limits:
            rows.append([_("Limits of this run"), _limits(runs.shown.details["limits"], test)])
        if runs.shown.simulated:
            yield Paragraph(_("SIMULATED RUN. It is no evidence for a real machine."), "warning")
        yield facts(rows + _about(runs.shown))
        yield from _latest(runs)
        yield from _history(runs)


def _about(record: Record) -> list[list[Text | str]]:
    details = record.details
    signed = ", " + _("signed with key {key}", key=record.seal.signer[:16]) if record.seal.signer else ""
    sampled = (
        _("sampled to {time}", time=figures(show_duration(details["resolution"])))
        if details["resolution"]
        else _("edges taken as exact")
    )
    programs = [f"{device['id']} {device['signature']}" for device in details["devices"] if device["signature"]]
    modules = [
        f"{module['order_number']} ({module['station']}/{module['slot']}"
        + (f", {module['serial']})" if module["serial"] else ")")
        for device in details["devices"]
        for module in device["modules"]
        if module["order_number"] and module["status"] != "unknown"
    ]
    rows: list[list[Text | str]] = [
        [
            _("Run"),
            _(
                "{date} by {name}, evidence: {evidence}",
                date=f"{record.performed:%Y-%m-%d %H:%M %z}",
                name=record.tester,
                evidence=_evidence(record),
            ),
        ],
        [_("Result"), mark(record.verdict)],
        [_("Record"), f"{record.id}, {details['software']}, {sampled}{signed}"],
        [_("Program found"), ", ".join(programs) or verdict("not read")],
    ]
    optional = {
        _("Modules found"): "; ".join(modules[:12]) + (" ..." * (len(modules) > 12)),
        _("Note"): details["note"],
    }
    files = details.get("recordings") or [details[key] for key in ("recording",) if key in details]
    optional[_("Recording")] = ", ".join(dict.fromkeys(file["file"] for file in files))
    declared = (Declared(**each).beside(slowest_stop(record.checks)) for each in details.get("declared", ()))
    optional[_("Response time")] = translate_text(" ".join(declared))
    optional[_("Levels")] = " ".join(
        translate_text(f["message"]) for f in details["findings"][:12] if f["code"] == "threshold"
    )
    return rows + [[label, text] for label, text in optional.items() if text]


def remark_of(check: Check) -> str:
    """A waiver's reason and a checklist's step are the user's own words."""
    if check.verdict == "waived":
        return "; ".join(filter(None, (check.reason, translate_text(replace(check, reason="").remark))))
    step, colon, answer = check.remark.rpartition(": ")
    return step + colon + translate_text(answer) if check.id.startswith("checklist-") else translate_text(check.remark)


def _remarks(checks: Sequence[Check]) -> Iterator[str]:
    """One gap can leave every check in doubt, and need not be told ten times."""
    first_with: dict[str, str] = {}
    for check in checks:
        first = first_with.setdefault(check.remark, check.id)
        yield (
            _("as for {name}", name=first)
            if check.verdict == "inconclusive" and first != check.id
            else remark_of(check)
        )


def _latest(runs: Runs) -> Iterator[Block]:
    record = runs.shown
    yield table(
        {_("Check"): 1.5, _("Verdict"): 1.35, _("Seen"): 0.6, _("Worst case"): 1.75, _("Limit"): 0.9, _("Remark"): 2.6},
        [
            [
                check_title(c.id),
                mark(c.verdict),
                str(c.count),
                translate_text(c.shown_measured),
                figures(c.shown_limit),
                remark,
            ]
            for c, remark in zip(record.checks, _remarks(record.checks), strict=True)
        ],
    )
    yield from _grid(record.cells)
    yield from _checklist(record.checklist)
    for check in filter(_deserves_a_chart, record.checks):
        yield from _close_up(record, runs.trace, check)
        yield from _trend(check, runs.counting)


def _deserves_a_chart(check: Check) -> bool:
    return check.verdict == "fail" or bool(check.measured and check.limit)


def timing_figures(record: Record, trace: Trace) -> Iterator[Figure]:
    """An overview for a screen: the whole run, and the check that most deserves a look."""
    if 0 < len(trace.channels) <= MOST_LANES and trace.start < trace.end:
        yield Figure(charts.timing_chart(trace, trace.start, trace.end), _("{run}, whole.", run=_named(record)))
    if close := worst_case(record.checks, trace):
        yield from _close_up(record, trace, close[0])


def _named(record: Record) -> str:
    return f"{_('Simulated run') if record.simulated else _('Run')} {record.id}"


def _close_up(record: Record, trace: Trace, check: Check) -> Iterator[Figure]:
    if trace.channels and (close := window_of(check, trace)):
        caption = _("{run}, the worst case of {name}", run=_named(record), name=check_title(check.id))
        if check.measured and check.limit:
            bar = f" ({_('the red bar')})" * (check.verdict == "pass")
            caption += f": {translate_text(check.shown_measured)}{bar}, {_('limit')} {figures(check.shown_limit)}"
        key = _("Shaded is on, and grey is a gap in the samples.")
        yield Figure(charts.timing_chart(close_up(trace, *close), *close[1:], check), f"{caption}. {key}")


def _trend(check: Check, real: Sequence[Record]) -> Iterator[Figure]:
    found = ((r.performed, c["measured"]) for r in real for c in r.details["checks"] if c["id"] == check.id)
    points = [(performed, measured[0], measured[1]) for performed, measured in found if measured]
    if len(points) > 1 and check.limit:
        caption = _(
            "Trend of {name} over the real runs. Each bar is the worst bracket of one run.", name=check_title(check.id)
        )
        yield Figure(charts.trend_chart(points, check.limit), caption)


def _grid(cells: Sequence[Cell]) -> Iterator[Block]:
    if not cells:
        return
    yield SectionHeading(_("Causes and effects"), 3)
    for strip in grid.Grid.of(cells).in_strips(_MOST_EFFECTS):
        rows = [[Text(grid.shown(cell), mark(cell.verdict).tone) for cell in row] for row in strip.rows]
        yield Crosses(strip.effects, list(zip(strip.causes, rows, strict=True)))
    yield Paragraph(grid.key(), "small")
    yield from (Paragraph(f"{translate_text(line)}.", "small") for line in grid.troubles(cells, _MOST_HISTORY))


def _checklist(items: Sequence[ChecklistItem]) -> Iterator[Block]:
    """The answers stand among the checks, so this is only for notes and photos."""
    if not any(item.note or item.photo for item in items):
        return
    yield SectionHeading(_("Checklist"), 3)
    answers = {True: mark("yes"), False: mark("no"), None: mark("not answered")}
    rows: list[list[Text | str]] = [[f"{n}. {it.step}", answers[it.answer], it.note] for n, it in enumerate(items, 1)]
    yield table({_("Step"): 3, _("Answer"): 1.2, _("Note"): 3}, rows)
    for number, item in enumerate(items, 1):
        if item.photo:
            yield Figure(
                charts.photo(item.photo, item.step), _("Photo of step {number}: {step}", number=number, step=item.step)
            )


def _history(runs: Runs) -> Iterator[Block]:
    if runs.total == 1:
        return
    # Simulated runs must not crowd the real ones, and least of all a failure, out of the table.
    by_id = {record.id: record for record in (*runs.counting, *runs.history)}
    ranked = sorted(by_id.values(), key=lambda r: (r.simulated, r.verdict != "fail", -r.performed.timestamp()))
    listed = sorted(ranked[:_MOST_HISTORY], key=lambda record: (record.performed, record.id), reverse=True)
    yield SectionHeading(_("History"), 3)
    yield table(
        {_("Record"): 0.7, _("Performed"): 1.5, _("Tester"): 1.5, _("Evidence"): 1.2, _("Result"): 1.3, _("Note"): 2.4},
        [
            [
                code(str(r.id)),
                f"{r.performed:%Y-%m-%d %H:%M}",
                r.tester,
                _evidence(r),
                mark(r.verdict),
                r.details["note"],
            ]
            for r in listed
        ],
    )
    if runs.total > len(listed):
        yield Paragraph(_("{count} more runs are in the log.", count=runs.total - len(listed)), "small")
