"""Parts with their figures: the database's, overridden key by key by the project's own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from plcsafety.components.component import Component, Use, number_key
from plcsafety.components.database import Database
from plcsafety.components.uses import describe, matching_uses
from plcsafety.errors import suggest
from plcsafety.findings import Finding, doubt, note, warning
from plcsafety.project.parts import RATE_FAMILIES, spelt
from plcsafety.project.project import Project
from plcsafety.project.quantities import show_duration
from plcsafety.reliability.bands import both_limits, pl_letter

RATE_KEYS = frozenset(key for family in RATE_FAMILIES for key in family)
_DATA_KEYS = RATE_KEYS | {"pfh", "pfd"}
_WORST_IS_HIGHEST = {"pfh", "pfd", "dangerous_fraction", "response_time", "type"} | (RATE_KEYS - {"mttfd", "b10d"})
_CATEGORY_ORDER = "B1234"


@dataclass(frozen=True, slots=True)
class RatedPart:
    """`values` holds only what is known. `sources` names the origin of what is not the project's own."""

    name: str
    project: Project
    values: Mapping[str, Any]
    sources: Mapping[str, str] = field(default_factory=dict)
    black_channel: str | None = None  # the source that says so
    remark: str | None = None
    findings: tuple[Finding, ...] = ()

    def source(self, key: str) -> str:
        if key in self.sources:
            return self.sources[key]
        line = self.project.cite(("parts", self.name, spelt(key)))
        return f"{self.values['source']} ({line})" if "source" in self.values else line

    @property
    def has_rates(self) -> bool:
        return not RATE_KEYS.isdisjoint(self.values)

    @property
    def is_ready_made(self) -> bool:
        """Declared figures count, unless the project states a rate over a database's PFH."""
        declared = [key for key in ("pfh", "pfd") if key in self.values]
        own_rate = any(key in self.values and key not in self.sources for key in RATE_KEYS)
        return not self.has_rates or any(key not in self.sources or not own_rate for key in declared)


def rate_part(project: Project, database: Database, name: str, found: str | None) -> RatedPart:
    """`found` is the order number at the part's place, if it is known. It decides the figures."""
    part = project.parts[name]
    own = {key: getattr(part, key) for key in part.model_fields_set}
    order_number = found or part.component
    if order_number is None:
        return RatedPart(name, project, own)
    component = database.find(order_number)
    findings = list(database.conflicts(order_number))
    as_designed = part.component is not None and number_key(part.component) == number_key(order_number)
    if component and component.kind == "black-channel":
        if _DATA_KEYS.isdisjoint(own):
            return RatedPart(name, project, own, black_channel=component.source, findings=tuple(findings))
    elif not component or not component.uses:
        findings.append(_no_data(database, name, order_number, component, own, as_designed=as_designed))
    elif uses := matching_uses(component, part.use, part.revision):
        if len(uses) > 1:
            findings.append(_not_chosen(name, component, uses))
        values, sources = _inherited(component, uses, own)
        findings += _outlived(project, name, values | own)
        return RatedPart(name, project, values | own, sources, None, uses[0].remark, tuple(findings))
    else:
        problem = _no_use(component, part.use, part.revision)
        if as_designed:
            raise project.document.error(("parts", name, "use" if part.use else "revision"), problem)
        findings.append(doubt("module-unknown", name, problem))
    return RatedPart(name, project, own, findings=tuple(findings))


def _no_data(
    database: Database,
    name: str,
    order_number: str,
    component: Component | None,
    own: Mapping[str, Any],
    *,
    as_designed: bool,
) -> Finding:
    # Own figures describe a module only if the project says which module they are for.
    if as_designed and not _DATA_KEYS.isdisjoint(own):
        return note("own-figures", name, f"The database has no safety data for {order_number}; the part's own count.")
    if component:
        message = f"{order_number} ({component.name}) is a standard module with no safety data. Use a safety module."
    else:
        near = database.neighbour(order_number)
        hint = f" The nearest known number is {near.order_number}, which is not used in its place." if near else ""
        message = (
            f"No safety data for {order_number}.{hint} Add its library under 'libraries', "
            "or give the part this 'component' with its own figures."
        )
    return doubt("module-unknown", name, message)


def _no_use(component: Component, labels: Sequence[str], revision: str | None) -> str:
    known = {label for use in component.uses for label in use.labels}
    strange = [label for label in labels if not matching_uses(component, [label], None)]
    if strange:
        return f"{component.order_number} has no use labelled '{strange[0]}'. {suggest(strange[0], sorted(known))}"
    wanted = f"[{', '.join(labels)}]" + (f" in revision {revision}" if revision else "")
    return f"no use of {component.order_number} fits {wanted}. It has: {'; '.join(map(describe, component.uses))}."


def _not_chosen(name: str, component: Component, uses: Sequence[Use]) -> Finding:
    return warning(
        "use-not-chosen",
        name,
        f"{len(uses)} use cases of {component.order_number} fit, and the worst counts: "
        f"{'; '.join(map(describe, uses))}. Pick one with 'use' or 'revision'.",
    )


def _values(use: Use) -> dict[str, Any]:
    return {key: getattr(use.figures, key) for key in use.figures.model_fields_set}


def _inherited(
    component: Component, uses: Sequence[Use], own: Mapping[str, Any]
) -> tuple[dict[str, Any], dict[str, str]]:
    """Key by key the worst of the uses, less what the project replaces. A key that one use lacks is unknown."""
    columns = [_values(use) for use in uses]
    if len(uses) > 1 and any("sil" in column for column in columns) and any("pl" in column for column in columns):
        for column in columns:
            if limits := both_limits(column.get("sil"), column.get("pl")):
                column["sil"] = limits[0]
                column |= {"pl": pl_letter(limits[1])} if limits[1] else {}
    replaced = set(own)
    for family in RATE_FAMILIES:
        if not replaced.isdisjoint(family):
            replaced |= RATE_KEYS - {*family}
            break
    values, sources = {}, {}
    for key in set.intersection(*map(set, columns)) - replaced:
        ranks = [_CATEGORY_ORDER.index(c[key]) if key == "category" else c[key] for c in columns]
        worst = ranks.index(max(ranks) if key in _WORST_IS_HIGHEST else min(ranks))
        use = uses[worst]
        labels = f" as {describe(use)}" if use.labels else ""
        remark = f"; {use.remark}" if use.remark else ""
        values[key], sources[key] = (columns[worst][key], f"{component.order_number}{labels}: {use.source}{remark}")
    return values, sources


def _outlived(project: Project, name: str, values: Mapping[str, Any]) -> list[Finding]:
    if values.get("mission_time", project.file.mission_time) >= project.file.mission_time:
        return []
    span, mission = show_duration(values["mission_time"]), show_duration(project.file.mission_time)
    message = f"Its figures hold for {span}, and the mission time is {mission}. Proof-test or replace it by then."
    return [warning("mission-time", name, message)]
