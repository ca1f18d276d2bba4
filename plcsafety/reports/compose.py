"""From a dossier to a document."""

import json
from collections.abc import Iterator

from plcsafety.inventory import Module, Place, in_order
from plcsafety.language.translation import ENGLISH, _, current_language, figures, term, translate_text
from plcsafety.project.quantities import show_duration
from plcsafety.reliability.bands import show_figure
from plcsafety.reliability.chain.rating import link_levels
from plcsafety.reliability.installation.comparison import same_number
from plcsafety.reliability.results import FunctionResult, show_level
from plcsafety.reports import charts
from plcsafety.reports.appendix import appendix
from plcsafety.reports.changes import changes_section
from plcsafety.reports.document import (
    Block,
    Figure,
    Paragraph,
    ReportDocument,
    SectionHeading,
    Text,
    code,
    facts,
    mark,
    table,
    verdict,
)
from plcsafety.reports.dossier import Dossier
from plcsafety.reports.runs import test_sections
from plcsafety.reports.summary import further_items, summary, titled
from plcsafety.version import __version__


def compose(dossier: Dossier) -> ReportDocument:
    project = dossier.project
    functions = dossier.assessment.functions
    blocks = [
        *_translation(),
        *summary(dossier),
        SectionHeading(_("Machine and program")),
        *_identity(dossier),
        *_modules(dossier),
    ]
    blocks += changes_section(dossier)
    if functions:
        blocks += [
            SectionHeading(_("Safety functions")),
            *(block for result in functions for block in _function(result)),
        ]
    if project.tests:
        blocks += [SectionHeading(_("Tests")), *test_sections(dossier)]
    blocks += [SectionHeading(_("Findings")), *_findings(dossier), *appendix(dossier.assessment)]
    return ReportDocument(
        _("Safety verification: {name}", name=project.name),
        _("Machine {name}, as of {date}", name=project.machine_id, date=f"{dossier.made:%Y-%m-%d %H:%M %z}"),
        f"{project.machine_id}, {dossier.made:%Y-%m-%d}",
        _("Contains SIMULATED evidence, which says nothing about a real machine") if dossier.simulated else "",
        blocks,
    )


def _translation() -> Iterator[Block]:
    if current_language() != ENGLISH:
        yield Paragraph(_("A language model made this translation. In doubt, the English report counts."), "small")


def _identity(dossier: Dossier) -> Iterator[Block]:
    project, survey, log = dossier.project, dossier.assessment.survey, dossier.verification
    details = [
        [term("machine", k), v if isinstance(v, str) else json.dumps(v, ensure_ascii=False)]
        for k, v in project.file.machine.items()
    ]
    state = (
        _("{count} record(s), {signed} signed, chain intact", count=log.records, signed=log.signed)
        if log.intact
        else translate_text(str(log.problem))
    )
    head: list[list[Text | str]] = [[_("Head hash"), code(log.head)]] if log.intact and log.records else []
    yield facts(
        [
            [_("Project"), f"{project.name} ({project.path.name})"],
            *details,
            [_("Mission time"), figures(show_duration(project.file.mission_time))],
            [_("Project hash"), code(project.digest)],
            [_("Log"), mark("intact" if log.intact else "altered", state)],
            *head,
            [_("Software"), f"plcsafety {__version__}"],
        ]
    )
    if log.intact and log.records:
        yield Paragraph(
            _("'plcsafety log verify --head' with this hash shows that the log still holds these records."), "small"
        )
    rows: list[list[Text | str]] = []
    for name, device in project.devices.items():
        found = survey.inventories.get(name) if survey else None
        state = verdict(found.state if found else "not read") + f" ({_('SIMULATED')})" * bool(found and found.simulated)
        mode = "" if found is None or found.safety_mode is None else mark("on" if found.safety_mode else "off")
        expected, signature = device.expect.signature if device.expect else "", found and found.signature
        same = signature and expected and int(signature, 16) == int(expected, 16)
        rows.append(
            [
                name,
                device.connector,
                state,
                mode,
                expected,
                mark("yes" if same else "no", signature) if signature and expected else signature or "",
            ]
        )
    if rows:
        yield SectionHeading(_("Devices"), 2)
        yield table(
            {
                _("Device"): 1.3,
                _("Connector"): 1,
                _("State"): 1.6,
                _("Safety mode"): 1.1,
                _("Accepted signature"): 1.6,
                _("Found"): 1.4,
            },
            rows,
        )


