"""`plcsafety serve`: serves the page for guided tests."""

import sys
import time
from pathlib import Path
from typing import Annotated

import typer

from plcsafety.cli import options
from plcsafety.cli.output import warn

DEFAULT_PORT = 8750


def serve(
    project: options.ProjectFile,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="An address of this computer that the phone reaches. Uses TLS.")
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="0 picks a free one.")] = DEFAULT_PORT,
    simulate: options.Simulate = False,
    fault: options.Fault = None,
    key: options.Key = None,
    log: options.LogFile = None,
    language: options.Language = "en",
) -> None:
    """Serve a page for doing guided tests with a phone. It never writes to a device."""
    serve_until_stopped(project, host, port, simulate=simulate, fault=fault, key=key, log=log, language=language)


def serve_until_stopped(
    project: Path,
    host: str,
    port: int,
    *,
    simulate: bool,
    fault: str | None = None,
    key: Path | None = None,
    log: Path | None = None,
    language: str = "en",
    browser: bool = False,
) -> None:
    """Serve the page, print its address, and wait for Ctrl-C. `browser` also opens it."""
    from plcsafety.api.inputs import as_project
    from plcsafety.language.translation import require_language
    from plcsafety.page.machine_service import MachineService
    from plcsafety.page.serving import serve_page
    from plcsafety.runs.record_writer import RecordWriter
    from plcsafety_rigs.bench.interrupts import Interrupts

    require_language(language)
    writer = RecordWriter(as_project(project), log, key=key)
    service = MachineService(writer, simulate=simulate, fault=fault)
    with service, Interrupts() as interrupts, serve_page(service, host, port, language) as served:
        url, *others = served.urls
        print(f"ready {url}", flush=True)
        if sys.stdout.isatty():
            import segno

            segno.make(url, error="l").terminal(compact=True)
        for other in others:
            warn(f"Also at {other}")
        if served.fingerprint:
            warn(f"The browser will warn about the certificate. Continue if its SHA-256 is {served.fingerprint}.")
        else:
            warn("Only this computer can open it. For a phone, give --host this computer's address.")
        warn("Anyone who has the address can record tests. Ctrl-C stops it.")
        if browser:
            import webbrowser

            webbrowser.open(url)
        while not interrupts.received:
            time.sleep(0.1)
