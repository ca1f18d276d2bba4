from pathlib import Path
from typing import Annotated

import typer

from plcsafety.cli import options
from plcsafety.cli.output import print_json
from plcsafety.cli.progress import showing_reading
from plcsafety.cli.results import checklist_answers, show_run
from plcsafety.errors import InputError

TimeUnit = Annotated[
    str | None, typer.Option(metavar="UNIT", help="Of times that have none: s, ms, us, ns, min, h or d.")
]


def judge(
    project: options.ProjectFile,
    test: Annotated[str, typer.Argument(metavar="TEST", help="The test whose limits apply.")],
    traces: Annotated[list[Path], typer.Argument(metavar="TRACE...", help="The recordings of one test.")],
    on_change: Annotated[bool, typer.Option("--on-change", help="Rows are exact edges, not samples.")] = False,
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="ROLE=HEADING", help="A role's column. HEADING.BIT is a bit, and !HEADING inverts."),
    ] = None,
    threshold: Annotated[
        list[str] | None, typer.Option(metavar="[ROLE=]VOLTS", help="The voltage between off and on.")
    ] = None,
    time_unit: TimeUnit = None,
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
    """Judge recordings made elsewhere, and log them."""
    from plcsafety.api import inputs
    from plcsafety.runs import imported as judging

    loaded = inputs.as_project(project)
    with showing_reading() as progress:
        run = judging.judge(
            loaded,
            test,
            traces,
            on_change=on_change,
            performed=options.moment("--performed", performed),
            tester=tester,
            note=note,
            log=False if no_log else log,
            key=key,
            answers=checklist_answers(loaded, [test], answers or ()),
            columns=_by_role("--column", column or [], "ROLE=HEADING"),
            threshold={role: _volts(text) for role, text in _by_role("--threshold", threshold or []).items()},
            time_unit=time_unit,
            progress=progress,
        )
    print_json(run.to_json()) if as_json else show_run(run, notes=True)
    raise options.exit_by(run.verdict)


def _by_role(option: str, given: list[str], needed: str = "") -> dict[str, str]:
    """Unless a role is `needed`, a value without one stands under ""."""
    found: dict[str, str] = {}
    for text in given:
        role, _, value = map(str.strip, text.partition("=") if "=" in text else ("", "", text))
        if not value or (needed and not role):
            raise InputError(f"{option} '{text}' is not complete. Write it like {needed or '12'}.")
        if found.setdefault(role, value) != value:
            raise InputError(f"{option} is given twice{f' for {role}' if role else ''}. Keep one.")
    return found


def _volts(text: str) -> float:
    from plcsafety.reading.values import number

    try:
        return number(text.rstrip("Vv "))
    except ValueError as problem:
        raise InputError(f"--threshold: {problem}.") from None
