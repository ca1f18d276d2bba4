"""A guided run over its sittings: taken up from its journal, kept there as it goes, and filed at its end."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, datetime
from typing import Any

from plcsafety.checks import Check
from plcsafety.findings import Finding, note, warning
from plcsafety.records.store.checklist import Checklist, ChecklistItem
from plcsafety.records.store.guided_run_journal import Journal, Kept
from plcsafety.records.store.record import RecordRow
from plcsafety.records.validity.basis import basis_of
from plcsafety.records.validity.history import as_found
from plcsafety.runs.record_writer import RecordWriter
from plcsafety.runs.results import Result
from plcsafety.runs.site import Site
from plcsafety.trace import Trace
from plcsafety_rigs.guided.loop import GuidedLoop, OperatorInterface
from plcsafety_rigs.guided.progress import GuidedProgress
from plcsafety_rigs.judge.verdicts import checklist, cut_short, waived

_UNFINISHED = "it was left unfinished."


def _with_sheet(entry: RecordRow, sheet: Checklist) -> RecordRow:
    """The sheet can be newer than the rest of the run."""
    body, manual = json.loads(entry.body), checklist([i.step for i in sheet.items], [i.answer for i in sheet.items])
    checks = [*(c for c in map(Check.from_json, body["checks"]) if not c.id.startswith("checklist-")), *manual]
    body |= {"checks": [check.to_json() for check in checks], "checklist": sheet.to_json()["items"]}
    body["note"] = sheet.note or body["note"]
    verdict = "fail" if any(check.verdict == "fail" for check in checks) else "inconclusive"
    return replace(entry, body=json.dumps(body), verdict=verdict)


class GuidedRun:
    """`kind` keeps simulated machines apart. With `anew`, an unfinished run is filed and not taken up.

    `tell` gets what the operator should know before the first step.
    """

    def __init__(
        self, filing: RecordWriter, name: str, attendant: OperatorInterface, kind: str = "", *, anew: bool = False
    ) -> None:
        self._filing, self._name, self.attendant, self._anew = filing, name, attendant, anew
        self._test = filing.project.tests[name]
        self._journal = Journal(filing.log, filing.project.machine_id, name, kind) if filing.log else None
        self._sheet = Checklist([ChecklistItem(step) for step in self._test.checklist])
        self._sittings: list[str] = []
        self._doubts: list[Check] = []
        self._findings: list[Finding] = []
        self._is_open = False
        self.tell: Callable[[str], None] = lambda words: None

    @property
    def sheet(self) -> Checklist:
        return self._sheet

    @sheet.setter
    def sheet(self, sheet: Checklist) -> None:
        self._sheet = sheet
        if self._journal and self._is_open:
            self._journal.write_sheet(sheet.to_json())

    @property
    def can_be_resumed(self) -> bool:
        """As far as can be told without the devices."""
        kept = self._journal.read() if self._journal else None
        return kept is not None and all(kept.identity[key] == value for key, value in self._identity().items())

    def _identity(self, site: Site | None = None) -> dict[str, Any]:
        identity: dict[str, Any] = {
            "day": date.today().isoformat(),
            "basis": basis_of(self._filing.project, self._name),
        }
        if site:
            identity["devices"] = [
                [d["id"], d["signature"], d["simulated"], [(m["order_number"], m["serial"]) for m in d["modules"]]]
                for d in as_found(site.survey)
            ]
            # A plain Modbus device is known by nothing else.
            devices = self._filing.project.devices
            identity["places"] = {name: devices[name].endpoint for name in site.connections}
        found: dict[str, Any] = json.loads(json.dumps(identity))
        return found

    @contextmanager
    def walking(self, site: Site, so_far: Result) -> Iterator[GuidedLoop]:
        """`so_far` is the result without the judge's checks."""
        self._sittings = [datetime.now().astimezone().isoformat()]
        for check in so_far.checks:
            self.tell(f"This run cannot pass. {check.reason}")
        if (journal := self._journal) is None:
            yield GuidedLoop(self.attendant)
            return
        identity = self._identity(site)

        def keep(trace: Trace, standing: GuidedProgress) -> None:
            checks = cut_short(waived(standing.checks, self._test.waive), f"the run did not finish: {_UNFINISHED}")
            result = self._completed(replace(so_far, checks=(*checks, *so_far.checks), aborted=_UNFINISHED))
            journal.write(Kept(self._entry(result, trace, site, {}, has_photos=False), identity))

        with journal.held():
            earlier = self._take_up(journal, identity)
            self._is_open = True
            self.sheet = self._sheet
            try:
                yield GuidedLoop(self.attendant, earlier, keep)
            finally:
                self._is_open = False

    def _take_up(self, journal: Journal, identity: Mapping[str, Any]) -> Trace | None:
        if (kept := journal.read()) is None:
            return None
        body, sheet = json.loads(kept.entry.body), journal.read_sheet()
        if kept.identity == identity and not self._anew:
            self._sittings = [*body["sittings"], *self._sittings]
            self._doubts = [Check.from_json(check) for check in body["checks"] if check["id"] == "installation"]
            if self._doubts:
                self.tell("This run cannot pass, as the devices were not in order when it began. Begin it anew.")
            self._sheet = self._sheet.upon(Checklist.from_json(sheet)) if sheet else self._sheet
            self.tell(f"This goes on with the run of {datetime.fromisoformat(self._sittings[0]):%H:%M}.")
            return Trace.from_bytes(kept.entry.trace)
        why = "as you asked" if self._anew else "as the day, the test or the machine is another"
        message = f"The run of {kept.entry.performed} was not taken up, {why}."
        if not kept.is_filed:
            entry = _with_sheet(kept.entry, Checklist.from_json(sheet)) if sheet else kept.entry
            old = self._filing.store(Result(self._name, "guided", ()), entry)
            message += f" It is record {old.record}, with the verdict {entry.verdict}."
            self._findings += old.findings
        self._findings.append(warning("run-not-resumed", self._name, message))
        self.tell(message)
        journal.clear()
        return None

    def _completed(self, result: Result) -> Result:
        manual = checklist(self._test.checklist, [item.answer for item in self._sheet.items])
        own = [check for check in result.checks if check.id != "installation"]
        installation = [check for check in (*self._doubts, *result.checks) if check.id == "installation"][:1]
        findings = list(self._findings)
        if len(self._sittings) > 1:
            findings.append(note("run-resumed", self._name, f"It was done in {len(self._sittings)} sittings."))
        return replace(result, checks=(*own, *manual, *installation), findings=(*result.findings, *findings))

    def _entry(
        self, result: Result, trace: Trace, site: Site, details: Mapping[str, Any], *, has_photos: bool
    ) -> RecordRow:
        items: Sequence[ChecklistItem] = [
            item if has_photos else replace(item, photo=None) for item in self._sheet.items
        ]
        more = {**details, "sittings": self._sittings, "checklist": [item.to_json() for item in items]}
        more |= {"note": self._sheet.note} if self._sheet.note else {}
        began = datetime.fromisoformat(self._sittings[0])
        return self._filing.entry(result, trace, began, site.survey, self._sheet.tester, **more)

    def conclude(self, result: Result, trace: Trace, site: Site, details: Mapping[str, Any]) -> Result:
        """A failure ends the run and is filed. Any other run that was cut short can be taken up again."""
        result, journal = self._completed(result), self._journal
        if journal is None:
            return result
        goes_on = bool(result.aborted) and result.verdict != "fail"
        is_filed = not (goes_on and self.attendant.request == "pause")
        if is_filed:
            result = self._filing.store(result, self._entry(result, trace, site, details, has_photos=True))
        if not goes_on:
            journal.clear()
        elif trace.channels.keys() >= self._test.signals.keys():
            entry = self._entry(result, trace, site, details, has_photos=False)
            journal.write(Kept(entry, self._identity(site), is_filed))
            message = "Start the test again today, and it goes on from here."
            result = replace(result, findings=(*result.findings, warning("run-paused", self._name, message)))
        return result
