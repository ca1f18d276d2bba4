"""Renders a report in a language, and writes it to a file."""

from pathlib import Path

from plcsafety.language.translation import use_language
from plcsafety.output import atomic_write
from plcsafety.project.project import Project
from plcsafety.reports.compose import compose
from plcsafety.reports.report_data import ReportData

REPORT_SUFFIXES = (".html", ".htm", ".pdf")


def write_report_file(project: Project, report_data: ReportData, path: Path, language: str) -> None:
    """Write PDF if the name ends in .pdf, and HTML otherwise."""
    if path.suffix.lower() == ".pdf":
        from plcsafety.reports.pdf import render
    else:
        from plcsafety.reports.html import render

    # Names and the reasons for waivers are the user's own text, and are not translated.
    checks = [check for runs in report_data.runs.values() for check in runs.shown.checks]
    waiver_reasons = {check.reason for check in checks if check.verdict == "waived"}
    with use_language(language, project.names | waiver_reasons):
        content = render(compose(report_data))
    with atomic_write(path) as draft:
        draft.write_bytes(content)
