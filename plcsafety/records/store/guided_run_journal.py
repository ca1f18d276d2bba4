"""A guided run that is under way, kept beside the log so that a pause or a crash loses nothing."""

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
from plcsafety.output import whole_file
from plcsafety.records.store.log import Log
from plcsafety.records.store.record import RecordRow
from plcsafety.records.store.rescue import entry_from, entry_json


@dataclass(frozen=True, slots=True)
class Kept:
    """`entry` is the record as it stands. `identity` is what must be the same for the run to go on."""

    entry: RecordRow
    identity: Mapping[str, Any]
    is_filed: bool = False


class Journal:
    def __init__(self, log: Log, machine: str, test: str, kind: str = "") -> None:
        """Runs of another `kind`, such as simulated ones, are kept apart."""
        name = hashlib.sha256(json.dumps([machine, test, kind]).encode()).hexdigest()[:12]
        self._test, self._run = test, log.path.with_name(f"{log.path.stem}.guided-{name}.json")
        self._sheet = self._run.with_suffix(".sheet.json")

    @contextmanager
    def held(self) -> Iterator[None]:
        lock = FileLock(self._run.with_suffix(".lock"))
        try:
            lock.acquire(timeout=0)
        except Timeout:
            raise InputError(f"'{self._test}' is being done by hand in another window. Finish it there.") from None
        try:
            yield
        finally:
            lock.release()
            with suppress(OSError):
                Path(lock.lock_file).unlink()

    def read(self) -> Kept | None:
        try:
            data = json.loads(self._run.read_bytes())
            return Kept(entry_from(data["entry"]), data["identity"], data["filed"])
        except FileNotFoundError:
            return None
        except (OSError, ValueError, TypeError, LookupError, AttributeError):
            raise InputError(f"{self._run}: this unfinished run is damaged. Remove the file, and begin anew.") from None

    def write(self, kept: Kept) -> None:
        _write(self._run, {"entry": entry_json(kept.entry), "identity": kept.identity, "filed": kept.is_filed})

    def read_sheet(self) -> Any:
        with suppress(OSError, ValueError):
            return json.loads(self._sheet.read_bytes())
        return None

    def write_sheet(self, sheet: object) -> None:
        """Apart from the run, as its photos are large and seldom change."""
        _write(self._sheet, sheet)

    def clear(self) -> None:
        for path in (self._run, self._sheet):
            path.unlink(missing_ok=True)


def _write(path: Path, data: object) -> None:
    with whole_file(path) as draft, draft.open("w", encoding="ascii") as file:
        json.dump(data, file)
        file.flush()
        os.fsync(file.fileno())
