"""VDMA 66413 libraries, as manufacturers publish them."""

from collections.abc import Mapping
from pathlib import Path
from xml.etree.ElementTree import Element

from pydantic import ValidationError

from plcsafety.components.component import Component, Library, Use
from plcsafety.errors import InputError
from plcsafety.project.model import problems
from plcsafety.project.parts import Figures
from plcsafety.reading.text import fold
from plcsafety.reading.values import number
from plcsafety.reading.xml import read_xml
from plcsafety.reading.yaml import collector_paused

Texts = Mapping[tuple[str, str], Mapping[str, str]]  # (kind, key) to language to text
_REMARKS = {"DeviceType4": "device type 4 states no PFH; if its fault exclusion applies to you, give the part 'pfh: 0'"}


def read_vdma(path: Path) -> Library:
    root = read_xml(path)
    if root.tag != "VDMA66413":
        raise InputError(
            f"{path}: not a VDMA 66413 library (it starts with <{root.tag}>). Download the manufacturer's VDMA XML."
        )
    components = []
    with collector_paused():
        for manufacturer in root.iter("Manufacturer"):
            maker, texts = _text(manufacturer, "Name"), _texts(manufacturer)
            version = f" {manufacturer.get('Version', '')}".rstrip()
            source = f"{maker}, VDMA 66413 library{version} ({path.name})"
            for device in manufacturer.iter("Device"):
                order_number = _text(device, "PartNumber") or _text(device, "Identifier")
                try:
                    components.append(_component(device, order_number, maker, source, texts))
                except ValueError as problem:
                    raise InputError(f"{path}: device '{order_number}': {problem} Correct the library.") from None
    if not components:
        raise InputError(f"{path}: the library lists no device. Download it again.")
    return Library(tuple(components))


def _text(element: Element, tag: str) -> str:
    return (element.findtext(tag) or "").strip()


def _texts(manufacturer: Element) -> Texts:
    return {
        (entry.tag, entry.get("Key", "")): {t.get("LanguageKey", ""): (t.text or "").strip() for t in entry}
        for entry in manufacturer.findall("Language/*/*")
    }


def _component(device: Element, order_number: str, maker: str, source: str, texts: Texts) -> Component:
    if not order_number:
        raise ValueError("it has no PartNumber.")
    name = device.find("Name")
    key = "" if name is None else name.get("Key") or (name.text or "").strip()
    translated = texts.get(("Name", key), {})
    revision = _text(device, "Revision") or None
    uses = tuple(_use(case, source, revision, texts) for case in device.iter("UseCase"))
    return Component(order_number, translated.get("en") or key, maker, source, "safety", uses)


def _use(case: Element, source: str, revision: str | None, texts: Texts) -> Use:
    keys = [level.get("Key", "").strip() for level in case.findall("Constraints/*")]
    labels = tuple(key for key in keys if key and key != "#NotApplicable")
    translations = frozenset(fold(text) for key in labels for text in texts.get(("Constraint", key), {}).values())
    parameters = case.find("Parameter/*")
    if parameters is None:
        raise ValueError("a use case has no parameters.")
    try:
        figures = Figures.model_validate(_values(parameters, _text(case, "InfoConfig")))
    except ValidationError as failure:
        where, message = next(problems(Figures, failure))
        raise ValueError(f"{where[0]}: {message}") from None
    return Use(labels, figures, source, revision, translations, _REMARKS.get(parameters.tag))


def _values(parameters: Element, category: str) -> dict[str, str]:
    given = {child.tag: text for child in parameters if (text := (child.text or "").strip())}
    levels = {"pl": given.get("PL", ""), "sil": given.get("SILCL", ""), "category": category}
    values = {key: text for key, text in levels.items() if text and not text.lower().endswith("na")}

    def figure(tag: str) -> float:
        try:
            return number(given[tag], thousands="")
        except ValueError as problem:
            raise ValueError(f"{tag}: {problem}.") from None

    def dangerous(own: str, *totals: str) -> float | None:
        """The figure for dangerous failures, or the one for all failures over their dangerous share."""
        if own in given:
            return figure(own)
        total = next((tag for tag in totals if tag in given), None)
        share = figure("RDF") / 100 if total and "RDF" in given else 1.0
        return figure(total) / share if total and 0 < share <= 1 else None

    found = {
        "pfh": (dangerous("PFH_d"), ""),
        "mttfd": (dangerous("MTTF_d", "MTTF", "MTBF"), " a"),
        "b10d": (dangerous("B10d", "B10"), ""),
        "mission_time": (dangerous("TM_T1") or None, " a"),
    }
    return values | {key: f"{value:.15e}{unit}" for key, (value, unit) in found.items() if value is not None}
