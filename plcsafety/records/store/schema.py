"""The log's tables, and opening a log without harming a file that is none."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from plcsafety.errors import InputError, StorageError

APPLICATION_ID = 0x504C4353  # "PLCS"
VERSION = 1
COUNTS = "evidence != 'simulated' AND verdict != 'inconclusive'"
_PATIENCE = 120.0  # seconds to wait for other writers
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
    f"CREATE INDEX counting_runs ON records (machine, test, moment, id) WHERE {COUNTS}",
    "CREATE TRIGGER no_update BEFORE UPDATE ON records BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END",
    "CREATE TRIGGER no_delete BEFORE DELETE ON records BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END",
    f"PRAGMA application_id = {APPLICATION_ID}",
    f"PRAGMA user_version = {VERSION}",
)


def _not_a_log(path: Path) -> InputError:
    return InputError(f"{path}: not a plcsafety log, and left untouched. Name another file with --log.")


def _refuse_foreign(path: Path) -> None:
    """By its first bytes, because merely opening another program's database can change it."""
    try:
        with path.open("rb") as file:
            head = file.read(100)
    except FileNotFoundError:
        return
    except OSError as cause:
        raise InputError(f"{path}: cannot read the log ({cause.strerror}). Name a file with --log.") from None
    # A first write that was killed leaves a journal from which SQLite restores the empty file.
    unfinished = path.with_name(path.name + "-journal").exists() and not head.strip(b"\0")
    if head and not unfinished and not (head.startswith(b"SQLite format 3\0") and head[68:72] == b"PLCS"):
        raise _not_a_log(path)


def _is_ready(connection: sqlite3.Connection, path: Path) -> bool:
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
    """One transaction on the log. To a reader, a log that does not exist yet is empty."""
    _refuse_foreign(path)
    target = path if writing or path.exists() else ":memory:"
    try:
        with closing(sqlite3.connect(target, timeout=_PATIENCE, isolation_level=None)) as connection:
            connection.text_factory = lambda data: data.decode(errors="replace")
            connection.execute("PRAGMA synchronous = EXTRA")
            connection.execute("BEGIN IMMEDIATE" if writing else "BEGIN")
            if _is_ready(connection, path):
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
