"""One test run as it is stored, and the hashes that vouch for it."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import astuple, dataclass, fields
from datetime import datetime
from typing import Any, Literal

from plcsafety.checks import Cell, Check
from plcsafety.records.store.checklist import ChecklistItem

Evidence = Literal["simulated", "rig", "guided", "observed", "imported"]
GENESIS = "0" * 64
# Controllers whose clock was never set count from New Year of 1970, 1990, 1994, 2000, 2010 or 2012. Recalled.
LAST_DEFAULT_YEAR = 2012


@dataclass(frozen=True, slots=True)
class RecordRow:
    """The columns that a run fills. `moment` is `performed` in microseconds since 1970, for ordering."""

    machine: str
    test: str
    function: str
    performed: str
    moment: int
    tester: str
    evidence: str
    verdict: str
    body: str  # JSON: limits, checks, modules as found, and the rest
    trace: bytes

    def digest(self, previous: str) -> str:
        """Of every column and of the record before it. This is what a key signs."""
        hashed = hashlib.sha256(json.dumps([previous, *astuple(self)[:-1]], separators=(",", ":")).encode())
        hashed.update(self.trace)
        return hashed.hexdigest()


ENTRY_COLUMNS = tuple(column.name for column in fields(RecordRow))


@dataclass(frozen=True, slots=True)
class Seal:
    """What stays with a record in whichever log it is. `signature` and `signer` are hex, or empty."""

    previous: str
    signature: str
    signer: str
    hash: str


def record_hash(digest: str, signature: str, signer: str) -> str:
    return hashlib.sha256(f"{digest}/{signature}/{signer}".encode()).hexdigest()


def next_link(last_link: str, seal: Seal) -> str:
    """A log's own chain, which also fixes the order of merged records. Until a merge it equals their hashes."""
    return seal.hash if seal.previous == last_link else hashlib.sha256(f"{last_link}/{seal.hash}".encode()).hexdigest()


def microseconds(time: datetime) -> int:
    return round(time.timestamp() * 1e6)


@dataclass(frozen=True, slots=True)
class Record:
    id: int
    machine: str
    test: str
    function: str
    performed: datetime
    tester: str
    evidence: str
    verdict: str
    details: Mapping[str, Any]
    seal: Seal
    moment: int = 0  # `performed`, to the microsecond

    @property
    def checks(self) -> tuple[Check, ...]:
        return tuple(map(Check.from_json, self.details["checks"]))

    @property
    def cells(self) -> tuple[Cell, ...]:
        return tuple(map(Cell.from_json, self.details.get("cells", ())))

    @property
    def checklist(self) -> tuple[ChecklistItem, ...]:
        """Of a guided run."""
        return tuple(map(ChecklistItem.from_json, self.details.get("checklist", ())))

    @property
    def functions(self) -> tuple[str, ...]:
        """Where there are several, `function` has their names with commas."""
        return tuple(self.details.get("functions") or filter(None, [self.function]))

    @property
    def simulated(self) -> bool:
        return self.evidence == "simulated"

    def to_json(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "machine": self.machine,
            "test": self.test,
            "function": self.function,
            "performed": self.performed.isoformat(),
            "tester": self.tester,
            "evidence": self.evidence,
            "verdict": self.verdict,
            **self.details,
            "previous": self.seal.previous,
            "hash": self.seal.hash,
            "signer": self.seal.signer or None,
        }
