from typing import TYPE_CHECKING, Annotated

import typer

from plcsafety.cli import options
from plcsafety.cli.output import Verdict, print_findings, print_json, print_table, say, warn_unreachable

if TYPE_CHECKING:
    from plcsafety.reliability.results import Assessment, FunctionResult

_MOST_DETAILED = 50


def assess(
    project: options.ProjectFile,
    live: options.Live = False,
    method: Annotated[
        str | None, typer.Option(metavar="M", help="iec61508, iec61508-2000, iec62061, iso13849 or markov.")
    ] = None,
    compare: Annotated[bool, typer.Option("--compare", help="Show every method for which the data suffice.")] = False,
    explain: Annotated[
        str | None, typer.Option(metavar="FUNCTION", help="Show its formulas, numbers and sources.")
    ] = None,
    on: Annotated[str | None, typer.Option(metavar="DATE", help="The day to rate. Default: today.")] = None,
    libraries: options.Libraries = None,
    simulate: options.Simulate = False,
    fault: options.Fault = None,
    as_json: options.Json = False,
) -> None:
    """Rate each function against its requirement."""
    import gc

    from plcsafety.api import assess as assessing
    from plcsafety.api import inputs

    gc.disable()  # all that is built here lives until the process ends
    loaded = inputs.as_project(project)
    if explain is not None:
        inputs.require_name(loaded, explain, loaded.functions, "function")
    result = assessing.assess(
        loaded,
        live=live,
        simulate=simulate,
        method=method,
        compare=compare,
        libraries=libraries or (),
        fault=fault,
        on=options.day("--on", on),
    )
    if as_json:
        print_json(result.to_json(explain))
    elif explain is not None:
        _show_explanation(next(function for function in result.functions if function.id == explain))
        say("\nVerdict of the whole project: ", Verdict(result.verdict))
    else:
        show_assessment(result, details=not compare)
    warn_unreachable(result.findings)
    raise options.exit_by(result.verdict)


def show_assessment(result: "Assessment", *, details: bool) -> None:
    from plcsafety.reliability.bands import show_figure

    rows = [[f.id, f.function.name, f.required, *_figures(f), f.level, Verdict(f.verdict)] for f in result.functions]
    print_table(["Function", "Name", "Required", "PFH /h", "PFD", "Reached", "Verdict"], rows, ["Name"])
    if result.survey and (unread := [function.id for function in result.functions if function.basis == "design"]):
        say(f"No part was read from a device for: {', '.join(unread[:_MOST_DETAILED])}")
    if any(function.compared is not None for function in result.functions):
        _show_comparison(result)
    for function in result.functions if details and len(result.functions) <= _MOST_DETAILED else ():
        shares = zip(function.links, function.shares, strict=True)
        parts = [f"{link.id} {100 * share:.0f} %" for link, share in shares if share is not None]
        peaks = [f"pfh_max of {link.id} is {show_figure(link.pfh_max)}." for link in function.links if link.pfh_max]
        lines = [f"Shares: {', '.join(parts)}."] * bool(parts) + function.advice() + peaks
        if lines:
            say(f"\n{function.id}", style="bold")
            for line in lines:
                say(f"  {line}")
    print_findings(result.findings)
    say("\nVerdict: ", Verdict(result.verdict), f" ({result.method}, {result.basis_in_words})")


def _figures(function: "FunctionResult") -> tuple[str, str]:
    from plcsafety.reliability.bands import show_figure

    if function.low_demand:
        return "" if function.pfh is None else show_figure(function.pfh), show_figure(function.pfd)
    return show_figure(function.pfh), ""


def _show_comparison(result: "Assessment") -> None:
    from plcsafety.project.functions import METHODS
    from plcsafety.reliability.bands import show_figure
    from plcsafety.reliability.results import show_level

    def cell(function: "FunctionResult", method: str) -> tuple[str, str]:
        rating = (function.compared or {}).get(method)
        if rating is None:
            return "-", ""
        figure = show_figure(rating.pfd if function.low_demand else rating.pfh, 4)
        return figure, show_level(rating.sil, rating.pl, function.low_demand)

    methods = [m for m in METHODS if any(m in (function.compared or {}) for function in result.functions)]
    rows = []
    for function in result.functions:
        figures, levels = zip((function.id, ""), *(cell(function, method) for method in methods), strict=True)
        rows += [figures, levels]
    say()
    print_table(["Function", *methods], rows, ["Function"])
    if lacking := [method for method in METHODS if method not in methods]:
        say(f"The data do not suffice for {', '.join(lacking)}; --method says what is missing.")


def _show_explanation(function: "FunctionResult") -> None:
    for title, lines in function.explanation():
        say(title, style="bold")
        for line in lines:
            say(f"  {line}")
    for line in function.advice():
        say(f"  {line}")
    print_findings(function.findings)
