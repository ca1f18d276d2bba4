"""Parts with their figures: the database's, overridden key by key by the project's own."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from plcsafety.components.component import Component, Kind, Use
from plcsafety.components.database import Database
from plcsafety.components.publishers import where_to_get
from plcsafety.components.uses import describe, matching_uses
from plcsafety.errors import suggest
from plcsafety.findings import Finding, doubt, note, warning
from plcsafety.inventory import Place, number_key
from plcsafety.project.parts import RATE_FAMILIES, spelt
from plcsafety.project.project import Project
from plcsafety.project.quantities import show_duration
from plcsafety.reliability.bands import both_limits, pl_letter, show_figure

RATE_KEYS = frozenset(key for family in RATE_FAMILIES for key in family)
_DATA_KEYS = RATE_KEYS | {"pfh", "pfd"}
_LIVES = {"mttfd", "b10d", "b10"}
_WORST_IS_HIGHEST = {"pfh", "pfd", "dangerous_fraction", "response_time", "type"} | (RATE_KEYS - _LIVES)
LOWERED = "lowered with the part's own claim limit"
_CATEGORY_ORDER = "B1234"
_CLAIMS = ("sil", "pl", "category", "hft", "mission_time")  # a part can lower its library's, and not raise them
_PLACEHOLDERS = {"null", "none", "nil", "false", "true", "yes", "no", "off", "tbd", "todo", "unknown", "n", "a", "xxx"}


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
    order_number: str | None = None
    kind: Kind | None = None  # of its module, if that is known
    place: tuple[str, Place] | None = None  # with its device

    @property
    def unconfirmed(self) -> bool:
        return any(finding.code == "figures-unconfirmed" for finding in self.findings)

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
    return _with_b10d(_stated(project, database, name, found))


def _with_b10d(part: RatedPart) -> RatedPart:
    """B10d is B10 over the dangerous share of failures, and wear and rates know only B10d."""
    if "b10" not in part.values:
        return part
    values, share = dict(part.values), part.values.get("dangerous_fraction")
    b10d = values["b10"] / (share or 1.0)
    if values.get("b10d", math.inf) <= b10d:  # a library's entry and its use can state one each
        del values["b10"]
        return replace(part, values=values)
    message = "Its 'b10' counts failures of every kind. Give its 'dangerous_fraction', or 'b10d' instead."
    findings = part.findings if share else (*part.findings, doubt("data-missing", part.name, message))
    sources = {**part.sources, "b10d": part.source("b10")}
    return replace(part, values=values | {"b10d": b10d}, sources=sources, findings=findings)


def _stated(project: Project, database: Database, name: str, found: str | None) -> RatedPart:
    part = project.parts[name]
    own = {key: getattr(part, key) for key in part.model_fields_set}
    order_number = found or part.component
    if order_number is None:
        return RatedPart(name, project, own)
    component = database.find(order_number)
    rated = RatedPart(name, project, own, findings=database.conflicts(order_number), order_number=order_number)
    as_designed = part.component is not None and number_key(part.component) == number_key(order_number)

    def with_finding(finding: Finding) -> RatedPart:
        return replace(rated, findings=(*rated.findings, finding))

    if component and component.kind == "black-channel":
        if not as_designed:  # an `at` that is one slot off must not add a PFH of 0
            message = f"Its place holds {order_number} ({component.name}). Correct 'at', or name that 'component'."
            return with_finding(doubt("module-unknown", name, message))
        return replace(rated, black_channel=component.source) if _DATA_KEYS.isdisjoint(own) else rated
    if not component or not component.uses:
        return with_finding(_no_data(database, name, order_number, component, own, as_designed=as_designed))
    uses = matching_uses(component, part.use, part.revision)
    unconfirmed = any(use.unconfirmed for use in uses)
    stands_alone = as_designed and not _DATA_KEYS.isdisjoint(own) and not {"sil", "pl"}.isdisjoint(own)
    if stands_alone and (unconfirmed or not (uses or component.origins)):
        return with_finding(note("own-figures", name, f"Only the part's own figures count for {order_number}."))
    if not uses:
        problem = _no_use(component, part.use, part.revision)
        if as_designed:
            raise project.document.error(("parts", name, "use" if part.use else "revision"), problem)
        return with_finding(doubt("module-unknown", name, problem))
    listed = _inherited(component, uses, {})[0]
    raised = [key for key in _CLAIMS if key in own and key in listed and _rank(key, own[key]) > _rank(key, listed[key])]
    own = {
        key: value
        for key, value in own.items()
        if key not in raised and (key not in _CLAIMS or value != listed.get(key))
    }
    values, sources = _inherited(component, uses, own)
    findings = [*rated.findings, *_outlived(project, name, values | own)]
    for key in raised:
        message = (
            f"Its '{key}' is above that of {order_number}, and the lower counts. Pick a 'use', or correct the library."
        )
        findings.append(warning("claim-limit", name, message))
    findings += [_not_chosen(name, component, uses)] if len(uses) > 1 else []
    if unconfirmed and _names_a_document(part.source) and (as_designed or part.component is None):
        checked = f"compared with {part.source} ({project.cite(('parts', name, 'source'))})"
        sources = {key: f"{source}; {checked}" for key, source in sources.items()}
    elif unconfirmed:
        findings.append(_unconfirmed(name, component, values))
    return RatedPart(name, project, values | own, sources, None, uses[0].remark, tuple(findings), order_number)


def _names_a_document(source: str | None) -> bool:
    """YAML's words for nothing, and what people type to fill a field, name none."""
    words = re.findall(r"[^\W_]+", (source or "").casefold())
    return len("".join(words)) > 2 and not _PLACEHOLDERS.issuperset(words)


