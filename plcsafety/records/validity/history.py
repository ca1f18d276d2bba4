"""A machine's real runs, each dated by when its samples were first recorded."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, replace
from datetime import date, time, timedelta
from functools import cached_property
from itertools import islice, takewhile
from typing import TYPE_CHECKING, Any

from plcsafety.checks import Check
from plcsafety.inventory import Survey
from plcsafety.records.store.log import Log, Selection
from plcsafety.records.store.record import LAST_DEFAULT_YEAR, Record
from plcsafety.records.validity.basis import as_at_first

if TYPE_CHECKING:
    from plcsafety.records.duplicates.origins import Origins

Reading = list[dict[str, Any]]  # of the devices, as a record holds it


def as_found(survey: Survey | None) -> Reading:
    return [
        {
            "id": name,
            "state": found.state,
            "safety_mode": found.safety_mode,
            "signature": found.signature,
            "simulated": found.simulated,
            "modules": [asdict(module) for module in found.modules],
        }
        for name, found in (survey.inventories.items() if survey else ())
    ]


def has_time_of_day(record: Record) -> bool:
    """An import with only a date is filed at noon."""
    at_noon = record.evidence == "imported" and record.performed.time() == time(12)
    return bool(record.details.get("time_of_day", not at_noon))


def doubts_of_origin(record: Record) -> list[Check]:
    """What held the run down beside its samples. No later judging of them can lift it."""
    return [check for check in record.checks if check.id == "installation" and check.verdict != "pass"]


def _follows(passed: Record, failed: Record) -> bool:
    """Where the order within a day is not known, the failure stands."""
    # Logs of the first release took a file's date even from a clock that was never set.
    if (
        failed.evidence == "imported"
        and "time_of_day" not in failed.details
        and failed.performed.year <= LAST_DEFAULT_YEAR
    ):
        return passed.id > failed.id
    is_ordered = has_time_of_day(passed) and has_time_of_day(failed)
    if not is_ordered:
        return passed.performed.date() > failed.performed.date() and passed.performed > failed.performed
    return passed.moment > failed.moment


class RunHistory:
    """`until` is the last day that counts."""

    def __init__(self, log: Log, machine: str, until: date | None) -> None:
        self._log, self._runs = log, Selection(machine, until=until, counting=True)

    @cached_property
    def _origins(self) -> "Origins":
        from plcsafety.records.duplicates.origins import Origins  # it loads NumPy

        return Origins(self._log)

    def failures(self) -> list[Record]:
        """The latest of each test, function and procedure."""
        found = sorted(self._log.records(replace(self._runs, verdict="fail")), key=lambda record: record.moment)
        return list({(r.test, r.function, r.details["procedure"]): r for r in found}.values())

    def _counted(self, record: Record) -> Record | None:
        """Logs that were merged can each have counted one recording as new."""
        if record.evidence != "imported":
            return record
        first = self._origins.first_with(self._log.trace(record.id), record.details.get("fingerprints", ()))
        return _as_first_recorded(record, first)

    def latest_pass(self, test: str) -> Record | None:
        best = None
        for record in self._log.newest_first(replace(self._runs, verdict="pass", test=test)):
            if best and record.moment <= best.moment:
                break
            if (counted := self._counted(record)) and (best is None or counted.moment > best.moment):
                best = counted
        return best

    def passes_up_to(self, latest: Record, most: int) -> list[Record]:
        """It and the earlier passes of its test, newest first."""
        found = self._log.newest_first(replace(self._runs, verdict="pass", test=latest.test))
        return [latest, *(record for record in islice(found, most) if record.moment < latest.moment)]

    def inconclusive_since(self, passed: Record) -> Iterator[Record]:
        found = self._log.newest_first(replace(self._runs, counting=False, verdict="inconclusive", test=passed.test))
        return (r for r in takewhile(lambda record: record.moment > passed.moment, found) if not r.simulated)

    def has_passed_since(self, failed: Record, **which: Any) -> bool:
        """In the same procedure. `which` names a `test` or a `function`."""
        passes = self._log.newest_first(replace(self._runs, verdict="pass", **which))
        later = takewhile(lambda record: record.moment > failed.moment, passes)
        alike = (record for record in later if record.details["procedure"] == failed.details["procedure"])
        return any(_follows(passed, failed) for passed in filter(None, map(self._counted, alike)))

    def contradiction(self, passed: Record, devices: Iterable[str], live: Reading) -> str | None:
        """What a later reading shows that the pass did not see. An import is taken to have seen the last one before."""
        seen, watched = _facts(passed.details["devices"]), {*devices, *(d["id"] for d in passed.details["devices"])}
        since = passed.performed.date() - timedelta(days=1) if seen else None
        readings = self._log.readings(replace(self._runs, counting=False, since=since))
        for number, moment, reading in (*readings, (0, float("inf"), live)):
            facts = {key: value for key, value in _facts(reading).items() if key[0] in watched}
            if moment < passed.moment or number == passed.id:
                seen = seen if passed.details["devices"] else seen | facts
                continue
            for key, value in facts.items():
                accepted = passed.details["basis"]["signatures"].get(key[0]) if key[1] == "signature" else None
                if key[1] == "safety mode" or value != (accepted or seen.setdefault(key, value)):
                    shown = "safety mode off" if key[1] == "safety mode" else f"another {key[1]}"
                    return f"{f'record {number}' if number else 'the live reading'} shows {shown} on '{key[0]}'"
        since = passed.performed.date()
        for record in self._log.records(replace(self._runs, counting=False, since=since, flag="not_as_accepted")):
            if not _follows(passed, record):
                return f"record {record.id} was recorded with another signature, or with safety mode off"
        return None


def _facts(reading: Iterable[Mapping[str, Any]]) -> dict[tuple[str, str], object]:
    return dict(fact for device in reading if not device["simulated"] for fact in _facts_of(device))


def _facts_of(device: Mapping[str, Any]) -> Iterator[tuple[tuple[str, str], object]]:
    name, modules = device["id"], device["modules"]
    if device["signature"]:
        yield (name, "signature"), device["signature"].lstrip("0").upper() or "0"
    if device["safety_mode"] is False and device["state"] != "stop":
        yield (name, "safety mode"), False
    for module in modules:
        where = f"station {module.get('known_as') or module['station']}, slot {module['slot']}"
        if module.get("safety_mode") is False:
            yield (name, "safety mode"), False
        if module["serial"]:
            yield (name, f"serial number in {where}"), module["serial"]


def _as_first_recorded(record: Record, first: Record | None) -> Record | None:
    """None if its samples are another machine's or a simulator's, or were taken from a machine in doubt."""
    if first is None:
        return record
    if first.machine != record.machine or first.simulated or doubts_of_origin(first):
        return None
    basis = as_at_first(first.details, record.details["basis"], record.details.get("build"))
    details = {
        **record.details,
        "basis": basis,
        "devices": first.details["devices"],
        "time_of_day": has_time_of_day(first),
    }
    return replace(record, performed=first.performed, moment=first.moment, details=details)
