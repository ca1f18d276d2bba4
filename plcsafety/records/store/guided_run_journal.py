"""An unfinished guided run is stored here, so that a pause or a crash loses nothing.

Its files lie beside the log. For the log `cell.records.sqlite` they are:

- `cell.records.guided-ID.json`: the record so far, with its trace.
- `cell.records.guided-ID.sheet.json`: the checklist, with its photos.
- `cell.records.guided-ID.lock`: exists while the run is open.

ID is a hash of the machine, the test and the kind of run.

A finished guided run is stored as an ordinary record in the log (`log.py`), and these files are removed.
`plcsafety.runs.guided` decides when that happens.
"""

import hashlib
import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from plcsafety.errors import InputError
from plcsafety.output import atomic_write
from plcsafety.records.store.checklist import Checklist
from plcsafety.records.store.log import Log
from plcsafety.records.store.record import RecordRow
from plcsafety.records.store.rescue import row_from_json, row_to_json


@dataclass(frozen=True, slots=True)
class UnfinishedRun:
    """An unfinished guided run, as it is stored in the journal.

    Attributes:
        row: The record that the run would get if it ended here.
        identity: What must be unchanged for the run to be resumed: the date, the basis and the devices.
        is_in_log: Whether the log already has a record of the run so far.
    """

    row: RecordRow
    identity: Mapping[str, Any]
    is_in_log: bool = False


class GuidedRunJournal:
    """The files in which the unfinished guided run of one test is stored.

    Runs of another `kind`, such as simulated ones, have files of their own.
    """

    def __init__(self, log: Log, machine: str, test: str, kind: str = "") -> None:
        run_id = hashlib.sha256(json.dumps([machine, test, kind]).encode()).hexdigest()[:12]
        self._test = test
        self._run_path = log.path.with_name(f"{log.path.stem}.guided-{run_id}.json")
        # The checklist has its own file, because its photos are large and seldom change.
        self._checklist_path = self._run_path.with_suffix(".sheet.json")

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Refuse a second guided run of the same test while this one is open."""
        lock = FileLock(self._run_path.with_suffix(".lock"))
        try:
            lock.acquire(timeout=0)
        except Timeout:
            raise InputError(f"'{self._test}' has a guided run open in another window. Finish it there.") from None
        try:
            yield
        finally:
            lock.release()
            with suppress(OSError):
                Path(lock.lock_file).unlink()

    def read(self) -> UnfinishedRun | None:
        try:
            data = json.loads(self._run_path.read_bytes())
            return UnfinishedRun(row_from_json(data["entry"]), data["identity"], data["filed"])
        except FileNotFoundError:
            return None
        except (OSError, ValueError, TypeError, LookupError, AttributeError):
            raise InputError(
                f"{self._run_path}: this unfinished run is damaged. Remove the file, and start a new run."
            ) from None

    def write(self, run: UnfinishedRun) -> None:
        data = {"entry": row_to_json(run.row), "identity": run.identity, "filed": run.is_in_log}
        _write_to_disk(self._run_path, data)

    def read_checklist(self) -> Checklist | None:
        """Return None if the file is missing or unreadable. Its steps then count as not answered."""
        try:
            data = json.loads(self._checklist_path.read_bytes())
        except (OSError, ValueError):
            return None
        return Checklist.from_json(data) if data else None

    def write_checklist(self, checklist: Checklist) -> None:
        _write_to_disk(self._checklist_path, checklist.to_json())

    def clear(self) -> None:
        for path in (self._run_path, self._checklist_path):
            path.unlink(missing_ok=True)


def _write_to_disk(path: Path, data: object) -> None:
    """Replace the file only when the new one is complete and on the disk."""
    with atomic_write(path) as draft, draft.open("w", encoding="ascii") as file:
        json.dump(data, file)
        file.flush()
        os.fsync(file.fileno())
