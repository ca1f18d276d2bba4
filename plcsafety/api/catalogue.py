"""Searching the component database."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from plcsafety.api.inputs import File, database_of
from plcsafety.components.component import Component, Use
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
        "mttfd": figures.mttfd and figures.mttfd / YEAR,
        "revision": use.revision,
        "source": use.source,
        "remark": use.remark,
    }


def find_components(query: str = "", *, libraries: Iterable[File] = ()) -> Catalogue:
    """The components whose number, name or manufacturer holds the query."""
    database = database_of(None, libraries)
    found = database.search(query)
    findings = [*database.findings, *(f for component in found for f in database.conflicts(component.order_number))]
    if not found:
        near = database.neighbour(query)
        hint = f"The nearest number is {near.order_number}." if near else "Add its library with --library."
        findings.append(note("no-match", query, f"Nothing matches. {hint}"))
    return Catalogue(tuple(found), tuple(findings))
