"""One guided run as a page sees it, from its start to its result."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, Literal

from plcsafety.errors import InputError
from plcsafety.inventory import Value
from plcsafety.language.translation import translate_text
from plcsafety.runs.guided import GuidedRun
from plcsafety.runs.record_writer import RecordWriter
from plcsafety.runs.results import Result
from plcsafety_rigs.guided.loop import OperatorInterface
from plcsafety_rigs.guided.progress import GuidedProgress

Look = Callable[[float, Mapping[str, Value | None]], None]


class PageRun:
    """`changed` is called after each change, from any thread."""

    def __init__(
        self,
        number: int,
        filing: RecordWriter,
        test: str,
        kind: str,
        look: Look,
        changed: Callable[[], None],
        *,
        anew: bool,
    ) -> None:
        self.number, self.test, self._changed = number, test, changed
        self.attendant = OperatorInterface(self._show, look, ends_itself=False)
        self.sitting = GuidedRun(filing, test, self.attendant, kind, anew=anew)
        self._notices: list[str] = []
        self.sitting.tell = self._notices.append
        self.result: Result | None = None
        self.problem = ""
        self._standing: GuidedProgress | None = None
        self._photos = 0
        self._lock = threading.Lock()

    @property
    def is_over(self) -> bool:
        return self.result is not None or bool(self.problem)

    def _show(self, standing: GuidedProgress) -> None:
        self._standing = standing
        self._changed()

    def _refuse_if_late(self) -> None:
        if self.attendant.request or self.is_over:
            raise InputError("this run is over, so that was not taken.")

    def end(self, request: Literal["pause", "finish"]) -> None:
        with self._lock:
            self._refuse_if_late()
            self.attendant.request = request
        self._changed()

    def note(self, item: int | None, **changes: Any) -> None:
        """On an item of the checklist, counted from 0, or else on the run."""
        with self._lock:
            self._refuse_if_late()
            sheet = self.sitting.sheet
            if item is not None and not 0 <= item < len(sheet.items):
                raise InputError("the checklist has no such step. Load the page again.")
            self.sitting.sheet = replace(sheet, **changes) if item is None else sheet.changed(item, **changes)
            self._photos += "photo" in changes
        self._changed()

    @property
    def phase(self) -> str:
        if self.result is not None:
            return "paused" if any(finding.code == "run-paused" for finding in self.result.findings) else "done"
        if self.problem:
            return "refused"
        return "ending" if self.attendant.request else "running" if self._standing else "starting"

    def to_json(self) -> dict[str, Any]:
        sheet, result = self.sitting.sheet, self.result
        items = [
            {"step": item.step, "answer": item.answer, "note": item.note, "photo": item.photo and self._photos + 1}
            for item in sheet.items
        ]
        findings = (
            [translate_text(finding.message) for finding in result.findings if finding.severity != "note"]
            if result
            else []
        )
        return {
            "number": self.number,
            "test": self.test,
            "phase": self.phase,
            "notices": list(map(translate_text, self._notices)),
            "problem": translate_text(self.problem or (result.aborted if result else None) or ""),
            "standing": self._standing and self._standing.to_json(),
            "sheet": {"items": items, "tester": sheet.tester, "note": sheet.note},
            "result": result and {"verdict": result.verdict, "record": result.record, "findings": findings},
        }
