from pathlib import Path
from typing import Annotated

import typer

from plcsafety.cli import options
from plcsafety.cli.output import Verdict, print_json, print_table, say


def due(
    projects: Annotated[list[Path], typer.Argument(metavar="PROJECT...", help="One project, or all of a site.")],
    on: Annotated[str | None, typer.Option(metavar="DATE", help="The day to ask about. Default: today.")] = None,
    ics: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write the dates as a calendar.")] = None,
    live: options.Live = False,
    log: options.LogFile = None,
    as_json: options.Json = False,
) -> None:
    """Show which proof tests are current, due or overdue."""
    from plcsafety.api import logs
    from plcsafety.output import whole_file
    from plcsafety.records.export.calendar import calendar
    from plcsafety.records.validity.schedule import schedules_json

    schedules = [logs.due(project, on=options.day("--on", on), log=log, live=live) for project in projects]
    if ics:
        with whole_file(ics) as draft:
            draft.write_bytes(calendar(schedules))
    data = schedules_json(schedules)
    if as_json:
        print_json(data)
        raise options.exit_by(data["verdict"])
    for schedule in schedules:
        say(f"{schedule.project}, on {schedule.on}", style="bold")
        rows = [[test.id, Verdict(test.status), test.last, test.due, test.reason] for test in schedule.tests]
        print_table(["Test", "Status", "Last", "Due", "Remark"], rows, ["Remark"]) if rows else say("It has no tests.")
        parts = [
            [p.part, Verdict(schedule.status_of(p)), p.due or "give 'installed'", p.reason] for p in schedule.dated
        ]
        if parts:
            say()
        print_table(["Replace", "Status", "Due", "Limited by"], parts)
        say()
    statuses = {test.status for schedule in schedules for test in schedule.tests}
    why = " (never, failed and invalidated count as overdue)" if statuses & {"never", "failed", "invalidated"} else ""
    why = " (there is nothing to schedule, or a date is unknown)" if data["verdict"] == "unknown" else why
    say("Verdict: ", Verdict(data["verdict"]), why)
    raise options.exit_by(data["verdict"])
