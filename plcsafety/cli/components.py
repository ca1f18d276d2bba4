from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from plcsafety.cli import options
from plcsafety.cli.output import print_findings, print_json, print_table, say
from plcsafety.errors import InputError

if TYPE_CHECKING:
    from plcsafety.components.component import Use

_MOST_DETAILED = 40


def components(
    query: Annotated[
        str, typer.Argument(metavar="[QUERY]", help="Any part of a number or name.", show_default=False)
    ] = "",
    libraries: options.Libraries = None,
    add: Annotated[
        Path | None, typer.Option("--add", metavar="FILE", help="Install a library for all your projects.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Search the component database, or add a library to it."""
    if add is not None:
        if query or libraries:
            raise InputError("--add takes one file, and no query or --library. Run it once for each library.")
        _add(add, as_json)
        return
    from plcsafety.components.catalogue import find_components

    found = find_components(query, libraries=libraries or ())
    if as_json:
        print_json(found.to_json())
        return
    if not query or len(found.components) > _MOST_DETAILED:
        rows = [
            [c.order_number, c.name, c.manufacturer, len(c.uses) or c.kind, "unconfirmed" * c.unconfirmed]
            for c in found.components
        ]
        print_table(["Order number", "Name", "Manufacturer", "Uses", "Figures"], rows, ["Name", "Manufacturer"])
        say("\nSearch for a number to see its use cases and sources.")
    else:
        for component in found.components:
            say(f"{component.order_number}  {component.name}  {component.manufacturer}".strip(), style="bold")
            for use in component.uses:
                labels = ", ".join([*use.labels, *([f"revision {use.revision}"] if use.revision else [])])
                say(f"  {f'[{labels}] ' if labels else ''}{_figures(use)}", f"; {use.remark}" if use.remark else "")
            if component.unconfirmed:
                say("  Unconfirmed. Compare these figures with the data sheet, and give the part that 'source'.")
            if not component.uses:
                say("  Black channel: it adds nothing." if component.kind == "black-channel" else "  No safety data.")
            for source in dict.fromkeys([use.source for use in component.uses] or [component.source]):
                say(f"  Source: {source}", style="dim")
    print_findings(found.findings)


def _add(file: Path, as_json: bool) -> None:
    from plcsafety.components.catalogue import add_library

    added = add_library(file)
    if as_json:
        print_json(added.to_json())
        return
    say(f"Installed {added.components} component(s) as {added.file}, SHA-256 {added.sha256}.")
    if added.replaced:
        say(f"It replaces a library of that name, which no longer counts and is kept as {added.replaced}.")
    print_findings(added.findings)


def _figures(use: "Use") -> str:
    from plcsafety.project.parts import Figures, spelt
    from plcsafety.project.quantities import show_duration
    from plcsafety.reliability.bands import show_figure

    def shown(key: str, value: object) -> str:
        if not isinstance(value, float):
            return str(value)
        if key in ("mttfd", "mission_time", "response_time"):
            return show_duration(value)
        return show_figure(value) if key.startswith(("pf", "lambda")) else f"{value:.10g}"

    given = {key: getattr(use.figures, key) for key in Figures.model_fields if key in use.figures.model_fields_set}
    return ", ".join(f"{spelt(key)} {shown(key, value)}" for key, value in given.items())
