"""`plcsafety watch`: shows the live values of signals."""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from plcsafety.cli import options
from plcsafety.cli.output import (
    console,
    print_findings,
    print_json,
    print_line,
    print_table,
    printable,
    warn_unreachable,
)
from plcsafety.errors import InputError

if TYPE_CHECKING:
    from rich.table import Table

    from plcsafety.watching.values import LiveValue, Watch

_HIGHLIGHT_TIME = 2.0  # seconds for which a changed signal stands out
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
    import plcsafety

    if once and (duration is not None or output is not None):
        raise InputError("--once reads one set of values. Drop it, or drop --for and -o.")
    seconds = 0.0 if once else math.inf
    if duration is not None:
        seconds = options.parse_duration("--for", duration)
    with _display(quiet=once or as_json) as show:
        last = plcsafety.watch(
            project, signals or (), duration=seconds, output=output, simulate=simulate, fault=fault, show=show
        )
    if as_json:
        print_json({**last.to_json(), "file": output and str(output)})
    else:
        print_table(_HEADER, [_cells(signal) for signal in last.signals], ["Address"])
        print_findings(last.findings)
        if output:
            print_line(f"\nWrote {output}. 'plcsafety judge' reads it.")
    warn_unreachable(last.findings)
    raise typer.Exit(3 if any(finding.doubt for finding in last.findings) else 0)


def _value_text(signal: "LiveValue") -> str:
    if signal.value is None:
        return "unknown"
    if isinstance(signal.value, int):
        return str(signal.value).lower()
    digits = 16 if signal.value % 1 == 0 else 10  # A whole number, such as a counter, is not rounded.
    return f"{signal.value:.{digits}g}"


def _cells(signal: "LiveValue") -> tuple[str, ...]:
    return signal.id, _value_text(signal), str(signal.changes or ""), signal.device, signal.address


@contextmanager
def _display(*, quiet: bool) -> Iterator[Callable[["Watch"], None] | None]:
    """Yield a function that redraws a table in a terminal, or prints each change to a pipe."""
    if quiet or not sys.stdout.isatty():
        yield None if quiet else _change_lines()
        return
    from rich.live import Live

    latest: list[Watch] = []
    with ExitStack() as stack:

        def show(reading: "Watch") -> None:
            is_first = not latest
            latest[:] = [reading]
            if is_first:
                # The table starts this late so that it does not draw over a password prompt.
                stack.enter_context(Live(get_renderable=lambda: _table(latest[0]), console=console(), transient=True))

        yield show


def _table(reading: "Watch") -> "Table":
    from rich import box
    from rich.table import Table

    problem = next((signal.problem for signal in reading.signals if signal.problem), "")
    caption = f"{reading.time:.0f} s. * marks a change. Ctrl-C stops. {problem}"
    if reading.simulated:
        caption = f"SIMULATED. {caption}"
    table = Table("", *_HEADER, box=box.SIMPLE_HEAD, caption=printable(caption), caption_justify="left")
    for signal in reading.signals:
        mark = "*" if signal.changes else ""
        table.add_row(mark, *map(printable, _cells(signal)), style=_row_style(signal, reading.time))
    return table


def _row_style(signal: "LiveValue", now: float) -> str:
    if signal.value is None:
        return "yellow"
    just_changed = signal.changed is not None and now - signal.changed < _HIGHLIGHT_TIME
    return "bold reverse" if just_changed else ""


def _change_lines() -> Callable[["Watch"], None]:
    last: dict[str, str] = {}

    def show(reading: "Watch") -> None:
        for signal in reading.signals:
            before = last.get(signal.id)
            now = _value_text(signal)
            if now != before:
                change = now if before is None else f"{before} -> {now}  changed"
                print(printable(f"{reading.time:9.3f} s  {signal.id}: {change}"), flush=True)
                last[signal.id] = now

    return show
