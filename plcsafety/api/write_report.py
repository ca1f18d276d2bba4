"""`write_report`: write the report on a project's rating and tests."""

from collections.abc import Iterable
from datetime import datetime
from pathlib import Path

from plcsafety.api.assess import assess
from plcsafety.api.inputs import ProjectLike, as_project
from plcsafety.api.open_log import open_log
from plcsafety.errors import InputError
from plcsafety.files import File
from plcsafety.language.translation import ENGLISH, require_language
from plcsafety.reports.report_data import ReportData, gather
from plcsafety.reports.to_file import REPORT_SUFFIXES, write_report_file


def write_report(
    project: ProjectLike,
    path: File,
    *,
    live: bool = False,
    simulate: bool = False,
    log: File | None = None,
    libraries: Iterable[File] = (),
    fault: str | None = None,
    language: str = ENGLISH,
) -> ReportData:
    """Write one self-contained HTML or PDF/A file, as the suffix says. Return what it reports."""
    loaded = as_project(project)
    target = Path(path)
    if target.suffix.lower() not in REPORT_SUFFIXES:
        raise InputError(f"{target}: a report is HTML or PDF. End its name in .html or .pdf.")
    require_language(language)
    assessment = assess(loaded, live=live, simulate=simulate, libraries=libraries, fault=fault)
    report_data = gather(loaded, assessment, open_log(loaded, log), datetime.now().astimezone())
    write_report_file(loaded, report_data, target, language)
    return report_data
