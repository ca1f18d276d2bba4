"""`plcsafety demo`: scans, rates, tests and reports on a simulated cell."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

import plcsafety
from plcsafety.cli import options
from plcsafety.cli.assess import show_assessment
from plcsafety.cli.output import print_json, print_line
from plcsafety.cli.progress import run_progress_display
from plcsafety.cli.results import show_run
from plcsafety.cli.scan import show_scan
from plcsafety.cli.serve import serve_until_stopped
from plcsafety.errors import InputError


def demo(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where the files go.")] = Path("plcsafety-demo"),
    serve: Annotated[bool, typer.Option("--serve", help="Open the page on the simulated cell instead.")] = False,
    language: options.Language = "en",
    as_json: options.Json = False,
) -> None:
    """Do the whole job on a simulated cell."""
    from plcsafety.language.translation import require_language
    from plcsafety.new_project.demo import copy_demo_project

    if serve and as_json:
        raise InputError("--serve prints the page's address, and no JSON. Give one or the other.")
    require_language(language)
    project = copy_demo_project(folder)
    report = folder / "report.html"
    if serve:
        serve_until_stopped(project, "127.0.0.1", 0, simulate=True, language=language, browser=_can_open_browser())
        return

    def announce_step(number: int, command: str) -> None:
        if as_json:
            return
        if number > 1:
            print_line()
        print_line(f"Step {number} of 4: plcsafety {command}\n", style="bold cyan")

    announce_step(1, f"scan {project} --simulate")
    scan = plcsafety.scan(project, simulate=True)
    if not as_json:
        show_scan(scan)
    announce_step(2, f"assess {project} --live --simulate")
    assessment = plcsafety.assess(project, simulate=True)
    if not as_json:
        show_assessment(assessment, details=False)
    announce_step(3, f"test {project} --simulate")
    with run_progress_display(real_time=False) as progress:
        run = plcsafety.run_tests(project, mode="simulate", note="Demonstration", progress=progress)
    if not as_json:
        show_run(plcsafety.load_project(project), run)
    announce_step(4, f"report {project} --live --simulate -o {report}")
    plcsafety.write_report(project, report, simulate=True, language=language)
    if as_json:
        steps = {"scan": scan.to_json(), "assess": assessment.to_json(), "test": run.to_json()}
        print_json({"project": str(project), "report": str(report), **steps})
    else:
        print_line(f"Open {report}. Then see a defect being caught:")
        print_line(f"  plcsafety test {project} infeed_muting --simulate --fault muting-never-ends")
        print_line("Or do a test by hand, in the browser:")
        print_line(f"  plcsafety demo {folder} --serve")
    raise options.exit_with_verdict(run.verdict if assessment.verdict == "met" else assessment.verdict)


def _can_open_browser() -> bool:
    # On Linux without a display, Python would start a text browser in this terminal.
    has_display = sys.platform != "linux" or "DISPLAY" in os.environ or "WAYLAND_DISPLAY" in os.environ
    return has_display and sys.stdout.isatty()
