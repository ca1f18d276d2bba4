"""What changed since each test's last real run, and between that run and the one before."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from plcsafety.inventory import number_key
from plcsafety.language.translation import _, figures, translate_text
from plcsafety.project.vocabulary import show_limits
from plcsafety.records.store.record import Record
from plcsafety.records.validity.basis import basis_of, changes, terms_of
from plcsafety.records.validity.history import Reading, as_found
from plcsafety.reports.document import Block, Paragraph, SectionHeading, Text, table
from plcsafety.reports.dossier import Dossier

Change = tuple[str, str, str]  # what, was, is


@dataclass(frozen=True, slots=True)
class _Period:
    words: str
    is_untested: bool


def _differing(what: str, was: str | None, now: str | None) -> Iterator[Change]:
    """What was not read is not known to have changed."""
    if was and now and number_key(was) != number_key(now):
        yield what, was, now


def _modules(device: Mapping[str, Any]) -> dict[str, Mapping[str, Any]]:
    return {
        f"{device['id']} {module.get('known_as') or module['station']}/{module['slot']}": module
        for module in device["modules"]
        if module["status"] != "missing"
    }


def _of_devices(then: Reading, now: Reading) -> Iterator[Change]:
    earlier = {device["id"]: device for device in then}
    of_a_module = {"order_number": _("module"), "serial": _("serial number"), "firmware": _("firmware")}
    for device in (each for each in now if each["id"] in earlier):
        was = earlier[device["id"]]
        signatures = (each["signature"] and f"{int(each['signature'], 16):08X}" for each in (was, device))
        yield from _differing(f"{device['id']}: {_('signature')}", *signatures)
        old, new = _modules(was), _modules(device)
        for place in {**old, **new} if was["modules"] and device["modules"] else ():
            if place in old and place in new:
                for key, word in of_a_module.items():
                    yield from _differing(f"{place}: {word}", old[place].get(key), new[place].get(key))
            else:
                numbers = (
                    (s[place]["order_number"] or _("a module")) if place in s else _("not found") for s in (old, new)
                )
                yield f"{place}: {_('module')}", next(numbers), next(numbers)


def _of_project(dossier: Dossier, name: str, then: Mapping[str, Any], now: Mapping[str, Any]) -> Iterator[Change]:
    words = dossier.project.tests[name].vocabulary
    old, new = then["limits"]["limits"], now["limits"]["limits"]
    for limit in (limit for limit in {**old, **new} if old.get(limit) != new.get(limit)):
        was, is_now = (show_limits({limit: each[limit]}, words) if limit in each else _("none") for each in (old, new))
        was, is_now = (figures(each.removeprefix(f"{limit} ")) for each in (was, is_now))
        yield translate_text(f"limit {limit}"), was, is_now
    for device in {**then["signatures"], **now["signatures"]}:
        was, is_now = (each["signatures"].get(device, _("none")) for each in (then, now))
        yield from _differing(f"{device}: {_('accepted signature')}", was, is_now)
    rest = {**then, "signatures": now["signatures"], "limits": {**then["limits"], "limits": new}}
    for what in changes(rest, {"signals": {}, **now}):
        yield translate_text(what.replace("limits", "options, matrix, waivers or checklist")), "", _("changed")


def _of_terms(then: Mapping[str, str], now: Mapping[str, str]) -> Iterator[Change]:
    return (
        (translate_text(name), translate_text(old), translate_text(new))
        for what in then
        for name, old, new in _differing(what, then[what], now.get(what))
    )


def _as_of(records: Sequence[Record], moment: float, live: Reading) -> Reading:
    """Each real device as it was last read. An import reads none, so it is taken to have seen that."""
    read = (device for record in records if record.moment <= moment for device in record.details["devices"])
    said = (each for each in (*read, *live) if not each["simulated"] and (each["modules"] or each["signature"]))
    return list({device["id"]: device for device in said}.values())


def _periods(dossier: Dossier, name: str, records: Sequence[Record]) -> Iterator[tuple[_Period, list[Change]]]:
    latest, *earlier = dossier.runs[name].counting[:2]
    basis, devices = latest.details["basis"], _as_of(records, latest.moment, [])
    today = _as_of(records, math.inf, as_found(dossier.assessment.survey))
    now, terms = basis_of(dossier.project, name), latest.details.get("terms", {})
    yield (
        _Period(_("since {date}", date=latest.performed.date()), True),
        [
            *_of_devices(devices, today),
            *_of_project(dossier, name, basis, now),
            *_of_terms(terms, terms_of(dossier.project, name)),
        ],
    )
    for before in earlier:
        yield (
            _Period(_("from {first} to {last}", first=before.performed.date(), last=latest.performed.date()), False),
            [
                *_of_devices(_as_of(records, before.moment, []), devices),
                *_of_project(dossier, name, before.details["basis"], basis),
                *_of_terms(before.details.get("terms", {}), terms),
            ],
        )


def _all_changes(dossier: Dossier) -> dict[tuple[_Period, Change], list[str]]:
    """The tests of each period and change."""
    real = (r for runs in dossier.runs.values() for r in (*runs.counting, *runs.history) if not r.simulated)
    records = sorted((record for record in real if record.details["devices"]), key=lambda record: record.moment)
    tests_of: dict[tuple[_Period, Change], list[str]] = {}
    for name in (name for name, runs in dossier.runs.items() if runs.counting):
        for period, found in _periods(dossier, name, records):
            for change in found:
                tests_of.setdefault((period, change), []).append(name)
    return tests_of


def untested_changes(dossier: Dossier) -> list[str]:
    """What no real run has seen yet."""
    return list(dict.fromkeys(change[0] for period, change in _all_changes(dossier) if period.is_untested))


def changes_section(dossier: Dossier) -> Iterator[Block]:
    if not any(runs.counting for runs in dossier.runs.values()):
        return
    tests_of = _all_changes(dossier)
    yield SectionHeading(_("Changes since the last real run"))
    rows: list[list[Text | str]] = [
        [period.words, *change, ", ".join(names)] for (period, change), names in tests_of.items()
    ]
    if rows:
        yield table({_("When"): 1.3, _("What"): 1.9, _("Was"): 1.7, _("Is"): 1.7, _("Tests"): 1.4}, rows)
    else:
        yield Paragraph(_("None was found since each test's last real run, or between that run and the one before."))
    is_read = dossier.assessment.survey and not dossier.assessment.simulated
    unread = "" if is_read else _("The real devices were not read for this report.") + " "
    yield Paragraph(
        unread + _("Modules, serials, firmware and signatures are compared only where both were read."), "small"
    )