def _modules(dossier: Dossier) -> Iterator[Block]:
    project, assessment = dossier.project, dossier.assessment
    designed: dict[tuple[str, Place], list[str]] = {}
    for name, place in assessment.installation.places.items():
        if at := project.parts[name].at:
            designed.setdefault((at.device, place), []).append(name)
    inventories = assessment.survey.inventories if assessment.survey else {}
    listed = [(name, m.place) for name, found in inventories.items() for m in found.modules if m.status != "unknown"]
    rows: list[list[Text | str]] = []
    for device, place in sorted({*designed, *listed}, key=lambda entry: (entry[0], in_order(entry[1]))):
        parts = designed.get((device, place), [])
        stated = (project.parts[part].component for part in parts)
        exported = assessment.installation.configured.get(device, {}).get(place)
        planned = next(filter(None, (*stated, exported.order_number if exported else None)), "")
        module = inventories[device].at(place) if device in inventories else None
        if isinstance(place[0], str) and (device, place) not in listed:
            module = assessment.installation.modules.get(parts[0])  # its station may not have been found
        found = ", ".join(filter(None, (module.order_number, module.firmware, module.serial))) if module else ""
        rows.append([f"{device} {place[0]}/{place[1]}", ", ".join(parts), planned, found, _comparison(module, planned)])
    if rows:
        yield SectionHeading(_("Modules as designed and as found"), 2)
        if not inventories:
            yield Paragraph(_("The devices were not read for this report. Each test names what it found."), "small")
        yield table({_("Station/slot"): 1.1, _("Part"): 1, _("Designed"): 2.1, _("Found"): 2.3, _("Status"): 1.4}, rows)


def _comparison(module: Module | None, planned: str) -> Text:
    if module is None:
        return mark("not read")
    other = planned and module.order_number and not same_number(planned, module.order_number)
    if module.status != "missing" and (other or module.wrong_type):
        return mark("differs")
    return mark("as designed" if module.status == "ok" and planned and module.order_number else module.status)


def _function(result: FunctionResult) -> Iterator[Block]:
    yield SectionHeading(titled(result.id, result.function.name), 2)
    level, figure = translate_text(result.level), translate_text(show_figure(result.figure))
    reached = _("{level}, with a PFH of {figure} per hour", level=level, figure=figure)
    if result.low_demand:
        reached = _("{level}, with a PFD of {figure}", level=level, figure=figure)
    reached = _("not known") if result.figure is None else reached
    rows: list[list[Text | str]] = [
        [_("Verdict"), mark(result.verdict)],
        [_("Required"), translate_text(result.required)],
        [_("Reached"), reached],
    ]
    rows += (
        [_("Because"), f"{f.subject}: {translate_text(f.message)}"]
        for f in result.findings
        if f.severity == "error" or f.doubt
    )
    yield facts(rows + ([[_("Margin"), translate_text(" ".join(result.advice()))]] if result.advice() else []))
    if result.links:
        caption = _(
            "The chain of {name}, with each link's {measure} and share.", name=result.id, measure=result.measure
        )
        yield Figure(charts.block_diagram(result), caption, keeps_with_next=True)
        yield table(
            {_("Link"): 2, _("Structure"): 2, result.measure: 1.2, _("Share"): 0.9, _("Level"): 1.5},
            [
                [
                    link.id,
                    ", ".join(filter(None, (translate_text(link.structure), link.method))),
                    translate_text(show_figure(link.pfd if result.low_demand else link.pfh)),
                    "" if share is None else figures(f"{100 * share:.1f} %"),
                    translate_text(show_level(*link_levels(link, result.low_demand), result.low_demand)),
                ]
                for link, share in zip(result.links, result.shares, strict=True)
            ],
        )


def _findings(dossier: Dossier) -> Iterator[Block]:
    rows: list[list[Text | str]] = [
        [verdict("note") if f.severity == "note" else mark(f.severity), f.code, f.subject, translate_text(f.message)]
        for f in dossier.assessment.findings
    ]
    yield (
        table({_("Severity"): 1, _("Code"): 1.5, _("Subject"): 1.3, _("Finding"): 4}, rows)
        if rows
        else Paragraph(_("There are none."))
    )
    if more := further_items(dossier):
        yield SectionHeading(_("Further open items"), 2)
        yield facts(more)
    if dossier.schedule and dossier.schedule.dated:
        yield SectionHeading(_("Replacement dates"), 2)
        yield table(
            {_("Part"): 2, _("Limited by"): 1.5, _("Life"): 1, _("Due"): 1.5, _("Status"): 1.3},
            [
                [
                    p.part if p.part in dossier.project.names else translate_text(p.part),
                    translate_text(p.reason),
                    figures(show_duration(p.life)),
                    str(p.due or _("no installed date")),
                    mark(dossier.schedule.status_of(p)),
                ]
                for p in dossier.schedule.dated
            ],
        )
