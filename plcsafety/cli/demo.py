import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from plcsafety.cli import options
from plcsafety.cli.assess import show_assessment
from plcsafety.cli.output import print_json, say
from plcsafety.cli.progress import showing_progress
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
    from plcsafety.api import assess as assessing
    from plcsafety.api import write_report as reporting
    from plcsafety.language.translation import require_language
    from plcsafety.new_project import template as starting
    from plcsafety.runs import live as testing
    from plcsafety.scanning import sources as scanning

    if serve and as_json:
        raise InputError("--serve prints the page's address, and no JSON. Give one or the other.")
    require_language(language)
    project, report = starting.demo_project(folder), folder / "report.html"
    if serve:
        # Without a display, Python would start a text browser in this terminal.
        has_screen = sys.platform != "linux" or bool({"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys())
        serve_until_stopped(
            project, "127.0.0.1", 0, simulate=True, language=language, browser=has_screen and sys.stdout.isatty()
        )
        return

    def step(number: int, command: str) -> None:
        if not as_json:
            say("\n" * (number > 1), f"Step {number} of 4: plcsafety {command}\n", style="bold cyan")

    step(1, f"scan {project} --simulate")
    scan = scanning.scan(project, simulate=True)
    if not as_json:
        show_scan(scan)
    step(2, f"assess {project} --live --simulate")
    assessment = assessing.assess(project, simulate=True)
    if not as_json:
        show_assessment(assessment, details=False)
    step(3, f"test {project} --simulate")
    with showing_progress(real_time=False) as progress:
        run = testing.run_tests(project, mode="simulate", note="Demonstration", progress=progress)
    if not as_json:
        show_run(run)
    step(4, f"report {project} --live --simulate -o {report}")
    reporting.write_report(project, report, simulate=True, language=language)
    if as_json:
        steps = {"scan": scan.to_json(), "assess": assessment.to_json(), "test": run.to_json()}
        print_json({"project": str(project), "report": str(report), **steps})
    else:
        say(f"Open {report}. Then see a defect being caught:")
        say(f"  plcsafety test {project} infeed_muting --simulate --fault muting-never-ends")
        say("Or do a test by hand, in the browser:")
        say(f"  plcsafety demo {folder} --serve")
    raise options.exit_by(run.verdict if assessment.verdict == "met" else assessment.verdict)
