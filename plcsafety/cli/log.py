import codecs
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from plcsafety.cli import options
from plcsafety.cli.output import Verdict, console, print_json, print_table, say
from plcsafety.cli.results import show_checks
from plcsafety.errors import InputError, suggest

if TYPE_CHECKING:
    from plcsafety.records.store.record import Record
    from plcsafety.trace import Trace

app = typer.Typer(
    name="log", help="List, show, verify, export and merge the records.", no_args_is_help=True, rich_markup_mode=None
)

_USUAL_ROWS = 50
_CHOICES = {
    "verdict": ("pass", "fail", "inconclusive"),
    "evidence": ("simulated", "rig", "guided", "observed", "imported"),
}
_Test = Annotated[str | None, typer.Option("--test", metavar="TEST", help="Only this test.")]
_Function = Annotated[str | None, typer.Option("--function", metavar="FUNCTION", help="Only tests of this function.")]
_Verdict = Annotated[str | None, typer.Option("--verdict", metavar="V", help="pass, fail or inconclusive.")]
_Evidence = Annotated[
    str | None, typer.Option("--evidence", metavar="E", help="simulated, rig, guided, observed or imported.")
]
_Tester = Annotated[str | None, typer.Option("--tester", metavar="NAME", help="Only this tester.")]
_Machine = Annotated[str | None, typer.Option("--machine", metavar="ID", help="Only this machine, in a shared log.")]
_Since = Annotated[str | None, typer.Option("--since", metavar="DATE", help="From this day on.")]
_Until = Annotated[str | None, typer.Option("--until", metavar="DATE", help="Up to and including this day.")]


def _filters(since: str | None, until: str | None, **words: str | None) -> dict[str, Any]:
    for name, choices in _CHOICES.items():
        if (word := words[name]) is not None and word not in choices:
            raise InputError(f"--{name} '{word}' is not known. {suggest(word, choices)}")
    return {**words, "since": options.day("--since", since), "until": options.day("--until", until)}


@app.command("list")
def list_records(
    project: options.ProjectFile,
    test: _Test = None,
    function: _Function = None,
    verdict: _Verdict = None,
    evidence: _Evidence = None,
    tester: _Tester = None,
    machine: _Machine = None,
    since: _Since = None,
    until: _Until = None,
    limit: Annotated[
        int | None, typer.Option(metavar="N", min=1, max=10**9, help="The newest N. Default: 50, or all with --json.")
    ] = None,
    log: options.LogFile = None,
    as_json: options.Json = False,
) -> None:
    """List the records."""
    from plcsafety.api.logs import open_log
    from plcsafety.records.store.log import Selection

    opened = open_log(project, log)
    wanted = Selection(
        **_filters(
            since,
            until,
            test=test,
            function=function,
            verdict=verdict,
            evidence=evidence,
            tester=tester,
            machine=machine,
        )
    )
    found, total = opened.summaries(wanted, limit or (None if as_json else _USUAL_ROWS)), opened.count(wanted)
    if as_json:
        print_json({"total": total, "records": found})
        return
    several = len({record["machine"] for record in found}) > 1
    rows = [
        [
            r["id"],
            r["performed"][:16].replace("T", " "),
            r["machine"] * several,
            r["test"],
            Verdict(r["verdict"]),
            r["evidence"],
            r["tester"],
        ]
        for r in found
    ]
    print_table(["No.", "Performed", "Machine", "Test", "Verdict", "Evidence", "Tester"], rows, ["Tester", "Machine"])
    if len(found) < total or not found:
        say(
            f"The newest {len(found)} of {total}; --limit shows more."
            if found
            else f"No such records in {opened.path}."
        )


@app.command()
def show(
    project: options.ProjectFile,
    record: Annotated[
        int | None, typer.Argument(metavar="[RECORD]", help="Its number. Default: the last.", show_default=False)
    ] = None,
    log: options.LogFile = None,
    as_json: options.Json = False,
) -> None:
    """Show one record with its checks and a timing diagram."""
    from plcsafety.api.logs import open_log

    opened = open_log(project, log)
    number = record if record is not None else max((row["id"] for row in opened.summaries(limit=1)), default=1)
    found = opened.record(number)
    print_json(found.to_json()) if as_json else _show_record(found, opened.trace(number))


