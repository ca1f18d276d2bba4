"""Merges files into a log: other logs, and the JSON files of results that could not be stored."""

from collections.abc import Sequence
from pathlib import Path

from plcsafety.files import File
from plcsafety.records.store import rescue
from plcsafety.records.store.log import Log
from plcsafety.records.store.opening import open_log_file


def merge_files(target: Log, paths: Sequence[Path], key: File | None) -> int:
    """Return how many records were new. `key` signs those that come from JSON files."""
    target.ensure_writable()

    # The JSON files and the key are read first, so that a bad one leaves the log unchanged.
    rescued = [rescue.read_rescued(path) for path in paths if _is_json(path)]
    signer = None
    if key is not None:
        from plcsafety.records.store.signing import Signer

        signer = Signer(Path(key))

    added = target.merge([open_log_file(path) for path in paths if not _is_json(path)])
    for row in rescued:
        if not rescue.is_stored(row, target) and target.append(row, signer):
            added += 1
    return added


def _is_json(path: Path) -> bool:
    return path.suffix.lower() == ".json"
