"""Order numbers to components. A user's library outranks the bundled data."""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import replace
from difflib import get_close_matches
from functools import cache
from pathlib import Path

from plcsafety.components.component import Component, Library, Origin
from plcsafety.components.families import family_of, kind_of
from plcsafety.components.installed import TABLE_SUFFIXES
from plcsafety.components.user_libraries import read_table_library, read_yaml_library
from plcsafety.errors import InputError
from plcsafety.findings import Finding, note
from plcsafety.inventory import number_key
from plcsafety.reading import limits
from plcsafety.reading.kinds import expecting
from plcsafety.reading.text import fold, read_bytes
from plcsafety.resources import CONFIGS

_REMOVE = " It is an installed library: to do without it, delete that file."


def read_library(path: Path) -> Library:
    with expecting(path, "library"):
        return _by_suffix(path)


def _by_suffix(path: Path) -> Library:
    suffix = path.suffix.lower()
    if suffix in (".xml", ".zip"):
        from plcsafety.components.vdma import read_vdma, read_zipped_vdma

        return read_vdma(path) if suffix == ".xml" else read_zipped_vdma(path)
    if suffix in (".yaml", ".yml"):
        return read_yaml_library(path)
    if suffix in TABLE_SUFFIXES:
        return read_table_library(path)
    raise InputError(f"{path}: not a kind of library that can be read. Give VDMA .xml or .zip, .yaml, .csv or .xlsx.")


def _grouped(components: Iterable[Component]) -> dict[str, Component]:
    groups: dict[str, list[Component]] = {}
    for component in components:
        groups.setdefault(number_key(component.order_number), []).append(component)
    return {key: _joined(group) for key, group in groups.items()}


def _joined(group: list[Component]) -> Component:
    if len(group) == 1:
        return group[0]
    # Entries that disagree on what the thing is cannot vouch for it.
    kind = group[0].kind if len({component.kind for component in group}) == 1 else "standard"
    uses = () if kind != "safety" else tuple(use for component in group for use in component.uses)
    origins = tuple(dict.fromkeys(origin for component in group for origin in component.origins))
    return replace(group[0], kind=kind, uses=uses, origins=origins)


@cache
def bundled() -> dict[str, Component]:
    paths = sorted((CONFIGS / "components").glob("*.yaml"))
    return _grouped(component for path in paths for component in read_yaml_library(path).components)


def _figures(component: Component) -> set[object]:
    return {component.kind, *((use.figures, use.unconfirmed) for use in component.uses)}


def _knowing_profisafe(component: Component, rival: Component) -> Component:
    """A VDMA library cannot say that a PFH includes PROFIsafe, but the same PFH may be known to."""
    including = {use.figures.pfh for use in rival.uses if use.figures.includes_profisafe}
    uses = (
        replace(use, figures=use.figures.model_copy(update={"includes_profisafe": True}))
        if use.figures.includes_profisafe is None and use.figures.pfh in including
        else use
        for use in component.uses
    )
    return replace(component, uses=tuple(uses))


class Database:
    """The bundled components and those of the libraries. Where two libraries share a number, all uses count."""

    def __init__(self, libraries: Iterable[Path] = (), installed: Iterable[Path] = ()) -> None:
        self._components = dict(bundled())
        self._conflicts: dict[str, Finding] = {}
        findings: list[Finding] = []
        own: set[str] = set()
        origins: dict[str, Origin] = {}
        for path, is_installed in (*((path, False) for path in libraries), *((path, True) for path in installed)):
            try:
                digest = hashlib.sha256(read_bytes(path, limits.TABLE_BYTES)).hexdigest()
                if digest in origins:
                    continue
                library = read_library(path)
            except InputError as problem:
                raise InputError(f"{problem}{_REMOVE if is_installed else ''}") from None
            origins[digest] = Origin(path.name, digest, is_installed)
            findings += () if is_installed else library.findings  # it told them when it was installed
            for key, component in _grouped(library.components).items():
                self._add(key, replace(component, origins=(origins[digest],)), path, rival_is_own=key in own)
                own.add(key)
        self.findings, self.origins = tuple(findings), tuple(origins.values())

    def _add(self, key: str, component: Component, path: Path, *, rival_is_own: bool) -> None:
        rival = self._components.get(key)
        component = _knowing_profisafe(component, rival) if rival else component
        if rival and _figures(rival) != _figures(component):
            outcome = "the worst of both counts" if rival_is_own else "the library counts"
            self._conflicts[key] = note(
                "library-conflict", component.order_number, f"{path.name} differs from {rival.source}; {outcome}."
            )
            if rival_is_own:
                component = _joined([rival, component])
        self._components[key] = component

    def __iter__(self) -> Iterator[Component]:
        return iter(self._components.values())

    def find(self, order_number: str | None) -> Component | None:
        """A module that needs no figures is also known by its family."""
        if not order_number:
            return None
        listed = self._components.get(number_key(order_number))
        if listed is None and (family := family_of(order_number)) and family.kind != "safety":
            source = "Known by the family of its order number; no safety figure"
            return Component(order_number, family.name, family.manufacturer, source, family.kind)
        return listed

    def conflicts(self, order_number: str) -> tuple[Finding, ...]:
        conflict = self._conflicts.get(number_key(order_number))
        return (conflict,) if conflict else ()

    def neighbour(self, order_number: str) -> Component | None:
        """A near number, to suggest and never to use."""
        close = get_close_matches(number_key(order_number)[:60], self._components, n=1, cutoff=0.8)
        return self._components[close[0]] if close else None

    def is_safety_module(self, order_number: str | None) -> bool:
        component = self.find(order_number)
        return (component.kind if component else kind_of(order_number)) == "safety"

    def search(self, query: str) -> list[Component]:
        """Components whose number, name or manufacturer holds the query, or else each word of it."""
        texts = [(c, "\n".join(map(fold, (c.order_number, c.name, c.manufacturer)))) for c in self]
        for words in ([fold(query)], [fold(word) for word in query.split()]):
            found = [component for component, text in texts if all(word in text for word in words)]
            if found:
                return sorted(found, key=lambda c: (fold(c.order_number) != fold(query), c.order_number))
        return []
