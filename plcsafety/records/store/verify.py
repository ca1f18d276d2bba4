"""Checking every stored value of a log, one record in memory at a time."""

import sqlite3
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

from plcsafety.records.store.record import ENTRY_COLUMNS, GENESIS, RecordRow, Seal, next_link, record_hash

WHOLE_ROW = f"id, link, previous, signature, signer, hash, {', '.join(ENTRY_COLUMNS)}"
_TYPES = (int, *[str] * 9, int, *[str] * 4, bytes)


@dataclass(frozen=True, slots=True)
class Verification:
    """`record` is the first one that is wrong, if the problem lies in one."""

    records: int
    head: str
    signed: int = 0
    problem: str | None = None
    record: int | None = None

    @property
    def intact(self) -> bool:
        return self.problem is None

    def to_json(self) -> dict[str, Any]:
        return {
            "verdict": "intact" if self.intact else "altered",
            "records": self.records,
            "signed": self.signed,
            "head": self.head if self.intact else None,
            "record": self.record,
            "problem": self.problem,
        }


def unsealed(row: tuple[Any, ...]) -> tuple[Seal, RecordRow] | None:
    """A row of `WHOLE_ROW` as seal and entry, if they still agree."""
    if not all(type(value) is kind for value, kind in zip(row, _TYPES, strict=True)):
        return None
    seal, entry = Seal(*row[2:6]), RecordRow(*row[6:])
    return (seal, entry) if record_hash(entry.digest(seal.previous), seal.signature, seal.signer) == seal.hash else None


def rows(connection: sqlite3.Connection) -> Iterator[tuple[Any, ...]]:
    return iter(connection.execute(f"SELECT {WHOLE_ROW} FROM records ORDER BY id"))


def numbers_given(connection: sqlite3.Connection) -> object:
    row = connection.execute("SELECT seq FROM sqlite_sequence WHERE name = 'records'").fetchone()
    return row[0] if row else 0


def verify(connection: sqlite3.Connection, head: str | None = None, signers: Collection[str] = ()) -> Verification:
    """With `head`, the log must hold all that it held when that was printed. With `signers`, one signed each record."""
    link, last_hash, count, signed = GENESIS, GENESIS, 0, 0
    head_seen = head is None or GENESIS.startswith(head)
    for count, row in enumerate(rows(connection), 1):
        sealed = unsealed(row)
        if row[0] != count:
            problem = "was removed, or moved" if row[0] > count else "has a record put in before it"
        elif sealed is None:
            problem = "was altered"
        else:
            problem = _break_in_chain(connection, row, link, last_hash) or _bad_signature(*sealed, signers)
        if problem:
            return Verification(count - 1, link, signed, f"Record {count} {problem}.", count)
        link, last_hash, signed = row[1], row[5], signed + bool(row[3])
        head_seen = head_seen or link.startswith(head or "") or last_hash.startswith(head or "")
    if numbers_given(connection) != count:
        return Verification(count, link, signed, f"Record {count + 1} and any after it were removed.", count + 1)
    if not head_seen:
        return Verification(count, link, signed, f"No record has the head {head}: the log was cut short or rebuilt.")
    # The schedule reads through the indexes, so they must agree with the rows.
    if (damage := connection.execute("PRAGMA integrity_check(1)").fetchone()[0]) != "ok":
        return Verification(count, link, signed, f"The file is damaged: {damage}.")
    return Verification(count, link, signed)


def _break_in_chain(connection: sqlite3.Connection, row: tuple[Any, ...], link: str, last_hash: str) -> str:
    seal = Seal(*row[2:6])
    earlier = "SELECT 1 FROM records WHERE hash = ? AND id < ?"
    if (
        seal.previous not in (last_hash, GENESIS)
        and not connection.execute(earlier, (seal.previous, row[0])).fetchone()
    ):
        return "does not follow the record it was written after: one was removed, replaced or reordered"
    return "" if row[1] == next_link(link, seal) else "is out of its place: records were removed or reordered"


def _bad_signature(seal: Seal, entry: RecordRow, signers: Collection[str]) -> str:
    if signers and seal.signer not in signers:
        return "is signed with another key" if seal.signer else "is not signed"
    if not seal.signer and not seal.signature:
        return ""
    from plcsafety.records.store.signing import is_signed_by

    return "" if is_signed_by(seal.signer, seal.signature, entry.digest(seal.previous)) else "has a false signature"
