"""Writing the report."""

from collections.abc import Iterable
from datetime import datetime
from pathlib import Path

from plcsafety.api.assess import assess
from plcsafety.api.inputs import File, ProjectLike, as_project
from plcsafety.api.logs import open_log
from plcsafety.errors import InputError
from plcsafety.language.translation import ENGLISH, require_language, use_language
from plcsafety.output import whole_file
from plcsafety.reports.compose import compose
from plcsafety.reports.dossier import Dossier, gather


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
) -> Dossier:
    """One self-contained HTML file, or PDF/A, as the suffix says. Return what it reports."""
    loaded, target = as_project(project), Path(path)
    suffix = target.suffix.lower()
    if suffix not in (".html", ".htm", ".pdf"):
        raise InputError(f"{target}: a report is HTML or PDF. End its name in .html or .pdf.")
    require_language(language)
    assessment = assess(loaded, live=live, simulate=simulate, libraries=libraries, fault=fault)
    dossier = gather(loaded, assessment, open_log(loaded, log), datetime.now().astimezone())
    if suffix == ".pdf":
        from plcsafety.reports.pdf import render
    else:
        from plcsafety.reports.html import render
    waivers = {c.reason for runs in dossier.runs.values() for c in runs.shown.checks if c.verdict == "waived"}
    with use_language(language, loaded.names | waivers):
        content = render(compose(dossier))
    with whole_file(target) as draft:
        draft.write_bytes(content)
    return dossier