def _show_record(record: "Record", trace: "Trace") -> None:
    from plcsafety.cli.grid import show_grid
    from plcsafety.project.vocabulary import show_limits
    from plcsafety.reports.timing import MOST_LANES, close_up, text_diagram, worst_case
    from plcsafety_rigs.procedures.vocabularies import BUILT_IN

    details = record.details
    say(f"Record {record.id}, {record.test} on {record.machine}: ", Verdict(record.verdict), f" ({record.evidence})")
    facts = {
        "Performed": f"{record.performed.isoformat(' ')} by {record.tester}, with {details['software']}",
        "Limits": show_limits(details["limits"], BUILT_IN.get(details["procedure"])),
        "Program": ", ".join(f"{d['id']} {d['signature']}" for d in details["devices"] if d["signature"]),
        "Note": details["note"],
        "Hash": record.seal.hash,
        "Signed by": record.seal.signer,
    }
    for name, fact in facts.items():
        if fact:
            say(f"{name + ':':<11}{fact}")
    say()
    show_checks(record.checks)
    show_grid(record.cells)
    for number, item in enumerate(record.checklist, 1):
        if item.note or item.photo:
            say(f"  checklist-{number}: {item.note}", " (the report has its photo)" * bool(item.photo))
    if not trace.channels or trace.end <= trace.start:
        return
    windows = [("The whole run", trace, trace.start, trace.end)] * (len(trace.channels) <= MOST_LANES)
    if close := worst_case(record.checks, trace):
        windows.append((f"The worst case of {close[0].id}", close_up(trace, *close), *close[1:]))
    label = max(map(len, trace.channels)) + 1
    for title, lanes, start, end in windows:
        say(f"\n{title}, {start:.3f} s to {end:.3f} s", style="bold")
        for role, row in text_diagram(lanes, start, end, max(console().width - label - 1, 20)):
            say(f"{role:<{label}}{row}")
    say("█ on  ▁ off  ▒ both  ░ no samples", style="dim")


@app.command()
def verify(
    project: options.ProjectFile,
    head: Annotated[
        str | None, typer.Option(metavar="HASH", help="A head hash from a report, which the log must hold.")
    ] = None,
    public_keys: Annotated[
        list[Path] | None,
        typer.Option("--public-key", metavar="FILE", help="Every record must be signed by one of these."),
    ] = None,
    log: options.LogFile = None,
    as_json: options.Json = False,
) -> None:
    """Check that no record was altered, removed or reordered."""
    from plcsafety.api.logs import open_log

    result = open_log(project, log).verify(head, public_keys or ())
    if as_json:
        print_json(result.to_json())
    elif result.intact:
        say(Verdict("intact"), f": {result.records} record(s), {result.signed} signed")
        print(f"Head: {result.head}")
    else:
        say(Verdict("altered"), f": {result.problem}")
    raise typer.Exit(0 if result.intact else 1)


@app.command()
def export(
    project: options.ProjectFile,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="FILE.json, .csv, .xlsx, .xml or .vcd. Default: print it."),
    ] = None,
    file_format: Annotated[
        str | None, typer.Option("--format", metavar="F", help="json, csv, xlsx, junit or vcd. Default: by the suffix.")
    ] = None,
    trace: Annotated[
        int | None, typer.Option(metavar="RECORD", help="Export this record's trace, as CSV or VCD.")
    ] = None,
    test: _Test = None,
    function: _Function = None,
    verdict: _Verdict = None,
    evidence: _Evidence = None,
    tester: _Tester = None,
    machine: _Machine = None,
    since: _Since = None,
    until: _Until = None,
    log: options.LogFile = None,
    as_json: options.Json = False,
) -> None:
    """Export the records, or one record's trace."""
    import tempfile

    from plcsafety.api import logs

    opened = logs.open_log(project, log)
    words = {"test": test, "function": function, "verdict": verdict, "evidence": evidence}
    filters = _filters(since, until, tester=tester, machine=machine, **words)

    def write(path: Path) -> None:
        if trace is None:
            logs.export_records(opened, path, format=file_format, **filters)
        else:
            logs.export_trace(opened, trace, path, format=file_format)

    if output:
        write(output)
        print_json({"file": str(output)}) if as_json else say(f"Wrote {output}")
        return
    if file_format == "xlsx" or (as_json and (trace is not None or file_format not in (None, "json"))):
        raise InputError("this export cannot be printed. Name a file with -o.")
    with tempfile.TemporaryDirectory() as folder:
        write(path := Path(folder) / ("records.json" if trace is None else "trace.csv"))
        sys.stdout.buffer.write(path.read_bytes().removeprefix(codecs.BOM_UTF8))


@app.command()
def merge(
    project: options.ProjectFile,
    sources: Annotated[
        list[Path], typer.Argument(metavar="SOURCE...", help="Other logs, or results saved beside one.")
    ],
    key: options.Key = None,
    log: options.LogFile = None,
    as_json: options.Json = False,
) -> None:
    """Add the records of other logs to the project's."""
    from plcsafety.api.logs import merge_logs

    added = merge_logs(project, sources, log=log, key=key)
    print_json({"added": added}) if as_json else say(f"Added {added} record(s).")


@app.command()
def keygen(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The private key to write. The public one is FILE.pub.")],
) -> None:
    """Make an Ed25519 key pair for signing records."""
    from plcsafety.records.store.signing import create_key

    say(f"Wrote {file}, to keep secret and use with --key, and {create_key(file)}, for 'log verify --public-key'.")
