"""The log: append-only, and safe for several writers at once."""

from __future__ import annotations

import hashlib
import json
import os
import sqlite3
import tempfile
from collections.abc import Collection, Iterator
from contextlib import ExitStack
from dataclasses import astuple, dataclass
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any

from plcsafety.errors import InputError, LogAlteredError, StorageError
from plcsafety.records.store import verify
from plcsafety.records.store.record import (
    ENTRY_COLUMNS,
    GENESIS,
    Record,
    RecordRow,
    Seal,
    microseconds,
    next_link,
    record_hash,
)
from plcsafety.records.store.schema import COUNTS, transaction

if TYPE_CHECKING:
    from plcsafety.records.store.signing import Signer
    from plcsafety.trace import Trace

SUMMARY = ("id", "machine", "test", "function", "performed", "tester", "evidence", "verdict")
_ROOM = 1 << 18  # bytes; more than most records take
_FUNCTIONS = (
    "SELECT value FROM json_each(CASE WHEN instr(function, ', ') AND json_valid(body) THEN "
    "coalesce(json_extract(body, '$.functions'), json_array(function)) ELSE json_array(function) END)"
)
_ONE = f"SELECT {verify.WHOLE_ROW} FROM records WHERE id = ?"
_INSERT = f"INSERT INTO records ({verify.WHOLE_ROW}) VALUES ({', '.join('?' * (6 + len(ENTRY_COLUMNS)))})"


def _midnight(day: date) -> int:
    return microseconds(datetime.combine(min(max(day, date(1971, 1, 1)), date(3000, 1, 1)), time()).astimezone())


@dataclass(frozen=True, slots=True)
class Selection:
    """Which records. `counting` keeps the conclusive runs on a real machine. Both dates are included."""

    machine: str | None = None
    test: str | None = None
    function: str | None = None
    tester: str | None = None
    evidence: str | None = None
    verdict: str | None = None
    since: date | None = None
    until: date | None = None
    counting: bool = False
    flag: str | None = None  # a key of the details that is true

    def sql(self) -> tuple[str, list[object]]:
        columns = ("machine", "test", "tester", "evidence", "verdict")
        terms: dict[str, object] = {f"{c} = ?": getattr(self, c) for c in columns if getattr(self, c) is not None}
        if self.function is not None:
            terms[f"? IN ({_FUNCTIONS})"] = self.function
        if self.flag:
            terms["CASE WHEN json_valid(body) THEN json_extract(body, ?) ELSE 1 END"] = f"$.{self.flag}"
        if self.since:
            terms["moment >= ?"] = _midnight(self.since)
        if self.until:
            terms["moment < ?"] = _midnight(min(self.until, date(3000, 1, 1)) + timedelta(days=1))
        return " AND ".join([*terms, COUNTS if self.counting else "1"]), list(terms.values())


EVERYTHING = Selection()