def _unconfirmed(name: str, component: Component, values: Mapping[str, Any]) -> Finding:
    figures = [f"{key.upper()} {show_figure(values[key])}" for key in ("pfh", "pfd") if key in values]
    figures += (f"{key.upper()} {values[key]}" for key in ("sil", "pl") if key in values)
    return doubt(
        "figures-unconfirmed",
        name,
        f"The figures of {component.order_number} ({', '.join(figures)}) have not been compared with its maker's "
        f"document. Compare them, and name that document under the part's 'source'. "
        f"{where_to_get(component.order_number)}",
    )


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
        named = f" ({component.name})" if component.name else ""
        message = f"{order_number}{named} is a standard module with no safety data. Use a safety module."
    else:
        near = database.neighbour(order_number)
        hint = f" The nearest known number is {near.order_number}, which is not used in its place." if near else ""
        message = (
            f"No safety data for {order_number}.{hint} {where_to_get(order_number)} "
            "Or name it under 'libraries', or give the part this 'component' with its own figures."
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


def _rank(key: str, value: Any) -> Any:
    return _CATEGORY_ORDER.index(value) if key == "category" else value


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
    if not all("b10" in column for column in columns):
        for column in (column for column in columns if "b10" in column):  # so that it compares with the others
            b10d = column["b10"] / (own.get("dangerous_fraction") or column.get("dangerous_fraction") or 1.0)
            column["b10d"] = min(b10d, column.get("b10d", b10d))
    replaced = set(own)
    for family in RATE_FAMILIES:
        if not replaced.isdisjoint(family):
            replaced |= RATE_KEYS - {*family}
            break
    values, sources = {}, {}
    for key in set.intersection(*map(set, columns)):
        ranks = [_rank(key, column[key]) for column in columns]
        worst = ranks.index(max(ranks) if key in _WORST_IS_HIGHEST else min(ranks))
        use = uses[worst]
        labels = f" as {describe(use)}" if use.labels else ""
        remark = f"; {use.remark}" if use.remark else ""
        values[key], sources[key] = (columns[worst][key], f"{component.order_number}{labels}: {use.source}{remark}")
    if any(own.get(key, values.get(key)) != values.get(key) for key in ("pfh", "pfd")):
        replaced.add("includes_profisafe")  # that was said of the library's figures
    for key, value in _lowered(values, own).items():
        values[key], sources[key] = value, f"{component.order_number}, {LOWERED}"
    kept = values.keys() - replaced
    return {key: values[key] for key in kept}, {key: sources[key] for key in kept}


def _lowered(listed: Mapping[str, Any], own: Mapping[str, Any]) -> dict[str, Any]:
    """A part that lowers the PL lowers the SIL with it, and the reverse."""
    theirs, ours = (both_limits(values.get("sil"), values.get("pl")) for values in (listed, own))
    if theirs is None or ours is None or {"sil", "pl"} <= own.keys():
        return {}
    if "pl" in own:
        return {"sil": min(theirs[0], ours[0])} if ours[1] < theirs[1] and "sil" in listed else {}
    # With no SIL at all, PL a is the most that is left.
    return {"pl": pl_letter(max(min(theirs[1], ours[1]), 1))} if ours[0] < theirs[0] and "pl" in listed else {}


def _outlived(project: Project, name: str, values: Mapping[str, Any]) -> list[Finding]:
    if values.get("mission_time", project.file.mission_time) >= project.file.mission_time:
        return []
    span, mission = show_duration(values["mission_time"]), show_duration(project.file.mission_time)
    message = f"Its figures hold for {span}, and the mission time is {mission}. Proof-test or replace it by then."
    return [warning("mission-time", name, message)]
