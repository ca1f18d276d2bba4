"""What running or judging tests gives."""

from dataclasses import dataclass
from typing import Any

from plcsafety.checks import Cell, Check, TestVerdict, cells_of, worst
from plcsafety.findings import Finding
from plcsafety.records.store.record import Evidence
from plcsafety.reliability.chain.response import Declared


@dataclass(frozen=True, slots=True)
class Result:
    """One test's run. `record` is its number in the log; `unsafe` is what could not be made safe after it."""

    id: str
    evidence: Evidence
    checks: tuple[Check, ...]
    record: int | None = None
    resolution: float = 0.0
    findings: tuple[Finding, ...] = ()
    aborted: str | None = None
    unsafe: tuple[str, ...] = ()
    stored: bool = True
    declared: tuple[Declared, ...] = ()

    @property
    def verdict(self) -> TestVerdict:
        return worst(check.verdict for check in self.checks)

    @property
    def cells(self) -> tuple[Cell, ...]:
        return cells_of(self.checks)

    def to_json(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "verdict": self.verdict,
            "evidence": self.evidence,
            "record": self.record,
            "resolution": self.resolution,
            "aborted": self.aborted,
            "unsafe": list(self.unsafe),
            "checks": [check.to_json() for check in self.checks],
            "declared": [each.to_json() for each in self.declared],
            **({"cells": [cell.to_json() for cell in cells]} if (cells := self.cells) else {}),
        }


@dataclass(frozen=True, slots=True)
class Run:
    tests: tuple[Result, ...]
    interrupted: bool = False

    @property
    def verdict(self) -> TestVerdict:
        """A pass that could not be put on record proves nothing later, so it is inconclusive."""
        unstored: list[TestVerdict] = ["inconclusive" for test in self.tests if not test.stored]
        return worst([*(test.verdict for test in self.tests), *unstored])

    @property
    def findings(self) -> tuple[Finding, ...]:
        return tuple(dict.fromkeys(finding for test in self.tests for finding in test.findings))

    def to_json(self) -> dict[str, Any]:
        findings = [finding.to_json() for finding in self.findings]
        return {"verdict": self.verdict, "tests": [test.to_json() for test in self.tests], "findings": findings}