class Log:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)

    def ensure_writable(self) -> None:
        """Refuse a wrong log before a test is run, rather than after."""
        if not self.path.parent.is_dir():
            raise InputError(f"{self.path}: its folder does not exist. Create it, or name another file with --log.")
        with transaction(self.path):
            pass

    def try_writing(self) -> None:
        """Write a record's worth and take it back. A log that does not exist yet is tried as a file beside it."""
        path = self.path
        try:
            with ExitStack() as stack:
                if not path.exists():
                    path = Path(stack.enter_context(tempfile.TemporaryDirectory(dir=path.resolve().parent))) / path.name
                with transaction(path, writing=True) as connection:
                    connection.execute("PRAGMA cache_size = 1")  # so that it reaches the disk
                    connection.execute("SAVEPOINT trial")
                    _insert(
                        connection, Seal("", "", "", ""), RecordRow("", "", "", "", 0, "", "", "", "", bytes(_ROOM))
                    )
                    connection.execute("ROLLBACK TO trial")
        except (OSError, StorageError) as cause:
            problem = str(cause).replace(str(path), str(self.path))
            if isinstance(cause, OSError):
                problem = f"{self.path}: cannot write the log ({cause.strerror})."
            raise InputError(f"{problem} Nothing was started. Name another with --log, or use --no-log.") from None

    def append(self, entry: RecordRow, signer: Signer | None = None) -> int:
        """Return the record's number once it is on the disk."""
        with transaction(self.path, writing=True) as connection:
            last = connection.execute("SELECT hash FROM records ORDER BY id DESC LIMIT 1").fetchone()
            previous = last[0] if last else GENESIS
            digest = entry.digest(previous)
            signature, public = (signer.sign(digest), signer.public) if signer else ("", "")
            return _insert(connection, Seal(previous, signature, public, record_hash(digest, signature, public)), entry)

    def summaries(self, selection: Selection = EVERYTHING, limit: int | None = None) -> list[dict[str, Any]]:
        """The newest `limit` records in brief, oldest first."""
        where, values = selection.sql()
        query = f"SELECT {', '.join(SUMMARY)} FROM records WHERE {where} ORDER BY id DESC LIMIT ?"
        with transaction(self.path) as connection:
            found = connection.execute(query, (*values, -1 if limit is None else limit)).fetchall()
        return [dict(zip(SUMMARY, row, strict=True)) for row in reversed(found)]

    def count(self, selection: Selection = EVERYTHING) -> int:
        where, values = selection.sql()
        with transaction(self.path) as connection:
            return int(connection.execute(f"SELECT count(*) FROM records WHERE {where}", values).fetchone()[0])

    def _read(self, number: int) -> tuple[Seal, RecordRow]:
        with transaction(self.path) as connection:
            row = connection.execute(_ONE, (min(number, 2**62),)).fetchone()
        if row is None:
            raise InputError(f"{self.path}: no record {number}. 'plcsafety log list' shows the numbers.")
        return self._unsealed(row)

    def _unsealed(self, row: tuple[Any, ...]) -> tuple[Seal, RecordRow]:
        sealed = verify.unsealed(row)
        if sealed is None:
            raise self.altered(row[0])
        return sealed

    def altered(self, number: int) -> LogAlteredError:
        return LogAlteredError(f"{self.path}: record {number} was altered. Restore the log from a copy.")

    def record(self, number: int) -> Record:
        return _record(number, *self._read(number))

    def trace(self, number: int) -> Trace:
        from plcsafety.trace import Trace

        return Trace.from_bytes(self._read(number)[1].trace)

    def records(self, selection: Selection = EVERYTHING, *, latest: int | None = None) -> Iterator[Record]:
        """In the log's order; or with `latest`, that many by the time they were performed, newest first."""
        where, values = selection.sql()
        order = "id" if latest is None else f"moment DESC, id DESC LIMIT {int(latest)}"
        with transaction(self.path) as connection:
            for row in connection.execute(
                f"SELECT {verify.WHOLE_ROW} FROM records WHERE {where} ORDER BY {order}", values
            ):
                yield _record(row[0], *self._unsealed(row))

    def newest_first(self, selection: Selection) -> Iterator[Record]:
        """Of records with the same trace, only the newest. The log is not held open in between."""
        where, values = selection.sql()
        with transaction(self.path) as connection:
            query = f"SELECT id, trace FROM records WHERE {where} ORDER BY moment DESC, id DESC"
            numbers: dict[bytes, int] = {}
            for number, packed in connection.execute(query, values):
                numbers.setdefault(hashlib.sha256(packed).digest(), number)
        left, batch = list(numbers.values()), 2  # most callers stop at the second
        while left:
            with transaction(self.path) as connection:
                rows = [connection.execute(_ONE, (number,)).fetchone() for number in left[:batch]]
            yield from (_record(row[0], *self._unsealed(row)) for row in rows)
            left, batch = left[batch:], 16

    def readings(self, selection: Selection) -> list[tuple[int, float, list[dict[str, Any]]]]:
        """Each record's number, its moment and what it found on real devices, the oldest first."""
        where, values = selection.sql()
        query = (
            f"SELECT id, moment, json_extract(body, '$.devices') FROM records WHERE {where} "
            "AND evidence NOT IN ('simulated', 'imported') ORDER BY moment, id"
        )
        with transaction(self.path) as connection:
            return [(number, at, json.loads(found or "[]")) for number, at, found in connection.execute(query, values)]

    def ensure_intact(self) -> None:
        """A record that was edited can have left any selection, so all are checked."""
        if self.path.exists() and (problem := self.verify().problem):
            raise LogAlteredError(f"{self.path}: {problem[0].lower()}{problem[1:]} Restore the log from a copy.")

    def ensure_none_removed(self) -> None:
        """A quick look, for readers that cannot afford a whole `verify`."""
        with transaction(self.path) as connection:
            if connection.execute("SELECT count(*) FROM records").fetchone()[0] != verify.numbers_given(connection):
                raise LogAlteredError(f"{self.path}: records were removed. Run 'plcsafety log verify'.")

    def verify(
        self, head: str | None = None, public_keys: Collection[str | os.PathLike[str]] = ()
    ) -> verify.Verification:
        if head is not None:
            head = head.strip().lower()
            if not 16 <= len(head) <= 64 or head.strip("0123456789abcdef"):
                raise InputError(f"'{head}' is not a head hash. Copy its 64 hex digits from the report.")
        signers: list[str] = []
        if public_keys:
            from plcsafety.records.store.signing import read_public_key

            signers = [read_public_key(Path(key)) for key in public_keys]
        if not self.path.exists() and head is None:
            raise InputError(f"{self.path}: there is no such log. Run a test first, or name the log with --log.")
        try:
            with transaction(self.path) as connection:
                return verify.verify(connection, head, signers)
        except StorageError as problem:
            return verify.Verification(0, GENESIS, problem=str(problem))

    def merge(self, sources: Collection[Log]) -> int:
        """Add the records this log lacks, all or none, and return how many. No log may be altered."""
        for log in (*sources, *([self] if self.path.exists() else [])):
            if problem := log.verify().problem:
                raise LogAlteredError(f"{log.path}: {problem} Nothing was merged; restore that log from a copy.")
        added = 0
        with transaction(self.path, writing=True) as target:
            for source in sources:
                if source.path.samefile(self.path):
                    continue
                with transaction(source.path) as connection:
                    for seal, entry in map(source._unsealed, verify.rows(connection)):
                        if not target.execute("SELECT 1 FROM records WHERE hash = ?", (seal.hash,)).fetchone():
                            _insert(target, seal, entry)
                            added += 1
        return added


def _insert(connection: sqlite3.Connection, seal: Seal, entry: RecordRow) -> int:
    last = connection.execute("SELECT link FROM records ORDER BY id DESC LIMIT 1").fetchone()
    link = next_link(last[0] if last else GENESIS, seal)
    return connection.execute(_INSERT, (None, link, *astuple(seal), *astuple(entry))).lastrowid or 0


def _record(number: int, seal: Seal, entry: RecordRow) -> Record:
    performed, details = datetime.fromisoformat(entry.performed), json.loads(entry.body)
    return Record(
        number,
        entry.machine,
        entry.test,
        entry.function,
        performed,
        entry.tester,
        entry.evidence,
        entry.verdict,
        details,
        seal,
        entry.moment,
    )
