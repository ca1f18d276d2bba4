from pathlib import Path
from typing import Annotated

import typer

from plcsafety.cli import options
from plcsafety.cli.output import print_json
from plcsafety.cli.results import checklist_answers, show_run


def judge(
    project: options.ProjectFile,
    test: Annotated[str, typer.Argument(metavar="TEST", help="The test whose limits apply.")],
    trace: Annotated[Path, typer.Argument(metavar="TRACE", help="The recording: CSV, XLSX or VCD.")],
    on_change: Annotated[bool, typer.Option("--on-change", help="Rows are exact edges, not samples.")] = False,
    performed: Annotated[
        str | None, typer.Option(metavar="DATE", help="When it was recorded, such as 2026-03-31.")
    ] = None,
    tester: options.Tester = None,
    note: options.Note = "",
    answers: options.Answers = None,
    key: options.Key = None,
    log: options.LogFile = None,
    no_log: options.NoLog = False,
    as_json: options.Json = False,
) -> None:
    """Judge a recording made elsewhere, and log it."""
    from plcsafety.api import inputs, judging

    loaded = inputs.as_project(project)
    run = judging.judge(
        loaded,
        test,
        trace,
        on_change=on_change,
        performed=options.moment("--performed", performed),
        tester=tester,
        note=note,
        log=False if no_log else log,
        key=key,
        answers=checklist_answers(loaded, [test], answers or ()),
    )
    print_json(run.to_json()) if as_json else show_run(run)
    raise options.exit_by(run.verdict)
