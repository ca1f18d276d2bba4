"""The log's SQLite table, and transactions on it. A file that is not a log is refused and never changed."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from plcsafety.errors import InputError, StorageError

APPLICATION_ID = 0x504C4353  # "PLCS"
VERSION = 1
# The runs that count for the schedule.
IS_COUNTING = "evidence != 'simulated' AND verdict != 'inconclusive'"
_LOCK_TIMEOUT = 120.0  # seconds to wait for other writers
_HEADER_BYTES = 100
_APPLICATION_ID_BYTES = slice(68, 72)  # its place in SQLite's header
# The trace comes last, so that reading the other columns does not page through it.
_CREATE = (
    """CREATE TABLE records (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        machine TEXT NOT NULL, test TEXT NOT NULL, function TEXT NOT NULL,
        performed TEXT NOT NULL, moment INTEGER NOT NULL, tester TEXT NOT NULL,
        evidence TEXT NOT NULL, verdict TEXT NOT NULL,
        previous TEXT NOT NULL, signature TEXT NOT NULL, signer TEXT NOT NULL,
        hash TEXT NOT NULL UNIQUE, link TEXT NOT NULL,
        body TEXT NOT NULL, trace BLOB NOT NULL)""",
    "CREATE INDEX runs ON records (machine, test, moment, id)",
    f"CREATE INDEX counting_runs ON records (machine, test, moment, id) WHERE {IS_COUNTING}",
    "CREATE TRIGGER no_update BEFORE UPDATE ON records BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END",
    "CREATE TRIGGER no_delete BEFORE DELETE ON records BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END",
    f"PRAGMA application_id = {APPLICATION_ID}",
    f"PRAGMA user_version = {VERSION}",
)


def _not_a_log(path: Path) -> InputError:
    return InputError(f"{path}: not a plcsafety log, and left untouched. Name another file with --log.")


def _refuse_other_file(path: Path) -> None:
    """Decide by the file's first bytes, because merely opening another program's database can change it."""
    try:
        with path.open("rb") as file:
            header = file.read(_HEADER_BYTES)
    except FileNotFoundError:
        return
    except OSError as cause:
        raise InputError(f"{path}: cannot read the log ({cause.strerror}). Name a file with --log.") from None
    # A first write that was killed leaves a journal from which SQLite restores the empty file.
    is_interrupted = path.with_name(path.name + "-journal").exists() and not header.strip(b"\0")
    is_log = header.startswith(b"SQLite format 3\0") and header[_APPLICATION_ID_BYTES] == b"PLCS"
    if header and not is_interrupted and not is_log:
        raise _not_a_log(path)


def _has_tables(connection: sqlite3.Connection, path: Path) -> bool:
    """Return False for an empty database. Refuse one of a newer format, or of another program."""
    version = connection.execute("PRAGMA user_version").fetchone()[0]
    if version > VERSION:
        raise InputError(
            f"{path}: written by a newer plcsafety (log format {version}, this reads {VERSION}), and left untouched. "
            "Upgrade plcsafety."
        )
    if version < VERSION and connection.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
        raise _not_a_log(path)
    return bool(version == VERSION)


@contextmanager
def transaction(path: Path, *, writing: bool = False) -> Iterator[sqlite3.Connection]:
    """Open the log for one transaction. To a reader, a log that does not exist yet is empty."""
    _refuse_other_file(path)
    target = path if writing or path.exists() else ":memory:"
    try:
        with closing(sqlite3.connect(target, timeout=_LOCK_TIMEOUT, isolation_level=None)) as connection:
            # Damaged text must fail its hash check, and not raise a decoding error.
            connection.text_factory = lambda data: data.decode(errors="replace")
            # A record that was committed must survive a power failure.
            connection.execute("PRAGMA synchronous = EXTRA")
            # A writer locks at once, so that no other record is added after it has read the last hash.
            connection.execute("BEGIN IMMEDIATE" if writing else "BEGIN")
            if _has_tables(connection, path):
                yield connection
            elif writing:
                for statement in _CREATE:
                    connection.execute(statement)
                yield connection
            else:
                with closing(sqlite3.connect(":memory:")) as empty:
                    empty.execute(_CREATE[0])
                    yield empty
            connection.execute("COMMIT")
    except sqlite3.Error as cause:
        action = "write" if writing else "read"
        raise StorageError(
            f"{path}: cannot {action} the log ({cause}). Check the disk's free space and your rights; "
            "if the file is damaged, restore it from a copy."
        ) from None
