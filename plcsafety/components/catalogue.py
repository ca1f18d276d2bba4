"""Searching the component database, and adding to it."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from plcsafety.api.inputs import File, database_of
from plcsafety.components.component import Component, Use
from plcsafety.components.database import Database
from plcsafety.components.families import family_of
from plcsafety.components.installed import install
from plcsafety.components.publishers import where_to_get
from plcsafety.errors import InputError
from plcsafety.findings import Finding, note
from plcsafety.project.quantities import YEAR


@dataclass(frozen=True, slots=True)
class Catalogue:
    components: tuple[Component, ...]
    findings: tuple[Finding, ...]

    def to_json(self) -> dict[str, Any]:
        components = [
            {
                "order_number": component.order_number,
                "name": component.name,
                "manufacturer": component.manufacturer,
                "kind": component.kind,
                "source": component.source,
                "unconfirmed": component.unconfirmed,
                "uses": list(map(_use, component.uses)),
            }
            for component in self.components
        ]
        return {"components": components, "findings": [finding.to_json() for finding in self.findings]}


def _use(use: Use) -> dict[str, Any]:
    figures = use.figures
    return {
        "labels": list(use.labels),
        **{key: getattr(figures, key) for key in ("pfh", "pfd", "sil", "pl", "category", "b10d", "lambda_d", "dc")},
        "b10": figures.b10,
        "dangerous_fraction": figures.dangerous_fraction,
        "mttfd": figures.mttfd and figures.mttfd / YEAR,
        "revision": use.revision,
        "source": use.source,
        "remark": use.remark,
        "unconfirmed": use.unconfirmed,
        "includes_profisafe": figures.includes_profisafe,
    }


def find_components(query: str = "", *, libraries: Iterable[File] = ()) -> Catalogue:
    """The components whose number, name or manufacturer holds the query."""
    database = database_of(None, libraries)
    found = database.search(query) or list(filter(None, [database.find(query)]))
    findings = [*database.findings, *(f for component in found for f in database.conflicts(component.order_number))]
    if not found:
        near = database.neighbour(query)
        hint = f"By its family it is a fail-safe part: {family.name}. " if (family := family_of(query)) else ""
        hint += f"The nearest number is {near.order_number}. " if near else ""
        findings.append(note("no-match", query, f"Nothing matches. {hint}{where_to_get(query)}"))
    return Catalogue(tuple(found), tuple(findings))


@dataclass(frozen=True, slots=True)
class AddedLibrary:
    """`replaced` is where an installed file of the same name was moved to."""

    file: Path
    sha256: str
    components: int
    replaced: Path | None
    findings: tuple[Finding, ...]

    def to_json(self) -> dict[str, Any]:
        return {
            "file": str(self.file),
            "sha256": self.sha256,
            "components": self.components,
            "replaced": self.replaced and str(self.replaced),
            "findings": [finding.to_json() for finding in self.findings],
        }


def add_library(path: File) -> AddedLibrary:
    """Install a copy of a library for all of this user's projects. One that cannot be read is not installed."""
    source = Path(path)
    database = Database([source])
    if not (own := [component for component in database if component.origins]):
        raise InputError(f"{source}: the library lists no component, so it was not installed.")
    target, replaced = install(source.name, source.read_bytes())
    return AddedLibrary(target, database.origins[0].sha256, len(own), replaced, database.findings)
