"""The `plcsafety` command. It only parses arguments and prints results.

Each command imports what it needs when it runs, so that `--help` stays quick.
"""

import atexit
import gc
import os
import signal
import sys
from typing import Annotated

import typer

from plcsafety.cli import (
    assess,
    components,
    demo,
    due,
    init,
    inspect,
    judge,
    log,
    report,
    scan,
    serve,
    simulate,
    test,
    watch,
)
from plcsafety.errors import PlcSafetyError
from plcsafety.version import __version__

app = typer.Typer(
    name="plcsafety",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="Exit codes: 0 met, passed or current; 1 not met, failed, overdue or altered; 2 wrong input; 3 cannot tell.",
)
# `--help` lists the commands in this order.
for command in (
    demo.demo,
    init.init,
    scan.scan,
    watch.watch,
    assess.assess,
    test.test,
    judge.judge,
    due.due,
    report.report,
    serve.serve,
    inspect.inspect,
    simulate.simulate,
    components.components,
    init.schema,
):
    app.command()(command)
app.add_typer(log.app)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"plcsafety {__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Read a safety PLC, rate its functions, test them, and keep the records. Start with 'plcsafety demo'."""


def main() -> None:
    """Run the command. An error becomes one line on standard error, and an exit code."""
    # With the defaults, garbage collection at start-up and exit takes a quarter of a short command's time.
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)
    _use_utf8_when_redirected()
    _exit_cleanly_on_signals()
    try:
        app(prog_name="plcsafety")
    except Exception as problem:
        if os.environ.get("PLCSAFETY_DEBUG"):
            raise
        from plcsafety.cli.output import printable

        if isinstance(problem, PlcSafetyError):
            text = str(problem)
            exit_code = problem.exit_code
        else:
            text = f"an unexpected {problem!r}. Please report it; PLCSAFETY_DEBUG=1 shows where."
            exit_code = PlcSafetyError.exit_code
        print(f"error: {printable(text)}", file=sys.stderr)
        sys.exit(exit_code)


def _use_utf8_when_redirected() -> None:
    """Windows gives a file or a pipe the local code page, which has no λ."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            keep_encoding = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=None if keep_encoding else "utf-8", errors="backslashreplace")


def _exit_cleanly_on_signals() -> None:
    """Turn SIGTERM and SIGHUP into SystemExit, so that a Web API session is still logged out."""
    for name in ("SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        # An ignored signal stays ignored, as `nohup` relies on that.
        if number is not None and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda received, _: sys.exit(128 + received))
