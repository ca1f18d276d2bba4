import math
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from plcsafety.cli import options
from plcsafety.cli.output import console, print_findings, print_json, print_table, printable, say, warn_unreachable
from plcsafety.errors import InputError

if TYPE_CHECKING:
    from rich.table import Table

    from plcsafety.watching.loop import LiveValue, Watch

_MARKED_FOR = 2.0
_HEADER = ("Signal", "Value", "Changes", "Device", "Address")


def watch(
    project: options.ProjectFile,
    signals: Annotated[
        list[str] | None, typer.Argument(metavar="[SIGNAL]...", help="Default: all.", show_default=False)
    ] = None,
    once: Annotated[bool, typer.Option("--once", help="Read them once.")] = False,
    duration: Annotated[
        str | None, typer.Option("--for", metavar="DURATION", help="Stop after this long. Default: at Ctrl-C.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Record a CSV file that judge reads.")
    ] = None,
    simulate: options.Simulate = False,
    fault: options.Fault = None,
    as_json: options.Json = False,
) -> None:
    """Show live values and mark what changes. It never writes."""
    from plcsafety.watching import loop as watching

    if once and (duration is not None or output is not None):
        raise InputError("--once reads one set of values. Drop it, or drop --for and -o.")
    seconds = 0.0 if once else math.inf if duration is None else options.duration("--for", duration)
    with _display(quiet=once or as_json) as show:
        last = watching.watch(
            project, signals or (), duration=seconds, output=output, simulate=simulate, fault=fault, show=show
        )
    if as_json:
        print_json({**last.to_json(), "file": output and str(output)})
    else:
        print_table(_HEADER, [_cells(signal) for signal in last.signals], ["Address"])
        print_findings(last.findings)
        if output:
            say(f"\nWrote {output}. 'plcsafety judge' reads it.")
    warn_unreachable(last.findings)
    raise typer.Exit(3 if any(finding.doubt for finding in last.findings) else 0)


def _shown(signal: "LiveValue") -> str:
    if signal.value is None:
        return "unknown"
    if isinstance(signal.value, int):
        return str(signal.value).lower()
    return f"{signal.value:.{16 if signal.value % 1 == 0 else 10}g}"


def _cells(signal: "LiveValue") -> tuple[str, ...]:
    return signal.id, _shown(signal), str(signal.changes or ""), signal.device, signal.address


@contextmanager
def _display(*, quiet: bool) -> Iterator[Callable[["Watch"], None] | None]:
    """A table that redraws at a terminal, and a line for each change in a pipe."""
    if quiet or not sys.stdout.isatty():
        yield None if quiet else _lines()
        return
    from rich.live import Live

    latest: list[Watch] = []
    with ExitStack() as stack:

        def show(reading: "Watch") -> None:
            is_first, latest[:] = not latest, [reading]
            if is_first:  # only now, so that it does not draw over a prompt for a password
                stack.enter_context(Live(get_renderable=lambda: _table(latest[0]), console=console(), transient=True))

        yield show


def _table(reading: "Watch") -> "Table":
    from rich import box
    from rich.table import Table

    problem = next((signal.problem for signal in reading.signals if signal.problem), "")
    caption = f"{'SIMULATED. ' * reading.simulated}{reading.time:.0f} s. * marks a change. Ctrl-C stops. {problem}"
    table = Table("", *_HEADER, box=box.SIMPLE_HEAD, caption=printable(caption), caption_justify="left")
    for signal in reading.signals:
        fresh = signal.changed is not None and reading.time - signal.changed < _MARKED_FOR
        style = "yellow" if signal.value is None else "bold reverse" if fresh else ""
        table.add_row("*" * bool(signal.changes), *map(printable, _cells(signal)), style=style)
    return table


def _lines() -> Callable[["Watch"], None]:
    last: dict[str, str] = {}

    def show(reading: "Watch") -> None:
        for signal in reading.signals:
            if (before := last.get(signal.id)) != (now := _shown(signal)):
                change = now if before is None else f"{before} -> {now}  changed"
                print(printable(f"{reading.time:9.3f} s  {signal.id}: {change}"), flush=True)
                last[signal.id] = now

    return show
