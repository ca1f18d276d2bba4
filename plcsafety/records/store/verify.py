"""Checks every stored value of a log against its hashes. Only one record is in memory at a time."""

import sqlite3
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

from plcsafety.records.store.record import ROW_COLUMNS, ZERO_HASH, RecordRow, Seal, next_link, record_hash

# A record's number and link, then the fields of its `Seal`, then those of its `RecordRow`.
ALL_COLUMNS = ("id", "link", "previous", "signature", "signer", "hash", *ROW_COLUMNS)
Columns = tuple[Any, ...]  # the values of ALL_COLUMNS
# SQLite lets any column hold any type, so an edit can also change a value's type.
_TYPES = tuple({"id": int, "moment": int, "trace": bytes}.get(name, str) for name in ALL_COLUMNS)


@dataclass(frozen=True, slots=True)
class Verification:
    """The result of checking a log.

    Attributes:
        records: How many records are intact, counted from the first.
        head: The last link of the hash chain over these records.
        signed: How many of these records are signed.
        problem: What is wrong, or None if the log is intact.
        record: The number of the first record that is wrong, if the problem lies in a record.
    """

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


def intact_row(columns: Columns) -> tuple[Seal, RecordRow] | None:
    """Split a record's columns into its seal and its row. Return None if they do not match its hash."""
    if tuple(map(type, columns)) != _TYPES:
        return None
    seal = Seal(*columns[2:6])
    row = RecordRow(*columns[6:])
    if record_hash(row.digest(seal.previous), seal.signature, seal.signer) != seal.hash:
        return None
    return seal, row


def rows(connection: sqlite3.Connection) -> Iterator[Columns]:
    """Return the columns of every record, in the log's order."""
    return iter(connection.execute(f"SELECT {', '.join(ALL_COLUMNS)} FROM records ORDER BY id"))


def highest_number_issued(connection: sqlite3.Connection) -> object:
    """Return SQLite's own counter of records. It does not go down when the newest records are deleted."""
    found = connection.execute("SELECT seq FROM sqlite_sequence WHERE name = 'records'").fetchone()
    return found[0] if found else 0


def verify(connection: sqlite3.Connection, head: str | None = None, signers: Collection[str] = ()) -> Verification:
    """Check each record and the chain between them, and stop at the first problem.

    With `head`, the log must hold all that it held when that hash was printed.
    With `signers`, each record must be signed with one of these public keys.
    """
    last_link = last_hash = ZERO_HASH
    count = signed = 0
    wanted_head = head or ""
    is_head_found = ZERO_HASH.startswith(wanted_head)
    for count, columns in enumerate(rows(connection), 1):
        if problem := _record_problem(connection, columns, count, last_link, last_hash, signers):
            return Verification(count - 1, last_link, signed, f"Record {count} {problem}.", count)
        _, last_link, _, signature, _, last_hash = columns[:6]
        if signature:
            signed += 1
        # The head of a log that was merged into this one is found as a record's own hash.
        if last_link.startswith(wanted_head) or last_hash.startswith(wanted_head):
            is_head_found = True

    def altered(problem: str, record: int | None = None) -> Verification:
        return Verification(count, last_link, signed, problem, record)

    if highest_number_issued(connection) != count:
        return altered(f"Record {count + 1} and any after it were removed.", count + 1)
    if not is_head_found:
        return altered(f"No record has the head {head}: the log was cut short or rebuilt.")
    # The schedule reads through the indexes, so they must agree with the rows.
    integrity = connection.execute("PRAGMA integrity_check(1)").fetchone()[0]
    if integrity != "ok":
        return altered(f"The file is damaged: {integrity}.")
    return Verification(count, last_link, signed)


def _record_problem(
    connection: sqlite3.Connection,
    columns: Columns,
    expected_number: int,
    last_link: str,
    last_hash: str,
    signers: Collection[str],
) -> str | None:
    """Return what is wrong with one record, as the rest of a sentence that begins "Record N"."""
    number, link = columns[:2]
    if number > expected_number:
        return "was removed, or moved"
    if number < expected_number:
        return "has a record inserted before it"
    intact = intact_row(columns)
    if intact is None:
        return "was altered"
    seal, row = intact
    # A merged record was written after a record of its own log, which can lie further back in this one.
    if seal.previous not in (last_hash, ZERO_HASH):
        query = "SELECT 1 FROM records WHERE hash = ? AND id < ?"
        if not connection.execute(query, (seal.previous, number)).fetchone():
            return "does not follow the record it was written after: one was removed, replaced or reordered"
    if link != next_link(last_link, seal):
        return "is out of its place: records were removed or reordered"
    return _signature_problem(seal, row, signers)


def _signature_problem(seal: Seal, row: RecordRow, signers: Collection[str]) -> str | None:
    if signers and seal.signer not in signers:
        return "is signed with another key" if seal.signer else "is not signed"
    if not seal.signer and not seal.signature:
        return None
    from plcsafety.records.store.signing import is_signed_by

    if is_signed_by(seal.signer, seal.signature, row.digest(seal.previous)):
        return None
    return "has a false signature"
